import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { closedPort, relay } from "../support/relay";
import { prompt, start, tshell, until } from "../support/shell";
import { CACHE } from "./install";
import { verifyPage } from "./pages";
import { CASSANDRA, cassandraClient, conf, serve } from "./servers";

const [client, way] = [await cassandraClient(), await relay(9042)];
const flags = conf({
  ...CASSANDRA,
  "spark.cassandra.connection.port": way.port,
  "spark.cassandra.input.fetch.sizeInRows": 100,
});
const { data, error, json, value } = prompt(flags);

/** A type, a value in CQL, and the same as a plain value. */
const VALUES = [
  ["ascii", "'a'", '"a"'],
  ["text", "''", '""'],
  ["tinyint", "-128", "-128"],
  ["smallint", "32767", "32767"],
  ["bigint", "9007199254740993", "9007199254740993n"],
  ["bigint", "-5", "-5"],
  ["varint", "-123456789012345678901234567890", "-123456789012345678901234567890n"],
  ["decimal", "1.1", "1.1"],
  ["decimal", "-12345678901234567890.123", '"-12345678901234567890.123"'],
  ["float", "1.1", "Math.fround(1.1)"],
  ["double", "-Infinity", "-Infinity"],
  ["boolean", "false", "false"],
  ["blob", "0xff00", "Uint8Array.of(255, 0)"],
  ["timestamp", "'1969-12-31T23:59:59.999Z'", "new Date(-1)"],
  ["timestamp", "9223372036854775807", "2n ** 63n - 1n"],
  ["date", "'2024-02-29'", 'new Date("2024-02-29")'],
  ["time", "'08:15:00.000000001'", '"08:15:00.000000001"'],
  ["duration", "1mo2d3ns", '"1mo2d3ns"'],
  ["uuid", "123e4567-e89b-42d3-a456-426614174000", '"123e4567-e89b-42d3-a456-426614174000"'],
  ["timeuuid", "50554d6e-29bb-11e5-b345-feff819cdc9f", '"50554d6e-29bb-11e5-b345-feff819cdc9f"'],
  ["inet", "'::1'", '"::1"'],
  ["list<bigint>", "[1, 9007199254740993]", "[1, 9007199254740993n]"],
  ["list<int>", "[]", "[]"],
  ["set<text>", "{'a', '上'}", 'new Set(["a", "上"])'],
  ["map<int, frozen<list<date>>>", "{1: ['1970-01-02']}", "new Map([[1, [new Date(864e5)]]])"],
  ["tuple<int, text>", "(1, null)", "[1, null]"],
  ["frozen<point>", "{ x: 1 }", "({ x: 1, y: null })"],
  ["vector<float, 2>", "[0.5, 2]", "[0.5, 2]"],
  ["int", "null", "null"],
];

beforeAll(async () => {
  const stop = await serve("cassandra");
  for (const cql of [
    "DROP KEYSPACE IF EXISTS shop",
    "CREATE KEYSPACE shop WITH replication = { 'class': 'SimpleStrategy', 'replication_factor': 1 }",
    "CREATE TYPE shop.point (x int, y decimal)",
    `CREATE TABLE shop.kinds (id int PRIMARY KEY, ${VALUES.map(([type], at) => `c${at} ${type}`)})`,
    `INSERT INTO shop.kinds (id, ${VALUES.map((_, at) => `c${at}`)}) VALUES (1, ${VALUES.map(([, cql]) => cql)})`,
    'CREATE TABLE shop.rows (a int, "B" text, c int, v text, PRIMARY KEY ((a, "B"), c))',
    "CREATE TABLE shop.hits (page text PRIMARY KEY, n counter)",
    "CREATE TABLE shop.orders (city text, day date, item text, quantity int, price decimal, PRIMARY KEY (city, day, item))",
  ])
    await client.execute(cql);
  await value(
    'sc.range(0, 20000, 1, 3).map(n => ({ a: n >> 1, B: "b", c: n, v: "x".repeat(50) })).saveToCassandra("shop", "rows"); const rows = sc.cassandraTable("shop", "rows")',
  );
  return stop;
});
afterAll(() => (way.close(), client.shutdown()));

test("the manual's page", () => verifyPage("cassandra", conf(CASSANDRA)));

test("each row is read once, those beyond the ring's last token and before its first too", async () => {
  const tokens = client.hosts
    .values()[0]
    .tokens.map(BigInt)
    .sort((a, b) => (a < b ? -1 : 1));
  const count = async (side) =>
    Number((await client.execute(`SELECT count(*) FROM shop.rows WHERE token(a, "B") ${side}`)).first().count);
  expect((await count(`> ${tokens.at(-1)}`)) + (await count(`<= ${tokens[0]}`))).toBeGreaterThan(0);
  expect(await json("[rows.getNumPartitions(), rows.count(), rows.map(r => r.c).distinct().count()]")).toEqual([
    5, 20_000, 20_000,
  ]);
});

test("and so through dropped connections", async () => {
  Object.assign(way, { dropEvery: 400_000, drops: 0 });
  const counts = await data("(all => [all.length, new Set(all).size])(rows.map(r => r.c).collect())").finally(
    () => (way.dropEvery = Infinity),
  );
  expect([counts, way.drops > 1]).toEqual([{ value: [20_000, 20_000], err: "" }, true]);
});

test("select and where go to the server", async () => {
  expect(await json('rows.select("c", "B").where("c > ?", 19997).where("c < 19999").collect()')).toEqual([
    { c: 19998, B: "b" },
  ]);
  expect(
    await json(
      `(r => [r.getNumPartitions(), r.collect()])(rows.where('a = ? AND "B" IN ?', 3, ["b", "c"]).select("c"))`,
    ),
  ).toEqual([1, [{ c: 6 }, { c: 7 }]]);
});

