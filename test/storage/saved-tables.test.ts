// Rows of every flat type, in many shapes, through the cache and the writers that have a schema.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { beforeAll, describe, expect, test } from "vitest";
import { folder, prompt } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = folder();
const { type, value, json, error } = prompt([], { cwd });

const bufferOf = (path) => new Uint8Array(readFileSync(join(cwd, path))).buffer;
const chunksOf = (path) =>
  parquetMetadata(bufferOf(path)).row_groups.map(({ columns }) => columns.map(({ meta_data: column }) => column));

beforeAll(() =>
  type(`
  function table(seed: number): any[] {
    let state = seed * 7919 + 1
    const below = (n: number) => (state = (state * 48271) % 2147483647) % n
    const pick = (...values: any[]) => values[below(values.length)]
    const makers: ((n: number) => any)[] = [
      n => n - 5,
      n => pick(n, -(2 ** 31), 2 ** 31 - 1),
      n => pick(n, -n * 2 ** 32 - 1, 2 ** 53 - 1),
      n => pick(n, 2n ** 63n - 1n, -(2n ** 63n), 2n ** 60n + BigInt(n)),
      n => n / 8,
      n => pick(n, 0, -0, NaN, -Infinity, 1e300),
      n => n % 2 === 0,
      n => "word" + n,
      n => pick("", "é", "上", "😀", "\\uffff", "long ".repeat(20)) + (n || ""),
      n => new Date((n - 100) * 86_400_001),
      n => Uint8Array.from({ length: n % 7 }, (_, at) => n + at),
      n => [n, n / 2].slice(n % 3),
      n => ({ at: new Date(n), name: pick("a", null) }),
    ]
    const columns = Array.from({ length: 1 + below(5) }, (_, at) => ({
      name: "c" + at, make: pick(...makers), range: pick(1, 3, 300, 1e6), run: pick(1, 1, 50),
      gaps: pick(0, 0, 1, 30, 99), gap: pick("null", "null", "absent", "undefined"), cell: 0,
    }))
    return Array.from({ length: pick(1, 7, 8, 9, 700, 3000) }, (_, index) => {
      const row: any = { index }
      for (const column of columns) {
        if (index % column.run === 0) column.cell = below(100) < column.gaps ? -1 : below(column.range)
        if (column.cell >= 0) row[column.name] = column.make(column.cell)
        else if (column.gap !== "absent") row[column.name] = column.gap === "null" ? null : undefined
      }
      return row
    })
  }
  const shown = (value: any) => JSON.stringify(value, function (this: any, key, part) {
    if (this[key] instanceof Date) return ["date", part]
    return typeof part === "object" || typeof part === "string" ? part : [typeof part, Object.is(part, -0) ? "-0" : String(part)]
  })
  function filled(rows: any[]) {
    const names = [...new Set(rows.flatMap(row => Object.keys(row)))]
    return rows.map(row => Object.fromEntries(names.map(name => [name, row[name] ?? null])))
  }
  const differences = (got: any[], rows: any[]) =>
    got.length === rows.length ? got.map((row, at) => [shown(row), shown(rows[at])]).filter(([a, b]) => a !== b).slice(0, 1) : [got.length]
  `),
);

describe("seeded tables", () => {
  const seeds = `Array.from({ length: ${byStrength(16, 400)} }, (_, seed) => seed)`;

  test("come back from the cache and a shuffle as they were", async () => {
    const check = `seed => {
      const cached = P(table(seed), 2).cache()
      const sorted = cached.sortBy(row => row.index).collect()
      return [...differences(cached.collect(), table(seed)), ...differences(sorted, table(seed))]
    }`;
    expect(await json(`${seeds}.flatMap(${check.replace(/\n/g, ";")})`)).toEqual([]);
  });

  test.each([
    ["Parquet", '{ single: seed % 3 === 0, codec: ["snappy", "none", "zstd", "gzip"][seed % 4] }'],
    ["Avro", "{}"],
  ])("come back from %s, with null for what they lack", async (format, options) => {
    const save = `P(table(seed), 1 + seed % 2).saveAs${format}File("${format}" + seed, ${options} as any)`;
    const check = `differences(sc.load("${format}" + seed).collect(), filled(table(seed)))`;
    expect(await json(`${seeds}.flatMap(seed => (${save}, ${check}))`)).toEqual([]);
  });
});

test("CSV has each Date as toJSON gives it", async () => {
  const timeOf = (n) => (n % 5 ? (n - 40) * 1_234_567_890_123 : n * 86_400_000);
  await type(
    `sc.range(0, 300, 1, 1).map(${timeOf}).map(t => new Date(t)).saveAsCsvFile("dates", { single: true, escapeFormulas: false })`,
  );
  const lines = readFileSync(join(cwd, "dates"), "utf8").trimEnd().split("\n");
  expect(lines).toEqual(["value", ...Array.from({ length: 300 }, (_, n) => new Date(timeOf(n)).toJSON())]);
});

