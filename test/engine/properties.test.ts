// Random pipelines and values, against plain arrays. The seeds are fixed, so a failure can be repeated.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { folder, tshell } from "../support/shell";
import { byStrength, isFull } from "../support/strength";

const group = (pairs) =>
  [...Map.groupBy(pairs, ([key]) => key)].map(([key, same]) => [key, same.map(([, value]) => value)]);
const valuesAt = (pairs, key) => pairs.filter(([other]) => other === key).map(([, value]) => value);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const orNothing = (values) => (values.length > 0 ? values : [0]);
const byPair = (a, b) => (a[0] === b[0] ? a[1] - b[1] : a[0] < b[0] ? -1 : 1);

/** Each takes pairs of a string and a number to the same: the code for tshell, and the model. `o` is another input. */
const OPERATORS = [
  [() => "map(([k, v]) => [k.slice(1), v + 1])", (r) => r.map(([k, v]) => [k.slice(1), v + 1])],
  [() => "filter(([, v]) => v % 3 !== 0)", (r) => r.filter(([, v]) => v % 3 !== 0)],
  [
    () => "flatMapValues(v => [v, -v])",
    (r) =>
      r.flatMap(([k, v]) => [
        [k, v],
        [k, -v],
      ]),
  ],
  [() => "mapPartitions(it => it.map(([k, v]) => [k + 'é', v]))", (r) => r.map(([k, v]) => [`${k}é`, v])],
  [(n) => `repartition(${n})`, (r) => r],
  [(n) => `coalesce(${n})`, (r) => r],
  [(n) => `partitionBy(new HashPartitioner(${n}))`, (r) => r],
  [(n) => `sortByKey(${n % 2 === 0}, ${n})`, (r) => r],
  [(n) => `persist(StorageLevel.${n % 2 ? "MEMORY_ONLY" : "DISK_ONLY"}).filter(() => true)`, (r) => r],
  [
    (n) => `distinct(${n})`,
    (r) => group(r).flatMap(([k, vs]) => [...new Set(vs.map((v) => v + 0))].map((v) => [k, v])),
  ],
  [(n) => `reduceByKey((a, b) => a + b, ${n})`, (r) => group(r).map(([k, vs]) => [k, sum(vs)])],
  [() => "groupByKey().mapValues(vs => vs.length)", (r) => group(r).map(([k, vs]) => [k, vs.length])],
  [
    (n) => `aggregateByKey([], (a, v) => (a.push(v), a), (a, b) => a.concat(b), ${n}).mapValues(vs => Math.max(...vs))`,
    (r) => group(r).map(([k, vs]) => [k, Math.max(...vs)]),
  ],
  [() => "union(o)", (r, o) => [...r, ...o]],
  [
    () => "join(o).mapValues(([v, w]) => v - w)",
    (r, o) => r.flatMap(([k, v]) => valuesAt(o, k).map((w) => [k, v - w])),
  ],
  [
    (n) => `fullOuterJoin(o, ${n}).mapValues(([v, w]) => (v ?? 0) + (w ?? 0))`,
    (r, o) =>
      group([...r, ...o]).flatMap(([k]) =>
        orNothing(valuesAt(r, k)).flatMap((v) => orNothing(valuesAt(o, k)).map((w) => [k, v + w])),
      ),
  ],
  [() => "subtractByKey(o)", (r, o) => r.filter(([k]) => valuesAt(o, k).length === 0)],
  [() => "subtract(o)", (r, o) => r.filter(([k, v]) => !valuesAt(o, k).includes(v))],
];

const partitions = fc.integer({ min: 1, max: 5 });
const key = fc.string({ unit: fc.constantFrom("a", "b", "上", "\0"), maxLength: 3 });
const pairs = (maxLength) => fc.array(fc.tuple(key, fc.integer({ min: -4, max: 9 })), { maxLength, size: "max" });
const steps = fc.array(fc.tuple(fc.constantFrom(...OPERATORS), partitions), { minLength: 1, maxLength: 5 });
const PIPELINES = fc.sample(fc.tuple(pairs(80), partitions, pairs(15), steps), {
  seed: 20,
  numRuns: byStrength(24, 100),
});

async function runLines(lines, flags) {
  const script = join(folder(), "random.ts");
  writeFileSync(script, lines.join("\n"));
  const { status, out, err } = await tshell([...flags, script]);
  expect(status, err).toBe(0);
  return out
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}

