// Sizes that take a while: deep lineages, many partitions and many files.
import { expect, test } from "vitest";
import { folder, tshell, valueOf } from "../support/shell";

test.each([
  ["r.map(x => x + 1)", 5000, 10001],
  ["r.mapPartitions(it => it.map(x => x + 1))", 3000, 6001],
  ["r.union(sc.range(1, 2, 1, 1))", 2000, 2001],
  ["r.repartition(1)", 1500, 1],
])("%s, %d deep", async (step, depth, sum) => {
  const code = `let r = sc.range(0, 2, 1, 1); for (let i = 0; i < ${depth}; i++) r = ${step}; [r.sum(), r.toDebugString().split("\\n").length > ${depth}]`;
  expect(await valueOf(code)).toEqual([sum, true]);
});

test("a shuffle from 4,000 partitions to 4,000", async () => {
  expect(await valueOf("sc.range(0, 4e4, 1, 4e3).map(x => [x % 3e4, 1]).reduceByKey((a, b) => a + b).count()")).toBe(
    30_000,
  );
});

test("20,000 small files need few descriptors", async () => {
  const cwd = folder(Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [index, `${index}\n`])));
  const ran = await tshell(["-e", 'sc.textFile(".").map(Number).sum()'], { cwd, shell: 'ulimit -n 256; exec "$@"' });
  expect(ran).toEqual({ status: 0, out: "199990000\n", err: "" });
});
