// Every argument of Spark's Scala and PySpark signatures works or is refused. What Scala answers is in spark-cases/arguments.cases.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { samples } from "../support/random";
import { copyOfCaseFiles, prompt, valueOf } from "../support/shell";

const cwd = copyOfCaseFiles();
const { type, error, data, json } = prompt([], { cwd });

const NUMBERS = "sc.range(0, 6, 1, 2)";
const PAIRS = `${NUMBERS}.keyBy(x => x)`;
const KEYS = ".keys().glom().collect()";
const ADD = "(a, b) => a + b";

describe("partitionFunc", () => {
  test.each([
    `${PAIRS}.partitionBy(3, ?)`,
    `${PAIRS}.groupByKey(3, ?)`,
    `${NUMBERS}.groupBy(x => x, 3, ?)`,
    `${PAIRS}.reduceByKey(${ADD}, 3, ?)`,
    `${PAIRS}.foldByKey(0, ${ADD}, 3, ?)`,
    `${PAIRS}.aggregateByKey(0, ${ADD}, ${ADD}, 3, ?)`,
    `${PAIRS}.combineByKey(v => v, ${ADD}, ${ADD}, 3, ?)`,
    `${PAIRS}.repartitionAndSortWithinPartitions(3, ?)`,
  ])("places the keys in %s", async (code) => {
    const placed = await data(code.replace("?", "k => -Math.floor(k / 2)") + KEYS);
    expect([placed.value.join(" "), placed.err]).toEqual(["0,1 4,5 2,3", ""]);
  });

  test("spares a second shuffle only if it is the same function", async () => {
    await type(`const half = (k: number) => k >> 1, halved = ${PAIRS}.partitionBy(3, half)`);
    expect(await json("[halved.partitionBy(3, half) === halved, halved.partitionBy(3, k => k) === halved]")).toEqual([
      true,
      false,
    ]);
  });
});

test("sorts follow the order and the key function, and are stable", async () => {
  const inputs = samples(fc.tuple(fc.array(fc.integer({ min: -9, max: 9 }), { maxLength: 30 }), fc.boolean()), 6);
  for (const [keys, up] of inputs) {
    const sorted = (some, by) => some.toSorted((a, b) => (by(a) - by(b)) * (up ? 1 : -1));
    const halves = (by) =>
      [0, 1].map((odd) =>
        sorted(
          keys.filter((key) => (key & 1) === odd),
          by,
        ),
      );
    const pairs = `P<number>([${keys}], 3).keyBy(x => x)`;
    expect(
      await json(`[${pairs}.sortByKey(${up}, 2, Math.abs).keys().collect(),
        ${pairs}.keys().sortBy(x => x, ${up}, 2, Math.abs).collect(),
        ${pairs}.repartitionAndSortWithinPartitions(new HashPartitioner(2), ${up})${KEYS},
        ${pairs}.partitionBy(2).repartitionAndSortWithinPartitions(new HashPartitioner(2), ${up}, Math.abs)${KEYS},
        ${pairs}.repartitionAndSortWithinPartitions(2, undefined, ${up}, Math.abs)${KEYS}]`),
    ).toEqual([sorted(keys, Math.abs), sorted(keys, Math.abs), halves(Number), halves(Math.abs), halves(Math.abs)]);
  }
});

test.each([
  [
    `[true, false].flatMap(keeps => [${PAIRS}.partitionBy(3).map(p => p, keeps), ${PAIRS}.partitionBy(3).flatMap(p => [p], keeps)].map(r => r.partitioner?.numPartitions ?? 0))`,
    [3, 3, 0, 0],
  ],
  [`[...${NUMBERS}.toLocalIterator(true)]`, [0, 1, 2, 3, 4, 5]],
  ["sc.range(0, 2, 1, 2).map(x => { while (x); return x }).toLocalIterator(true).take(1).toArray()", [0]],
  [
    `await ((seen: number[][]) => sc.submitJob(${NUMBERS}, it => it.toArray(), [1], (i, xs) => seen.push([i, ...xs]), () => seen))([])`,
    [[0, 3, 4, 5]],
  ],
  ['P([1], 1).pipe(["sh", "-c", "echo a; exit 3"], {}, false).collect()', ["a"]],
  ['sc.textFile("data.txt", 1).pipe("printenv map_input_file").collect()', [`file:${cwd}/data.txt`]],
  ['sc.textFile("data.txt", 1).pipe("printenv map_input_file", { map_input_file: "own" }).collect()', ["own"]],
  ['sc.binaryRecords("data.txt", 8, new Configuration({ "mapred.max.split.size": 8 })).getNumPartitions()', 3],
  [
    'sc.hadoopFile("data.txt", "TextInputFormat", "org.apache.hadoop.io.IntWritable", "Text").first()',
    [0, "Hello World"],
  ],
  ['sc.hadoopFile("by-spark/int-text", "SequenceFileInputFormat", "Text", "Text").first()', [1, "v1"]],
  [
    'sc.hadoopFile("data.txt", "TextInputFormat", "Text", "Text", undefined, undefined, { "textinputformat.record.delimiter": " " }).first()',
    [0, "Hello"],
  ],
  [
    'sc.newAPIHadoopRDD("TextInputFormat", "Text", "Text", undefined, undefined, { "mapred.input.dir": "data.txt" }).count()',
    2,
  ],
  [
    '(sc as any).sequenceFile("by-spark/many-syncs", undefined, undefined, undefined, undefined, 5).getNumPartitions()',
    5,
  ],
])("%s", async (code, value) => expect(await data(code)).toEqual({ value, err: "" }));