/** Each pipeline's partitions, computed twice. */
function runPipelines(flags, { before = "", fault = "" } = {}) {
  const lines = PIPELINES.map(([data, n, other, chain]) => {
    const calls = chain.map(([[code], count]) => `.${code(count)}${fault}`).join("");
    return `{ const o = sc.parallelize(${JSON.stringify(other)}, 2), r = sc.parallelize(${JSON.stringify(data)}, ${n})${calls}.glom();
      println(JSON.stringify([r.collect(), r.collect()])) }`;
  });
  return runLines([before, ...lines], flags);
}

test("pipelines match the model, and give the same partitions on any threads, when spilling and through faults", async () => {
  const steady = ".filter(() => true)";
  const reference = await runPipelines(["--master", "local"], { fault: steady });
  for (const [index, [data, , other, chain]] of PIPELINES.entries()) {
    const model = chain.reduce((records, [[, apply]]) => apply(records, other), data);
    const [first, second] = reference[index];
    expect(first.flat().sort(byPair), `pipeline ${index}`).toEqual(JSON.parse(JSON.stringify(model)).sort(byPair));
    expect(second).toEqual(first);
  }

  const spilling = ["--conf", "spark.shuffle.spill.numElementsForceSpillThreshold=3"];
  const ways = [["local[4]", ...spilling], ...(isFull ? [["local[4]"], ["local[2]", ...spilling]] : [])];
  for (const way of ways) expect(await runPipelines(["--master", ...way], { fault: steady })).toEqual(reference);
  const faults = {
    before: `let ended = 0; sc.addSparkListener({ onTaskEnd: e => ++ended % ${byStrength(211, 61)} || sc.killExecutor(e.executorId) });`,
    fault:
      ".filter(([, v]) => { if (v === 7 && TaskContext.get().attemptNumber() === 0) throw new Error('injected'); return true })",
  };
  expect(await runPipelines(["--master", byStrength("local[2,2]", "local[3,2]"), ...spilling], faults)).toEqual(
    reference,
  );
});

test("a sort is stable and agrees with the language's, for numbers and for strings", async () => {
  const text = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 9 });
  const kinds = [
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.integer({ min: -9, max: 9 }),
    text("a", "ÿ", "\0", "same prefix"),
    text("a", "上", "😀", "～"),
  ];
  const inputs = kinds.map((kind) =>
    JSON.parse(JSON.stringify(fc.sample(kind, { seed: 3, numRuns: byStrength(3000, 20_000) }))),
  );
  const lines = inputs.map(
    (keys) =>
      `println(JSON.stringify([true, false].map(up => sc.parallelize(${JSON.stringify(keys)}).zipWithIndex().sortByKey(up, 2).values().collect())))`,
  );
  const order = (keys, sign) => [...keys.keys()].sort((a, b) => sign * (keys[a] < keys[b] ? -1 : +(keys[a] > keys[b])));
  expect(await runLines(lines, [])).toEqual(inputs.map((keys) => [order(keys, 1), order(keys, -1)]));
});

test("any values come back as they went, through a shuffle and the disk", async () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withNullPrototype: true,
    stringUnit: "binary",
  });
  const uniform = [
    fc.double(),
    fc.tuple(fc.string({ unit: "binary" }), fc.array(fc.integer())),
    fc.record({ a: fc.option(fc.boolean()), b: fc.tuple(fc.float()) }),
  ];
  const samples = [anything, ...uniform].map((kind) =>
    fc.stringify(fc.sample(kind, { seed: 5, numRuns: byStrength(150, 600) })),
  );
  const lines = samples.map(
    (values) => `{ const values = ${values};
      const back = sc.parallelize(values, 2).keyBy(() => 0).partitionBy(new HashPartitioner(1)).values().persist(StorageLevel.DISK_ONLY).collect();
      for (const each of [values, back]) println(JSON.stringify(describe(each))) }`,
  );
  const describe = `function describe(v) {
    if (typeof v !== "object" || v === null) return typeof v + (Object.is(v, -0) ? "-0" : String(v));
    return [Object.getPrototypeOf(v)?.constructor.name, (v instanceof Date ? [+v] : Symbol.iterator in v ? [...v] : Object.entries(v)).map(describe)];
  }`;
  const described = await runLines([describe, ...lines], []);
  expect(described).toHaveLength(samples.length * 2);
  for (let index = 0; index < described.length; index += 2) expect(described[index + 1]).toEqual(described[index]);
});
