let firstId = 0;
const ints = (from: number, to: number): number[] => Array.from({ length: to - from + 1 }, (_, i) => from + i);
const lineage = (rdd: RDD<unknown>): string[] =>
  rdd
    .toDebugString()
    .replace(/\[(\d+)\]/g, (_: string, id: string) => `[${Number(id) - firstId}]`)
    .replace(/ at \S+:\d+/g, "")
    .split("\n");

function json(value): string {
  if (value === undefined || value === null) return "null";
  if (typeof value === "bigint") return JSON.stringify(`${value}n`);
  if (typeof value === "number" && !Number.isFinite(value)) return JSON.stringify(String(value));
  if (typeof value !== "object") return JSON.stringify(value);
  return `[${Array.from(Symbol.iterator in value ? value : Object.values(value), (x) => json(x)).join(",")}]`;
}

function run(index: number, body: (out: string) => unknown): void {
  firstId = sc.emptyRDD().id + 1;
  try {
    console.log(`@@ ${index} ${json(body(`${scratch}/${index}`))}`);
  } catch (error) {
    console.log(`@! ${index} ${String(error?.message).replaceAll("\n", " ")}`);
  }
}
