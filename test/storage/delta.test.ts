import { execFileSync } from "node:child_process";
import { cpSync, globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  checkpointOf,
  element,
  field,
  inlineVector,
  jsonLines,
  logFile,
  metaData,
  parquetOf,
  PROTOCOL,
  schemaOf,
  struct,
  withFeatures,
} from "../support/delta-logs";
import { samples } from "../support/random";
import { CASE_FILES, folder, prompt, ROOT } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = folder();
const { type, error, data, json } = prompt([], { cwd });
const FIXTURES = join(ROOT, "test/fixtures/delta");

let tables = 0;

/** Writes a folder and gives its name. An array stands for JSON Lines. */
function table(files, name = `table${tables++}`) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name, path)), { recursive: true });
    writeFileSync(join(cwd, name, path), Array.isArray(content) ? jsonLines(content) : content);
  }
  return name;
}

function copy(from, name = `table${tables++}`) {
  cpSync(from, join(cwd, name), { recursive: true });
  return name;
}

const orders = (name) => copy(join(CASE_FILES, "orders"), name);
const ids = (rdd) => data(`${rdd}.map(r => r.id).collect().sort((a, b) => a - b)`);
const failure = (name) => error(`sc.load("${name}").collect()`);
const ID = field("id", "integer");
const START = [PROTOCOL, metaData([ID])];
const add = (path, more = {}) => ({ add: { path, partitionValues: {}, ...more } });
const A = { "a.parquet": parquetOf({ id: [1, 2] }) };

describe("rows", () => {
  test("partition values have the schema's types, and what was added later is null", async () => {
    const keys = {
      s: "a b/%é",
      l: `${2n ** 60n}n`,
      d: "2024-02-29T00:00:00.000Z",
      t: "2024-01-02T03:04:05.678Z",
      m: 1.5,
      b: true,
    };
    const nulls = Object.fromEntries(Object.keys(keys).map((name) => [name, null]));
    const { value, err } = await data(`sc.load("${FIXTURES}/typed.zip").sortBy(r => r.id).collect()`);
    expect([JSON.stringify(value), err]).toEqual([
      JSON.stringify([
        { id: 1, n: { x: 1, y: null }, ...keys, added: null },
        { id: 2, n: null, ...nulls, added: null },
        { id: 3, n: { x: 3, y: "new" }, ...keys, added: [1] },
      ]),
      "",
    ]);
  });

  test("a deletion vector holds at any partition count", async () => {
    const kept = Array.from({ length: 329_999 }, (_, id) => id).filter(
      (id) =>
        ![0, 7, 65_535].includes(id) &&
        !(id >= 65_536 && id < 131_072 && id % 3 === 1) &&
        (id < 140_000 || id >= 270_000),
    );
    const rdd = `sc.deltaTable("${FIXTURES}/vectors", n)`;
    expect(await json(`[1, 9].map(n => [${rdd}.count(), ${rdd}.map(r => r.id).sum()])`)).toEqual(
      Array(2).fill([kept.length, kept.reduce((a, b) => a + b)]),
    );
  });

  test("deleted rows leave each kind of column", async () => {
    const columns = {
      text: ["a", null, "c", "d", null, "f", "g", "h", "i", "j"],
      repeated: Array.from({ length: 10 }, (_, row) => (row % 3 ? "often" : "seldom")),
      n: Array.from({ length: 10 }, (_, row) => (row === 8 ? null : BigInt(row))),
    };
    const fields = [field("text", "string"), field("repeated", "string"), field("n", "long")];
    const name = table({
      "a.parquet": parquetOf(columns),
      [logFile(0)]: [
        withFeatures("deletionVectors"),
        metaData(fields),
        add("a.parquet", { deletionVector: inlineVector([0, 4]) }),
      ],
    });
    expect(await json(`sc.load("${name}").map(Object.values).collect()`)).toEqual(
      [1, 2, 3, 5, 6, 7, 8, 9].map((row) => [columns.text[row], columns.repeated[row], row === 8 ? null : row]),
    );
  });

  test.each(["name", "id"])("columns that are mapped by %s", async (mode) => {
    const mapped = (name, type, id) =>
      field(name, type, { "delta.columnMapping.id": id, "delta.columnMapping.physicalName": `col-${id}` });
    const stored = (id) => (mode === "name" ? `col-${id}` : `other-${id}`);
    const column = (id, type) => element(stored(id), type, { field_id: id });
    const fields = [
      mapped("day", "string", 9),
      mapped("new name", "integer", 1),
      mapped("in", struct(mapped("x", "integer", 4)), 3),
      mapped("again", "integer", 5),
    ];
    const name = table({
      "Ab/a.parquet": parquetOf(
        { [stored(1)]: [1], [stored(2)]: [2], [stored(3)]: [{ [stored(4)]: 4 }] },
        schemaOf(column(1, "INT32"), column(2, "INT32"), column(3, [column(4, "INT32")])),
      ),
      [logFile(0)]: [
        withFeatures("columnMapping"),
        metaData(fields, ["day"], { "delta.columnMapping.mode": mode }),
        add("Ab/a.parquet", { partitionValues: { "col-9": "007" } }),
      ],
    });
    expect(
      await json(`[sc.load("${name}").first(), sc.parquetFile("${name}/*/*", { columns: ["new name"] }).first()]`),
    ).toEqual([{ day: "007", "new name": 1, in: { x: 4 }, again: null }, { "new name": 1 }]);
  });

  test("a variant gives what it holds, and a widened column has its new type", async () => {
    const bytes = (name) => element(name, "BYTE_ARRAY");
    const widened = field("n", "decimal(22,2)", {
      "delta.typeChanges": [{ fromType: "long", toType: "decimal(22,2)" }],
    });
    const name = table({
      "a.parquet": parquetOf(
        {
          v: [{ metadata: Uint8Array.of(1, 1, 0, 1, 107), value: Uint8Array.of(2, 1, 0, 0, 2, 12, 7) }],
          n: [2n ** 60n + 1n],
        },
        schemaOf(element("v", [bytes("value"), bytes("metadata")]), element("n", "INT64")),
      ),
      [logFile(0)]: [
        withFeatures("variantType", "typeWidening"),
        metaData([field("v", "variant"), widened]),
        add("a.parquet"),
      ],
    });
    expect(await json(`sc.load("${name}").first()`)).toEqual({ v: { k: 7 }, n: `${2n ** 60n + 1n}.00` });
  });

  test("an empty table has columns and no rows, and each action reads the latest version", async () => {
    const name = table({ ...A, [logFile(0)]: START });
    expect(await json(`sc.sniff("${name}")`)).toEqual({ format: "delta", compression: "none", columns: ["id"] });
    await type(`const growing = sc.load("${name}")`);
    expect(await json("growing.collect()")).toEqual([]);
    table({ [logFile(1)]: [add("a.parquet")] }, name);
    expect(await json("growing.first()")).toEqual({ id: 1 });
    table({ [logFile(2)]: [metaData([field("ID", "integer"), field("more", "string")])] }, name);
    expect(await json("growing.first()")).toEqual({ ID: 1, more: null });
  });
});

