import { beforeAll, expect, test } from "vitest";
import { closedPort } from "../support/relay";
import { prompt, tshell } from "../support/shell";
import { sparkHome } from "./install";
import { verifyPage } from "./pages";
import { conf, createHBaseTables, hbaseJars, serve } from "./servers";

const env = { SPARK_HOME: sparkHome() };
const flags = conf({ "spark.hadoop.hbase.zookeeper.quorum": "127.0.0.1" });
const { error, json, value } = prompt(flags, { env });

beforeAll(async () => {
  const stop = await serve("hbase");
  flags.push("--jars", hbaseJars().join());
  createHBaseTables(env.SPARK_HOME, "letters", "typed", "stock");
  await value(
    'sc.range(0, 5200, 1, 3).map(n => [String.fromCharCode(97 + n % 26) + n, { "a:n": n, "a:上": "é", "b:odd": n % 2 || null }]).saveToHBase("letters")',
  );
  return stop;
});

test("the manual's page", () => verifyPage("hbase", flags, env));

test("a region is a partition, and each row comes once", async () => {
  expect(
    await json(
      '(r => [r.glom().map(rows => [rows.length, rows[0]]).collect(), r.map(([, row]) => +row["a:n"]).sum()])(sc.hbaseTable("letters"))',
    ),
  ).toEqual([
    [
      [2400, ["a0", { "a:n": "0", "a:上": "é" }]],
      [2800, ["m1000", { "a:n": "1000", "a:上": "é" }]],
    ],
    (5199 * 5200) / 2,
  ]);
});

test("columns and rows are chosen on the server", async () => {
  expect(
    await json(
      '(r => [r.getNumPartitions(), r.count(), r.first()])(sc.hbaseTable("letters", { columns: ["b", "a:n"], startRow: "b1", stopRow: "c" }))',
    ),
  ).toEqual([1, 200, ["b1", { "a:n": "1", "b:odd": "1" }]]);
});

test("numbers and bytes come back as they were written", async () => {
  await value(`const types = { ":key": "int", "a:long": "long", "a:flag": "boolean", b: "double" } as const
    P([[-1, { "a:long": 2n ** 62n, "a:flag": true, "a:raw": Uint8Array.of(255, 0), "b:x": 0.1 }]]).saveToHBase("typed", { types })`);
  expect(await json('sc.hbaseTable("typed", { types, startRow: Uint8Array.of(255) }).collect()')).toEqual([
    [-1, { "a:long": "4611686018427387904n", "a:flag": true, "a:raw": [255, 0], "b:x": 0.1 }],
  ]);
});

test("TableInputFormat gives cells, which TableOutputFormat takes", async () => {
  await value(`P([["k", [{ family: "a", qualifier: "q", timestamp: 5, value: "v" }]]]).saveAsNewAPIHadoopDataset({
    "mapreduce.job.outputformat.class": "org.apache.hadoop.hbase.mapreduce.TableOutputFormat", "hbase.mapred.outputtable": "typed" })`);
  const read =
    'sc.newAPIHadoopRDD({ "hbase.mapreduce.inputtable": "typed" }, "org.apache.hadoop.hbase.mapreduce.TableInputFormat", "ImmutableBytesWritable", "Result")';
  expect(await json(`${read}.first()`)).toEqual([[107], [{ family: "a", qualifier: "q", timestamp: 5, value: [118] }]]);
});

test.each([
  ['sc.hbaseTable("nothing").count()', /TableNotFoundException: nothing/],
  ['P([["k", { "a:q": 1 }]]).saveToHBase("nothing")', /TableNotFoundException: .*nothing/],
  ['sc.hbaseTable("letters", { columns: ["c"] }).count()', /family c does not exist/],
  ['P([["k", { "c:q": 1 }]]).saveToHBase("typed")', /family c does not exist/],
  ['P([["k", { q: 1 }]]).saveToHBase("typed")', /named family:qualifier/],
  ['P([["k", { "a:q": 2 ** 31 }]]).saveToHBase("typed", { types: { a: "int" } })', /a:q cannot hold 2147483648 as/],
  ['sc.hbaseTable("letters", { types: { a: "long" } }).collect()', /a:n has \d bytes, where a long has 8/],
])("%s is refused", async (code, message) => expect(await error(code)).toMatch(message));

test("a server that is down is said to be", async () => {
  const down = conf({ "spark.hadoop.hbase.zookeeper.property.clientPort": await closedPort() });
  expect((await tshell([...flags, ...down, "-e", 'sc.hbaseTable("letters").count()'], { env })).err).toMatch(
    /ZooKeeper does not answer at 127\.0\.0\.1:/,
  );
});
