import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { samples } from "../support/random";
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
const { child, data, error, json, value } = prompt(flags);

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
  ["inet", "'2001:db8:0:1:0:5:6:7'", '"2001:db8:0:1:0:5:6:7"'],
  ["duration", "18mo", '"1y6mo"'],
  ["frozen<list<int>>", "[]", "[]"],
  ["frozen<set<int>>", "{}", "new Set()"],
  ["frozen<map<int, int>>", "{}", "new Map()"],
  ["list<frozen<list<int>>>", "[[], [1]]", "[[], [1]]"],
  ["map<frozen<set<int>>, frozen<list<int>>>", "{{}: []}", "new Map([[new Set(), []]])"],
  ["tuple<list<int>, list<int>>", "([], null)", "[[], null]"],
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
    "DROP KEYSPACE IF EXISTS lab",
    "CREATE KEYSPACE lab WITH replication = { 'class': 'SimpleStrategy', 'replication_factor': 1 }",
    "CREATE TYPE shop.point (x int, y decimal)",
    `CREATE TABLE shop.kinds (id int PRIMARY KEY, ${VALUES.map(([type], at) => `c${at} ${type}`)})`,
    `INSERT INTO shop.kinds (id, ${VALUES.map((_, at) => `c${at}`)}) VALUES (1, ${VALUES.map(([, cql]) => cql)})`,
    'CREATE TABLE shop.rows (a int, "B" text, c int, v text, PRIMARY KEY ((a, "B"), c))',
    "CREATE TABLE shop.hits (page text PRIMARY KEY, n counter)",
    "UPDATE shop.hits SET n = n + 0 WHERE page = 'a'",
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
  ["duration", ["1.5h", "junk", "1h junk", "", "1h1h", "18446744073709551617ns"]],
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

async function execute(...statements) {
  for (const cql of statements) await client.execute(cql);
}

/** The column v of each row, as the server itself prints it. */
async function stored(table) {
  const { rows } = await client.execute(`SELECT id, toJson(v) AS v FROM lab.${table}`);
  return rows.sort((a, b) => a.id - b.id).map(({ v }) => v);
}

const group = fc.oneof(fc.constant(0), fc.integer({ min: 0, max: 0xfffe })).map((n) => n.toString(16));
const amount = fc.oneof(fc.nat(40), fc.nat(2 ** 27));
const whole = fc.oneof(
  fc.bigInt(-(2n ** 130n), 2n ** 130n),
  fc
    .tuple(fc.bigInt(0n, 130n), fc.bigInt(-1n, 1n), fc.constantFrom(1n, -1n))
    .map(([bits, off, sign]) => sign * 2n ** bits + off),
);
const quoted = (text) => [`'${text}'`, JSON.stringify(text)];
const bare = (text) => [text, JSON.stringify(text)];
const lists = fc.array(fc.array(fc.array(fc.nat(9), { maxLength: 1 }), { maxLength: 2 }), { maxLength: 2 });

test.each(
  [
    ["inet", fc.array(group, { minLength: 8, maxLength: 8 }).map((groups) => quoted(groups.join(":")))],
    ["inet", fc.oneof(fc.ipV4(), fc.ipV6()).map(quoted)],
    [
      "duration",
      fc
        .tuple(fc.constantFrom("", "-"), amount, amount, fc.bigInt(0n, 2n ** 63n - 1n))
        .map(([sign, months, days, nanoseconds]) => bare(`${sign}${months}mo${days}d${nanoseconds}ns`)),
    ],
    ["varint", whole.map((n) => [n, `${n}n`])],
    ["decimal", fc.tuple(whole, fc.integer({ min: 1, max: 9 })).map(([n, last]) => bare(`${n}.${last}`))],
    ["decimal", whole.map((n) => [n, `${n}n`])],
    ["time", fc.tuple(fc.nat(23), fc.nat(999_999_999)).map(([h, ns]) => quoted(`${h}:07:59.${ns}`))],
    ["frozen<list<list<list<int>>>>", lists.map((each) => [JSON.stringify(each), JSON.stringify(each)])],
  ].map((row, at) => [...row, at]),
)("random values of %s are written and copied as the server reads them", async (type, arbitrary, at) => {
  const values = samples(arbitrary, 150);
  await execute(`CREATE TABLE lab.random${at} (id int PRIMARY KEY, v ${type})`);
  const inserts = values.map(([cql], id) => `INSERT INTO lab.random${at} (id, v) VALUES (${id}, ${cql});`);
  await execute(`BEGIN UNLOGGED BATCH ${inserts.join(" ")} APPLY BATCH`);
  const expected = await stored(`random${at}`);
  await value(`sc.cassandraTable("lab", "random${at}").where("id < 150").map(({ id, v }) => [id + 1000, v]).saveToCassandra("lab", "random${at}")
    P<any>([${values.map(([, code], id) => `[${id + 2000}, ${code}]`)}]).saveToCassandra("lab", "random${at}")`);
  expect(await stored(`random${at}`)).toEqual([...expected, ...expected, ...expected]);
});

test("an empty frozen list can be a key, and be asked for", async () => {
  await execute("CREATE TABLE lab.paths (id int, v frozen<list<int>>, PRIMARY KEY (id, v))");
  await value('P([[1, []], [1, [2]]]).saveToCassandra("lab", "paths")');
  expect(await json('sc.cassandraTable("lab", "paths").where("v = ?", []).collect()')).toEqual([{ id: 1, v: [] }]);
});