describe("Parquet", () => {
  test("has the bounds and the nulls of each column", async () => {
    await type(`sc.range(0, 90, 1, 1).map(n => n % 3).map(n => ({
      int: [5, -7, null][n], long: [2 ** 32, -1, 2 ** 31][n], zero: [0, null, 0][n], on: n > 0, none: null,
      text: ["\\uffff", "😀", "é"][n], day: new Date([-1, 9, 2][n]),
    })).saveAsParquetFile("bounds", { single: true })`);
    const [columns] = chunksOf("bounds");
    expect(columns.map(({ statistics: s }) => [s.min_value, s.max_value, s.null_count])).toEqual([
      [-7, 5, 30n],
      [-1n, 2n ** 32n, 0n],
      [0, 0, 30n],
      [false, true, 0n],
      [undefined, undefined, 90n],
      ["é", "😀", 0n],
      [new Date(-1), new Date(9), 0n],
    ]);
  });

  test("is cut into row groups and pages, with dictionaries where they pay, as another reader agrees", async () => {
    const rowOf = (n) => ({ few: "k" + (n % 300), many: n % 9 ? "a longer text " + n : null, list: [n % 2] });
    await type(`sc.range(0, 100_010, 1, 2).map(${rowOf}).saveAsParquetFile("cut", { single: true, codec: "none" })`);
    const [[few, many], [rest]] = chunksOf("cut");
    expect([few.num_values, rest.num_values]).toEqual([100_000n, 10n]);
    expect([few.encodings, many.encodings]).toEqual([["PLAIN", "RLE_DICTIONARY"], ["PLAIN"]]);
    expect(many.encoding_stats[0].count).toBe(2);
    const rows = await parquetReadObjects({ file: bufferOf("cut") });
    expect(JSON.stringify(rows)).toBe(JSON.stringify(Array.from({ length: 100_010 }, (_, n) => rowOf(n))));
  });

  test("has U+FFFD for half a surrogate pair, also where the next row starts with the other half", async () => {
    await type('P(["a\\ud83d", "\\ude00b"], 1).saveAsParquetFile("halves")');
    expect(await json('sc.parquetFile("halves").map(row => row.value).collect()')).toEqual(["a\ufffd", "\ufffdb"]);
  });

  test.each([
    ["{ at: new Date(n === 50 ? NaN : n) }", /a record holds an invalid Date/],
    ['{ a: n < 50 ? n + 0.5 : n < 60 ? null : "x" }', /"a" holds values of several types \(double, string\)/],
  ])("refuses %s", async (row, message) => {
    expect(await error(`sc.range(0, 99, 1, 1).map(n => (${row})).saveAsParquetFile("refused")`)).toMatch(message);
  });
});

test.each([
  ["shared in a row", "(d => ({ a: d, b: d }))(new Date(n))", "r.a === r.b && +r.a === 50"],
  ["shared with a mixed column", '(d => ({ a: d, b: n % 2 ? "x" : d }))(new Date(n))', "r.a === r.b"],
  ["shared by a key and a Map", "(d => [d, new Map([[1, d]])])(new Date(n))", "r[0] === r[1].get(1)"],
  ["shared by rows", "({ a: START })", "r.a === all[51].a"],
  ["equal to others", "({ a: new Date(0), b: new Date(0) })", "r.a !== r.b && r.a !== all[51].a"],
  ["invalid", "({ a: new Date(n === 50 ? NaN : n) })", "r.a instanceof Date && isNaN(+r.a)"],
  ["of a subclass", "({ a: n === 50 ? new Day(n) : new Date(n) })", "r.a instanceof Day && +r.a === 50"],
  ["given a property", "({ a: Object.assign(new Date(n), n === 50 && { zone: 1 }) })", "r.a.zone === 1"],
])("a Date that is %s stays so in the cache", async (_, record, check) => {
  await type("class Day extends Date {}; const START = new Date(7)");
  await type(`const all: any[] = sc.range(0, 60, 1, 1).map(n => ${record}).cache().collect(), r = all[50]`);
  expect(await value(check)).toBe("true");
});

test.each(["n % 2 ? n : BigInt(n)", "n === 9 ? 2n ** 63n : BigInt(n)", "n === 9 ? -0 : 1n", "n === 9 ? 0.5 : 1n"])(
  "the cache keeps the types and values of %s",
  async (cell) => {
    await type(`const cellOf = (n: number) => ${cell}`);
    const cached = "sc.range(0, 30, 1, 1).map(cellOf).cache().collect()";
    expect(await json(`${cached}.filter((cell, n) => Object.is(cell, cellOf(n))).length`)).toBe(30);
  },
);

test("objects keep the order of their own fields in the cache", async () => {
  const recordOf = (n) => [{ a: n, b: n }, { b: n }, {}, n < 90 ? { a: n, c: n } : { b: n, a: n }][n % 4];
  const records = await json(`sc.range(0, 99, 1, 1).map(${recordOf}).cache().collect().map(r => Object.entries(r))`);
  expect(records).toEqual(Array.from({ length: 99 }, (_, n) => Object.entries(recordOf(n))));
});