describe("paths", () => {
  orders("lake/orders");
  table({ "plain.parquet": parquetOf({ id: [9] }) }, "lake");
  execFileSync("tar", ["czf", "lake.tgz", "lake"], { cwd });

  test.each([
    ['sc.parquetFile("lake/orders")', [1, 3, 4], /^$/],
    ['sc.load("lake/orders", sc.sniff("lake/orders"))', [1, 3, 4], /^$/],
    ['sc.load("lake", { recursive: true })', [1, 3, 4, 9], /^$/],
    ['sc.parquetFile("lake/*", { columns: ["id"] })', [1, 3, 4, 9], /^$/],
    ['sc.load("lake.tgz")', [1, 3, 4, 9], /^$/],
    ['sc.deltaTable("lake.tgz/lake/orders/country=NO")', [1, 3], /^$/],
    ['sc.load("lake/orders/country=NO")', [1, 3], /orders is a Delta table, so only what its latest version/],
    ['sc.parquetFile("lake/orders/*")', [1, 3, 4], /is a Delta table/],
    ['sc.parquetFile("lake/orders/*O/*.parquet")', [1, 3], /is a Delta table/],
    ['sc.load("lake/**")', [1, 3, 4, 9], /is a Delta table/],
  ])("%s gives no deleted row", async (rdd, value, warning) => {
    expect(await ids(rdd)).toEqual({ value, err: expect.stringMatching(warning) });
  });

  test("data files that are named in full are read as they are, with a warning", async () => {
    const files = globSync("lake/orders/country=NO/*", { cwd });
    expect(await ids(`sc.parquetFile(${JSON.stringify(files)})`)).toEqual({
      value: [1, 1, 2, 3, 3],
      err: expect.stringMatching(/may give deleted rows: it is part of .*orders, which is a Delta table/),
    });
  });

  test("the log itself can be read, and a plain folder is no table", async () => {
    expect(await json('sc.sniff("lake/orders/_delta_log").format')).toBe("json");
    expect(await error(`sc.deltaTable("${table(A)}").count()`)).toMatch(
      /is not a Delta table, .* with _delta_log in it/,
    );
    expect(await error('sc.deltaTable("lake/orders", { columns: ["idd"] }).count()')).toMatch(
      /no column "idd"; .* id, country, total/,
    );
  });

  test.each([
    ["an Iceberg", "metadata/00001-a.metadata.json"],
    ["a Hudi", ".hoodie/hoodie.properties"],
  ])("%s table is refused by name", async (what, mark) => {
    const name = table({ [mark]: "{}", "data/a.parquet": A["a.parquet"] });
    expect(await failure(name)).toContain(`is ${what} table, which tshell cannot read`);
    expect(await error(`sc.parquetFile("${name}", { recursive: true }).count()`)).toContain(`is ${what} table`);
    expect(await ids(`sc.load("${name}/data")`)).toEqual({ value: [1, 2], err: expect.stringMatching(/deleted rows/) });
  });

  test.each(["europe/oslo", "*/*/*.parquet"])("Hudi's files are known in %s", async (inner) => {
    const name = table({ ".hoodie/x": "", "europe/oslo/a-0_0-1-2_20240101000000000.parquet": A["a.parquet"] });
    expect((await ids(`sc.load("${name}/${inner}")`)).err).toMatch(/deleted rows: .* which is a Hudi table/);
  });

  test("a folder that is only named metadata is no sign of Iceberg", async () => {
    const name = table({ "metadata/a.parquet": A["a.parquet"] });
    expect(await ids(`sc.load("${name}", { recursive: true })`)).toEqual({ value: [1, 2], err: "" });
  });
});

