// tshell examples/pi.ts [DARTS]: estimates π from the share of random darts that land inside a circle.
const darts = Number(args[0] ?? 1e7);

const hits = sc
  .range(0, darts)
  .filter(() => Math.random() ** 2 + Math.random() ** 2 <= 1)
  .count();

println(`Pi is roughly ${(4 * hits) / darts}`);