test("every type is a plain value, in both directions", async () => {
  const plain = `[${VALUES.map(([, , code]) => code)}]`;
  const columns = JSON.stringify(["id", ...VALUES.map((_, at) => `c${at}`)]);
  const shown = (code) => value(`console.dir(${code}, { depth: null })`);
  expect(
    await shown(`(row => ${columns}.slice(1).map(name => row[name]))(sc.cassandraTable("shop", "kinds").first())`),
  ).toBe(await shown(plain));
  expect(await error(`P<any>([[2, ...${plain}]]).saveToCassandra("shop", "kinds", ${columns})`)).toBe("");
  const { rows } = await client.execute("SELECT JSON * FROM shop.kinds WHERE id IN (1, 2)");
  expect(rows[1]["[json]"]).toBe(rows[0]["[json]"].replace('"id": 1', '"id": 2'));
});

test("counters are added to, and a column that a row leaves out stays", async () => {
  await value(
    'P([["a", 2], ["a", 3]]).saveToCassandra("shop", "hits"); P([{ id: 1, c0: "z" }]).saveToCassandra("shop", "kinds")',
  );
  expect(
    await json(
      '[sc.cassandraTable("shop", "hits").collect(), sc.cassandraTable("shop", "kinds").where("id = 1").select("c0", "c2").first()]',
    ),
  ).toEqual([[{ page: "a", n: 5 }], { c0: "z", c2: -128 }]);
});

test.each([
  ['sc.cassandraTable("shop", "rose").count()', /no table shop\.rose; there are hits, kinds, orders, rows/],
  ['P([1]).saveToCassandra("shoe", "rows")', /no keyspace shoe; there are .*shop/],
  ['rows.select("b").count()', /has no column "b"; it has a, B, c, v/],
  ['rows.where("c >>> 1").count()', /cannot read shop\.rows: line 1/],
  ['rows.where("c > ?").count()', /for each \?, so 1, but was given 0/],
  ['rows.where("c > ?", 1.5).count()', /cannot hold 1\.5/],
  ['P([{ id: 3, c2: 128 }]).saveToCassandra("shop", "kinds")', /column c2 of shop\.kinds cannot hold 128 as a tinyint/],
  ['P([{ id: 3, c15: new Date(5) }]).saveToCassandra("shop", "kinds")', /cannot hold .* as a date/],
  ['P([{ id: 3, nope: 1 }]).saveToCassandra("shop", "kinds")', /has no column "nope"/],
  ['P([{ a: 1, c: 1 }]).saveToCassandra("shop", "rows")', /a row has no B, which is part of the primary key/],
])("%s is refused", async (code, message) => expect(await error(code)).toMatch(message));

test.each([
  ["duration", ["1.5h", "junk", "1h junk", "", "1h1h"]],
  ["inet", ["1.2.3.999", "1.2.3"]],
  ["date", ["2026-13-01", "2026-02-30", "2026-02-03T10:00Z"]],
  ["timestamp", ["2026-02-30", "2026-01-01T10:00:00.123456Z", "2026-01-01 10:00"]],
  ["time", ["10:61:00", "10:00:00.1234567891"]],
  ["float", [1e40]],
])("no %s is made of what only looks like one", async (type, values) => {
  const column = `c${VALUES.findIndex(([name]) => name === type)}`;
  for (const each of values)
    expect(await error(`P([{ id: 3, ${column}: ${JSON.stringify(each)} }]).saveToCassandra("shop", "kinds")`)).toMatch(
      new RegExp(`cannot hold .* as an? ${type}`),
    );
});

const COUNT = ["-e", 'sc.cassandraTable("shop", "hits").count()'];
const countWith = (settings) =>
  tshell([
    ...flags,
    ...conf(Object.fromEntries(Object.entries(settings).map(([key, text]) => [`spark.cassandra.${key}`, text]))),
    ...COUNT,
  ]);

test("TLS is used with a trust store, and refused without", async () => {
  const trust = {
    "connection.ssl.trustStore.path": join(CACHE, "cassandra-trust.jks"),
    "connection.ssl.trustStore.password": "tshell-secret",
  };
  way.heard = "";
  expect(await countWith({ "connection.ssl.enabled": true, ...trust })).toEqual({ status: 0, out: "1\n", err: "" });
  expect(way.heard).not.toContain("SELECT");
  expect((await countWith({ "connection.ssl.enabled": true })).err).toMatch(/certificate is not trusted/);
});

test("a wrong password, or a server that is down, is said to be", async () => {
  expect((await countWith({ "auth.password": "hidden" })).err).toMatch(/^error: .*refuses the login(?![^]*hidden)/);
  expect((await countWith({ "connection.port": await closedPort() })).err).toMatch(
    /127\.0\.0\.1:\d+: the connection was refused/,
  );
});

test("Ctrl-C does not wait for a silent server", async () => {
  Object.assign(way, { isSilent: true, heard: "" });
  const waiting = start([...flags, ...conf({ "spark.cassandra.read.timeoutMS": 900_000 }), ...COUNT]);
  await until(() => way.heard !== "");
  waiting.kill("SIGINT");
  expect((await waiting.ended).status).toBe(130);
  way.isSilent = false;
});

test("too few replicas are named as the cause", async () => {
  expect((await countWith({ "input.consistency.level": "THREE" })).err).toMatch(/cannot read shop\.hits: .*replicas/);
});
