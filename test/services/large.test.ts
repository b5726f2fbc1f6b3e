// Sizes that take a while: deep lineages, many partitions and files, the readers' limits, and more data than memory.
import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { folder, prompt, tshell, valueOf } from "../support/shell";
import { byStrength } from "../support/strength";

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

test.each(["{}", '{ delimiter: "#" }'])("a line with no end is refused at the limit, with %s", async (options) => {
  const member = gzipSync("x".repeat(2 ** 24));
  const cwd = folder({ "endless.gz": Buffer.concat([gzipSync("a#\n"), ...Array(36).fill(member)]) });
  await expect(valueOf(`sc.textFile("endless.gz", ${options}).count()`, [], { cwd })).rejects.toThrow(
    /endless\.gz has a \w+ of more than 256 MiB at offset [23] /,
  );
});

test("a quote that is never closed is an error, however many rows follow", async () => {
  const cwd = folder({ "open.csv": `a,b\n1,2\n3,"4\n${"123456,123456\n".repeat(2e6)}` });
  await expect(valueOf('sc.csvFile("open.csv", 4).count()', [], { cwd })).rejects.toThrow(
    /open\.csv line 3: a quote .*closed.*{ quote: "" }/,
  );
});

describe.each(byStrength(["48m"], ["48m", "20m"]))("with executors of %s", (memory) => {
  const scratch = folder();
  const flags = ["--executor-memory", memory, "--driver-memory", "96m", "--conf", `spark.local.dir=${scratch}`];
  const { type, value, error } = prompt(flags, { patience: 180_000 });

  test.each([
    [
      "rows.sortByKey(true, 1).keys().mapPartitions(it => { let last = ''; return it.filter(k => last <= (last = k)) }).count()",
      600_000,
    ],
    ["rows.groupByKey(1).filter(([, values]) => values.length === 2).count()", 300_000],
    [
      "rows.zipWithIndex().map(([[, text], i]) => [i % 200, text + text]).groupByKey(1).filter(([, texts]) => texts.length === 3000).count()",
      200,
    ],
    ["rows.coalesce(1).reduceByKey((a, b) => a).count()", 300_000],
    ["rows.join(rows, 1).count()", 1_200_000],
  ])("%s spills, and is right", async (code, expected) => {
    await type("const rows = sc.range(0, 6e5).map(i => ['key-' + ((i * 7919) % 3e5), String(i).padEnd(60, '.')])");
    await type(
      "let spilled = 0; const meter: SparkListener = { onTaskEnd: e => (spilled += e.metrics!.bytesSpilled) }; sc.addSparkListener(meter)",
    );
    expect(await value(`[${code}, spilled > 0]`)).toBe(`[ ${expected}, true ]`);
    await type("sc.removeSparkListener(meter)");
    expect(readdirSync(scratch, { recursive: true }).filter((path) => path.includes("/spill"))).toEqual([]);
  });

  test.each([
    [
      "sc.range(0, 5e6).map(i => [0, 'value ' + i]).groupByKey().count()",
      /fit in an executor's memory|ran out of memory/,
    ],
    ["sc.range(0, 1e8).map(i => ({ i })).glom().count()", /ran out of memory.*glom.*--executor-memory/],
    ["P([1]).foreach(() => { const m = new Map(); for (let i = 0; ; i++) m.set('k' + i, [i]) })", /ran out of memory/],
    ["sc.range(0, 1e8).collect()", /--driver-memory.*take\(n\)/],
    ["(() => { const m = new Map(); for (let i = 0; ; i++) m.set('k' + i, [i]) })()", /the driver ran out of memory/],
  ])("%s fails, and the prompt lives on", async (code, message) => {
    await type("const survivor = P([1, 2, 3])");
    expect(await error(code)).toMatch(message);
    expect(await value("survivor.sum()")).toBe("6");
  });
});