describe("faults", () => {
  const first = (...actions) => ({ ...A, [logFile(0)]: [...START, ...actions] });
  const partitioned = metaData([ID, field("p", "date")], ["p"]);

  test.each([
    [first(withFeatures("deletionVectors", "catalogManaged")), /needs the reader feature catalogManaged, which/],
    [first({ protocol: { minReaderVersion: 4 } }), /needs version 4 of the reader's protocol/],
    [first(metaData([field("g", "geometry(x)")])), /needs the type "geometry\(x\)"/],
    [first({ metaData: { schemaString: "{" } }), /whose schema cannot be read/],
    [{ ...first(), [logFile(2)]: [add("a.parquet")] }, /log lacks version 1/],
    [{ ...A, [logFile(3)]: [add("a.parquet")] }, /log lacks version 0/],
    [{ ...A, [logFile(0)]: [PROTOCOL] }, /log has no schema/],
    [{ ...A, "_delta_log/x.crc": "" }, /has no commit in its _delta_log/],
    [{ ...first(), [logFile(1)]: "" }, /01\.json is cut short/],
    [{ ...first(), [logFile(1)]: '{"commitInfo":{}}\n{"remove":{"pa' }, /01\.json line 2: an entry of the Delta log/],
    [first({ remove: {} }), /line 3: .* its "remove" lacks a field/],
    [{ ...A, [logFile(1, "checkpoint.parquet")]: "PAR1" }, /checkpoint\.parquet is cut short/],
    [first(add("gone/b.parquet")), /gone\/b\.parquet is missing, though its table's log names it/],
    [{ ...first(add("a.parquet")), "a.parquet": "" }, /a\.parquet cannot be read: it is empty/],
    [first(partitioned, add("a.parquet", { partitionValues: { p: "soon" } })), /date column "p" the value "soon"/],
    [first(metaData([field("id", struct(ID))]), add("a.parquet")), /column "id" does not have the type/],
    [
      first(add("a.parquet", { deletionVector: { ...inlineVector([0]), cardinality: 2 } })),
      /vector is damaged: it has 1 rows/,
    ],
  ])("case %# is an error that names the cause", async (files, message) => {
    expect(await failure(table(files))).toMatch(message);
  });

  test("a deletion vector that is changed or missing", async () => {
    const name = copy(join(FIXTURES, "vectors"));
    const [path] = globSync(join(cwd, name, "ab/*"));
    writeFileSync(path, readFileSync(path).fill(0, 99, 100));
    expect(await failure(name)).toMatch(/\.bin is damaged at offset 1: a deletion vector fails its checksum/);
    rmSync(path);
    expect(await failure(name)).toMatch(/\.bin is missing/);
  });

  test("the commits make up for a damaged checkpoint", async () => {
    const name = table({ ...first(add("a.parquet")), [logFile(0, "checkpoint.parquet")]: "PAR1" });
    expect(await ids(`sc.load("${name}")`)).toEqual({
      value: [1, 2],
      err: expect.stringMatching(/without that checkpoint/),
    });
  });

  test("a check takes each table for one data set, and names what is missing or cannot be read", async () => {
    orders("checked/sound");
    table(first(add("a.parquet"), add("b.parquet")), "checked/holed");
    table({ ...A, ".hoodie/x": "" }, "checked/hudi");
    const { out } = await type(":check checked");
    expect(out).toMatch(/checked\/sound\nDelta · 2 files.*snappy · 3 records/);
    expect(out).toMatch(/holed\/b\.parquet is missing/);
    expect(out).toMatch(/not checked: .*hudi is a Hudi table/s);
    expect(out).not.toMatch(/_SUCCESS|duplicate/);
  });
});

describe("random logs give what a model does", () => {
  const NAMES = ["a.parquet", "p=1/b c.parquet", "_x/50%.parquet", "é#?+.parquet"];
  const ROWS = [0, 1, 2];
  const FILES = Object.fromEntries(
    NAMES.map((name, file) => [name, parquetOf({ id: ROWS.map((row) => file * 10 + row) })]),
  );
  const HEAD = [withFeatures("deletionVectors", "v2Checkpoint"), metaData([ID, field("p", "long")], ["p"])];

  /** It removes the file, or puts it there with these rows deleted. */
  const change = fc.record({
    file: fc.nat(NAMES.length - 1),
    deleted: fc.option(fc.subarray(ROWS), { freq: 3 }),
    p: fc.option(fc.nat(9)),
    prefix: fc.constantFrom("", "", "ROOT/", "file:ROOT/", "file://ROOT/"),
    addsFirst: fc.boolean(),
  });
  const commit = fc.record({
    changes: fc.uniqueArray(change, { selector: ({ file }) => file }),
    checkpoint: fc.constantFrom("", "", "", "single", "parts", "torn", "sidecars"),
    cleansUp: fc.boolean(),
  });

  const part = (index) => `checkpoint.000000000${index}.0000000002.parquet`;
  const CHECKPOINTS = {
    single: (version, adds) => ({ [logFile(version, "checkpoint.parquet")]: checkpointOf([...HEAD, ...adds]) }),
    torn: (version) => ({ [logFile(version, part(1))]: checkpointOf(HEAD) }),
    parts: (version, adds) => ({
      [logFile(version, part(1))]: checkpointOf([HEAD[0], ...adds.slice(1)]),
      [logFile(version, part(2))]: checkpointOf([HEAD[1], ...adds.slice(0, 1)]),
    }),
    sidecars: (version, adds) => ({
      [logFile(version, "checkpoint.80a083e8-7026.json")]: [...HEAD, { sidecar: { path: `${version}.parquet` } }],
      [`_delta_log/_sidecars/${version}.parquet`]: checkpointOf([...adds, { remove: { path: "old.parquet" } }]),
    }),
  };

  function build(commits, name) {
    const live = new Map();
    const fieldsOf = ({ file, deleted, p }, prefix = "") => ({
      path: prefix.replace("ROOT", join(cwd, name)) + NAMES[file].split("/").map(encodeURIComponent).join("/"),
      partitionValues: { p: p === null ? null : String(p) },
      deletionVector: deleted.length > 0 ? inlineVector(deleted) : null,
    });
    const files = { ...FILES, "_delta_log/_last_checkpoint": '{"version":1,"size":3}' };
    for (const [version, { changes, checkpoint, cleansUp }] of commits.entries()) {
      const actions = changes.flatMap((next) => {
        const old = live.get(next.file);
        const isReplaced = old && String(old.deleted) !== String(next.deleted);
        const removes = isReplaced ? [{ remove: fieldsOf(old, next.prefix) }] : [];
        const adds = next.deleted ? [{ add: fieldsOf(next, next.prefix) }] : [];
        if (next.deleted) live.set(next.file, next);
        else live.delete(next.file);
        return next.addsFirst ? [...adds, ...removes] : [...removes, ...adds];
      });
      files[logFile(version)] = [{ commitInfo: {} }, ...(version === 0 ? HEAD : []), ...actions];
      Object.assign(
        files,
        CHECKPOINTS[checkpoint]?.(
          version,
          [...live.values()].map((each) => ({ add: fieldsOf(each) })),
        ),
      );
      if (cleansUp && checkpoint && checkpoint !== "torn")
        for (let old = 0; old < version; old++) delete files[logFile(old)];
    }
    table(files, name);
    return [...live.values()]
      .flatMap(({ file, deleted, p }) =>
        ROWS.filter((row) => !deleted.includes(row)).map((row) => ({ id: file * 10 + row, p })),
      )
      .sort((a, b) => a.id - b.id);
  }

  test("with checkpoints of each kind, deletion vectors, and paths in each spelling", async () => {
    const histories = samples(fc.array(commit, { minLength: 1, maxLength: 8 }), byStrength(30, 400));
    const expected = histories.map((commits, index) => build(commits, `random${index}`));
    const read = 'sc.deltaTable("random" + i).collect().sort((a, b) => a.id - b.id)';
    expect(await data(`Array.from({ length: ${histories.length} }, (_, i) => ${read})`)).toEqual({
      value: expected,
      err: "",
    });
  });
});