test("a type of one's own takes an object or a Map, and nothing else", async () => {
  await execute(
    'CREATE TYPE lab.car ("constructor" text, seats int)',
    "CREATE TABLE lab.cars (id int PRIMARY KEY, v car)",
  );
  await value('P<any>([[1, { seats: 2 }], [2, new Map([["seats", 4]])]]).saveToCassandra("lab", "cars")');
  expect(await stored("cars")).toEqual(['{"constructor": null, "seats": 2}', '{"constructor": null, "seats": 4}']);
  for (const code of ["new Date()", "new Set([1])", "[]"])
    expect(await error(`P<any>([[3, ${code}]]).saveToCassandra("lab", "cars")`)).toMatch(/cannot hold/);
});

test("a name that the driver would lose is refused, and the other columns can be read", async () => {
  await execute(
    'CREATE TYPE lab.odd ("__proto__" int)',
    'CREATE TABLE lab.names (id int PRIMARY KEY, "__proto__" int, "__columns" int, v list<frozen<odd>>)',
  );
  await value(
    'P([[1, 2]]).saveToCassandra("lab", "names", ["id", "__proto__"]); const names = sc.cassandraTable("lab", "names")',
  );
  expect((await client.execute('SELECT "__proto__" AS p FROM lab.names')).first().p).toBe(2);
  expect(await error('names.select("__proto__").count()')).toMatch(/loses a column named __proto__; select the other/);
  expect(await error("names.count()")).toMatch(/loses a column named __/);
  expect(await error('names.select("v").count()')).toMatch(/loses the field __proto__ in the column v/);
  expect(await json('names.select("id").collect()')).toEqual([{ id: 1 }]);
});

describe("after the schema has changed", () => {
  const remake = (table, type) =>
    execute(`DROP TABLE IF EXISTS lab.${table}`, `CREATE TABLE lab.${table} (id int PRIMARY KEY, v ${type})`);
  const save = (table, code) =>
    value(`sc.range(0, 4, 1, 4).map(id => ({ id, v: ${code} })).saveToCassandra("lab", "${table}")`);

  test("values are written and compared as the new type, by an RDD from before too", async () => {
    await remake("remade", "float");
    await value('const sevens = sc.cassandraTable("lab", "remade").where("v = ?", 7).map(row => row.v)');
    for (const [type, text] of [
      ["float", "7.0"],
      ["int", "7"],
      ["double", "7.0"],
      ["bigint", "7"],
      ["float", "7.0"],
    ]) {
      await remake("remade", type);
      await save("remade", "7");
      expect([await stored("remade"), await json("sevens.collect()")]).toEqual([Array(4).fill(text), [7, 7, 7, 7]]);
    }
  });

  test("a type's added and renamed fields are read and written", async () => {
    await execute("CREATE TYPE lab.size (w int)");
    await remake("sizes", "list<frozen<size>>");
    await save("sizes", "[{ w: 1 }]");
    const read = 'sc.cassandraTable("lab", "sizes").first().v';
    expect(await json(read)).toEqual([{ w: 1 }]);
    await execute("ALTER TYPE lab.size ADD h int");
    expect(await json(read)).toEqual([{ w: 1, h: null }]);
    await save("sizes", "[{ w: 1, h: 2 }]");
    expect(await stored("sizes")).toEqual(Array(4).fill('[{"w": 1, "h": 2}]'));
    await execute("ALTER TYPE lab.size RENAME w TO width");
    await save("sizes", "[{ width: 3 }]");
    expect(await json(read)).toEqual([{ width: 3, h: null }]);
  });

  test("a save fails if its table was made again while it ran", async () => {
    await remake("moving", "float");
    const pause = 'console.log("paused"); for (const end = Date.now() + 10_000; Date.now() < end; );';
    const saving = error(`P([1], 1).map(id => { ${pause} return { id, v: 7 } }).saveToCassandra("lab", "moving")`);
    await until(() => child().seen.out.includes("paused"));
    await remake("moving", "int");
    expect(await saving).toMatch(/cannot write lab\.moving: it was dropped while the job ran; rows that were written/);
  });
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

/** The port of a server on loopback that does this with each connection. */
async function otherServer(treat) {
  const server = createServer((socket) => treat(socket.on("error", () => {}).resume()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

test.each([
  ["says nothing", () => {}, "no answer in 0.3 s"],
  ["hangs up", (socket) => socket.end(), "it closed the connection"],
  ["speaks HTTP", (socket) => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n"), "its answer is not CQL"],
  ["greets and waits", (socket) => socket.write("SSH-2.0-OpenSSH_9.2\r\n"), "its answer is not CQL"],
])("a port that %s is said not to be Cassandra's", async (_, treat, cause) => {
  const port = await otherServer(treat);
  const { status, err } = await countWith({ "connection.port": port, "connection.timeoutMS": 300 });
  expect(status).toBe(1);
  expect(err).toContain(`cannot read shop.hits: 127.0.0.1:${port}: ${cause}`);
  expect(err).toContain("check spark.cassandra.connection.port");
});

test("of several hosts, one that speaks CQL is used", async () => {
  const ports = [await otherServer(() => {}), await closedPort(), way.port];
  const hosts = ports.map((port) => `127.0.0.1:${port}`).join();
  expect(await countWith({ "connection.host": hosts })).toEqual({ status: 0, out: "1\n", err: "" });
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