test("separateWorkingDir gives each task a directory of its own, which sees the current one and is then removed", async () => {
  const script = "pwd; head -c 5 data.txt; echo; touch made-here";
  const [first, word, second] = await json(
    `P([1, 2], 2).pipe(["sh", "-c", "${script}"], {}, null, null, true).collect()`,
  );
  expect([first === second, word, [first, second].some(existsSync)]).toEqual([false, "Hello", false]);
  expect([existsSync(join(cwd, "made-here")), readdirSync(join(cwd, "logs")).length > 0]).toEqual([false, true]);
});

test("a context takes the executors' environment", async () => {
  const code =
    'sc.stop(); new SparkContext("local", "a", undefined, [], { WORD: "set" }).range(0, 1).pipe("printenv WORD").collect()';
  expect(await valueOf(code)).toEqual(["set"]);
});

test.each([
  [`${PAIRS}.partitionBy(2, String).count()`, /partitionFunc gave '\d' for the key \d, not a whole number/],
  [`${PAIRS}.sortByKey(true, 2, (a, b) => a - b)`, /not a comparator/],
  [
    `${PAIRS}.repartitionAndSortWithinPartitions(new HashPartitioner(2), { ascending: false })`,
    /true or false for ascending/,
  ],
  [`${NUMBERS}.histogram([0, NaN, 1])`, /NaN only as the last/],
  ['P([1]).pipe("cat", {}, null, null, false, 0)', /bufferSize/],
  ['P([1]).pipe("cat", {}, null, null, false, 1, "morse").count()', /no encoding "morse"/],
  ['P([1]).pipe("false", {}, true).count()', /exited with status 1/],
  ['sc.textFile("data.txt", 2, false)', /textFile: use_unicode cannot be false/],
  ['sc.wholeTextFiles("data.txt", 2, false)', /use_unicode cannot be false/],
  ['sc.sequenceFile("a", "Text", "Text", undefined, "my.Converter")', /converters such as my\.Converter/],
  ['sc.hadoopFile("a", "TextInputFormat", "Text", "Text", "my.Converter")', /converters such as/],
  [`${PAIRS}.saveAsHadoopFile("a", "TextOutputFormat", undefined, undefined, "my.Converter")`, /converters such as/],
  [`${PAIRS}.saveAsNewAPIHadoopDataset({}, "my.Converter")`, /converters such as/],
  ['new SparkContext("local", "a", "/opt/spark")', /set SPARK_HOME/],
  ['new SparkContext("local", "a", undefined, ["a.jar"])', /--jars/],
  [
    `new ShuffleDependency(${PAIRS}, new HashPartitioner(2), undefined, (k: number) => k)`,
    /no keyOrdering or aggregator/,
  ],
  [`${NUMBERS}.count(x => x > 1)`, /count: it takes no arguments, and has no use for/],
  [`${NUMBERS}.union(P([1]), P([2]))`, /union: it takes at most 1 argument, and has no use for .*RDD/],
  [`${NUMBERS}.sample(false, 0.5, 1, () => 1)`, /sample: it takes at most 3 arguments/],
])("%s is refused", async (code, message) => {
  expect((await error(code)).match(/^error: .*/m)?.[0]).toMatch(message);
});

test("any other surplus argument is warned of, unless it is empty or a built-in passed it", async () => {
  await type(`const strict = ${NUMBERS}, loose: any = strict`);
  expect(await data("loose.first(3)")).toEqual({ value: 0, err: "warning: first takes no arguments, so 3 is ignored" });
  expect((await data("loose.distinct(1, (x: number) => x).count()")).value).toBe(6);
  const quiet = `[loose.count(undefined, null), [1, 2].map(strict.take, strict), [strict].map(strict.union, strict)[0].count(),
    [() => 1].map(strict.map, strict)[0].count(), ["data.txt"].map(sc.textFile, sc)[0].count()]`;
  expect(await data(quiet)).toEqual({ value: [6, [[0], [0, 1]], 12, 6, 2], err: "" });
});

test("an RDD of one's own cannot read a partition that its parent lacks", async () => {
  await type(`class Beyond extends RDD<number> {
    getPartitions() { return [{ index: 0 }] }
    compute() { return this.firstParent().iterator({ index: 2 }) } }`);
  expect(await error(`new Beyond(${NUMBERS}).count()`)).toMatch(/partition from 0 to 1, but got 2/);
});
