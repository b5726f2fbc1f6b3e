import fc from "fast-check";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { samples } from "../support/random";
import { closedPort, relay } from "../support/relay";
import { folder, prompt, tshell } from "../support/shell";
import { sparkHome } from "./install";
import { verifyPage } from "./pages";
import { conf, createHBaseTables, hbaseJars, serve } from "./servers";

const env = { SPARK_HOME: sparkHome() };
const flags = conf({ "spark.hadoop.hbase.zookeeper.quorum": "127.0.0.1" });
const { error, json, value } = prompt(flags, { env, patience: 300_000 });

beforeAll(async () => {
  const stop = await serve("hbase");
  flags.push("--jars", hbaseJars().join());
  createHBaseTables(env.SPARK_HOME, "letters", "typed", "stock", "names", "copies");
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

test.each([
  ['startRow: "a0", stopRow: "a0"', 0],
  ['startRow: "a0", stopRow: Uint8Array.of(97, 48)', 0],
  ['startRow: "m", stopRow: "m"', 0],
  ['startRow: "a104", stopRow: "a0"', 0],
  ['startRow: "z", stopRow: "b"', 0],
  ['startRow: "a0", stopRow: "a0\\0"', 1],
  ['startRow: "", stopRow: ""', 5200],
  ['stopRow: "m"', 2400],
])("{ %s } has %i rows", async (range, count) =>
  expect(await json(`sc.hbaseTable("letters", { ${range} }).count()`)).toBe(count),
);

test.each([
  [
    ["a", "a:n"],
    ["a:n", "a:上"],
  ],
  [
    ["a:n", "a"],
    ["a:n", "a:上"],
  ],
  [
    ["a:n", "b", "a:n", "b:none"],
    ["a:n", "b:odd"],
  ],
  [["a:上"], ["a:上"]],
])("the columns %j give %j", async (columns, names) => {
  const options = JSON.stringify({ columns, startRow: "b1" });
  expect(await json(`Object.keys(sc.hbaseTable("letters", ${options}).first()[1])`)).toEqual(names);
});

test("any qualifier has a name of its own, by which it is chosen and written back", async () => {
  const piece = fc.constantFrom(
    "\\xFF",
    "\\x5C\\x78\\x46\\x46",
    "\\x41",
    "\xff",
    "\0",
    "\xc3\xa9",
    " ",
    ":",
    ",",
    "${user.name}",
  );
  const texts = new Set(["", "\xff\0", ...samples(fc.string({ unit: piece, maxLength: 3 }), 200)]);
  const qualifiers = [...texts].map((text) => [...Buffer.from(text, "latin1")]);
  const cellsOf = (table) =>
    json(
      `sc.newAPIHadoopRDD({ "hbase.mapreduce.inputtable": "${table}" }, "TableInputFormat").first()[1].map(c => [c.qualifier, c.value])`,
    );
  await value(`P([["k", ${JSON.stringify(qualifiers)}.map((bytes, at) => ({ family: "a", qualifier: Uint8Array.from(bytes), value: "" + at }))]]).saveAsNewAPIHadoopDataset({ "mapreduce.job.outputformat.class": "TableOutputFormat", "hbase.mapred.outputtable": "names" })
    sc.hbaseTable("names").saveToHBase("copies")`);
  const cells = await cellsOf("names");
  expect([cells.length, await cellsOf("copies")]).toEqual([texts.size, cells]);

  const [, row] = await json('sc.hbaseTable("names").first()');
  expect(row).toMatchObject({ "a:": "0", "a:\\xFF\\x00": "1" });
  for (const half of [0, 1]) {
    const chosen = Object.entries(row).filter((_, at) => at % 2 === half);
    const columns = JSON.stringify(chosen.map(([name]) => name));
    expect(await json(`sc.hbaseTable("names", { columns: ${columns} }).first()[1]`)).toEqual(
      Object.fromEntries(chosen),
    );
  }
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
  ['P([["k", { "a:q": 1e40 }]]).saveToHBase("typed", { types: { a: "float" } })', /a:q cannot hold 1e\+40 as/],
  ['sc.hbaseTable("nothing", { startRow: "a", stopRow: "a" }).count()', /TableNotFoundException: nothing/],
  ['sc.hbaseTable("letters", { columns: [":q"] })', /columns to be names such as/],
  ['sc.hbaseTable("letters", { types: { a: "long" } }).collect()', /a:n has \d bytes, where a long has 8/],
])("%s is refused", async (code, message) => expect(await error(code)).toMatch(message));

test("a server that is down is said to be", async () => {
  const down = conf({ "spark.hadoop.hbase.zookeeper.property.clientPort": await closedPort() });
  expect((await tshell([...flags, ...down, "-e", 'sc.hbaseTable("letters").count()'], { env })).err).toMatch(
    /ZooKeeper does not answer at 127\.0\.0\.1:/,
  );
});

describe("HBASE_CONF_DIR", () => {
  const PORT = "hbase.zookeeper.property.clientPort";
  const COPY = 'sc.hbaseTable("letters", { stopRow: "a1" }).saveToHBase("letters"); sc.hbaseTable("letters").count()';

  function runWith(site, more) {
    const properties = Object.entries(site).map(
      ([name, text]) => `<property><name>${name}</name><value>${text}</value></property>`,
    );
    const HBASE_CONF_DIR = folder({ "hbase-site.xml": `<configuration>${properties.join("")}</configuration>` });
    return tshell(["--jars", hbaseJars().join(), ...more], {
      env: { ...env, HBASE_CONF_DIR, SPARK_LOCAL_IP: "127.0.0.1" },
    });
  }

  /** The real ZooKeeper, at a port that only the site file knows. */
  async function movedZooKeeper() {
    const way = await relay(2181);
    onTestFinished(way.close);
    return [way, { "hbase.zookeeper.quorum": "127.0.0.1", [PORT]: way.port }];
  }

  test.each(["local[2]", "local-cluster[1,1,1024]"])("is followed by the tasks of a read on %s", async (master) => {
    const [way, site] = await movedZooKeeper();
    const { status, out, err } = await runWith(site, ["--master", master, "-e", 'sc.hbaseTable("letters").count()']);
    expect([status, out], err).toEqual([0, "5200\n"]);
    // One connection plans the read, and one reads each of the two regions.
    expect(way.heard.split("/hbase/hbaseid").length - 1).toBeGreaterThanOrEqual(3);
  });

  test("ranks below --conf", async () => {
    const site = { "hbase.zookeeper.quorum": "127.0.0.1", [PORT]: await closedPort() };
    expect((await runWith(site, ["-e", COPY])).err).toContain(`does not answer at 127.0.0.1:${site[PORT]}`);
    expect((await runWith(site, [...conf({ [`spark.hadoop.${PORT}`]: 2181 }), "-e", COPY])).out).toBe("5200\n");
  });
});
