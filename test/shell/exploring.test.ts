import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import widthOf from "string-width";
import { describe, expect, test } from "vitest";
import { samples } from "../support/random";
import { folder, prompt } from "../support/shell";

const cwd = folder({
  "t.csv": "id,Full name,when,score\n1,a,2024-01-01,\n2,b,2024-03-01,0.5\n",
  "t.jsonl": '{"a":1,"b":{"c":[true]}}\n{"a":"x"}\n',
  "mine.svg": "<svg/>",
});
const { type, error } = prompt([], { cwd });
const lines = async (code) => (await type(code)).out.split("\n");
const cellsIn = (line) => line.trim().split(/ {2,}/);

describe("show", () => {
  test("draws objects, pairs and plain values", async () => {
    expect(await lines('P<any>([{ a: 1, b: "x\\n\\x1b[0m" }, { a: 10, c: [new Date(0)] }, {}]).show(2)')).toEqual([
      " a  b           c",
      "──  ──────────  ────────────────────────────",
      " 1  x\\n\\x1B[0m  null",
      "10  null        [ 1970-01-01T00:00:00.000Z ]",
      "only the first 2 records",
    ]);
    expect(
      (await lines('P([["k", 1]]).show(); P(["v"]).show(); P([]).show()'))
        .map(cellsIn)
        .filter(([cell]) => cell[0] !== "─"),
    ).toEqual([["_1", "_2"], ["k", "1"], ["1 record"], ["value"], ["v"], ["1 record"], ["0 records"]]);
  });

  test("aligns Chinese text and emoji", async () => {
    const table = await lines('P(["名字", "👩‍👩‍👧", "e\\u0301", "🎉 ok"].map(s => ({ s, n: 1 }))).show()');
    expect(new Set(table.slice(0, -1).map((line) => widthOf(line))).size).toBe(1);
  });
});

describe("describe", () => {
  test("is exact on few values, at any partition count", async () => {
    for (const [index, numbers] of samples(
      fc.array(fc.option(fc.integer({ min: -50, max: 50 })), { minLength: 5, maxLength: 60 }),
      8,
    ).entries()) {
      const sorted = numbers.filter((n) => n !== null).sort((a, b) => a - b);
      const at = (rank) => sorted[Math.floor(rank)] + (sorted[Math.ceil(rank)] - sorted[Math.floor(rank)]) * (rank % 1);
      const [head, range] = (await lines(`P(${JSON.stringify(numbers)}, ${index + 1}).describe()`))
        .filter((line) => line.startsWith("value"))
        .map(cellsIn);
      expect(head.slice(1, 4)).toEqual([
        "number",
        String(numbers.length - sorted.length),
        String(new Set(sorted).size),
      ]);
      expect(range.slice(1, 6).map(Number)).toEqual(
        [0, 0.25, 0.5, 0.75, 1].map((share) => at((sorted.length - 1) * share)),
      );
      expect(Number(range[6])).toBeCloseTo(sorted.reduce((a, b) => a + b) / sorted.length, 2);
    }
  });

  test("reads once, and marks its estimates", async () => {
    await type("const calls = sc.longAccumulator()");
    const drawn = await lines(
      "sc.range(0, 4e5, 1, 7).map(n => (calls.add(1), { n: n % 4 ? n : -1, odd: n % 2 > 0 })).describe(); calls.value",
    );
    const [head, range] = drawn.filter((line) => line.startsWith("n ")).map(cellsIn);
    const numberIn = (cell) => Number(/≈([\d,]+)/.exec(cell)[1].replaceAll(",", ""));
    for (const [cell, truth] of [
      [head[3], 300_001],
      [head[5], 100_000],
      [range[3], 133_333],
      [range[4], 266_667],
    ])
      expect(numberIn(cell) / truth).toBeCloseTo(1, 1);
    expect([range[1], range[5], head[5].slice(0, 3)]).toEqual(["-1", "399,999", "-1 "]);
    expect(drawn.find((line) => line.startsWith("odd"))).toMatch(/boolean +0 +2 .*false \(200,000\), true \(200,000\)/);
    expect(drawn.at(-1)).toMatch(/= 400000$/);
  });
});

describe("plot", () => {
  test.each([
    ["P([1, 2, 2, null]).plot()", [["1", "1"], ["2", "2"], ["1 record with no usable value left out"]]],
    [
      "P([0.1, 0.3, 0.35]).plot({ bins: 3 })",
      [
        ["0.1 to 0.2", "1"],
        ["0.2 to 0.3", "0"],
        ["0.3 to 0.4", "2"],
      ],
    ],
    ['P(["a", "b", "b", "c"]).plot({ bins: 2 })', [["b", "2"], ["a", "1"], ["1 smaller bar not shown"]]],
    [
      'P([["a", 1], ["b", -5], ["a", 2]]).plot()',
      [
        ["b", "-5"],
        ["a", "3"],
      ],
    ],
    [
      "P([0, 864e5]).map(t => new Date(t)).plot()",
      [
        ["from 1970-01-01", "1"],
        ["from 1970-01-02", "1"],
      ],
    ],
    ['P([["a", 1], ["a", 2]]).plot({ combine: "mean" })', [["a", "1.5"]]],
    [
      'sc.csvFile("t.csv").plot("when", { bins: 2 })',
      [
        ["from 2024-01", "1"],
        ["from 2024-02", "0"],
        ["from 2024-03", "1"],
      ],
    ],
  ])("%s", async (code, rows) => {
    expect((await lines(code)).slice(1).map((line) => cellsIn(line).slice(0, 2))).toEqual(rows);
  });

  test.each(["line", "scatter"])("a %s of a million records rises from corner to corner", async (kind) => {
    const canvas = (await lines(`sc.range(0, 1e6).plot(x => x, x => 2 * x, { kind: "${kind}" })`))
      .slice(1, 17)
      .map((line) => line.replace(/.*[┤│]/, "").search(/\S/));
    expect([
      canvas.at(-1),
      canvas[0] > 70,
      canvas.every((column, row) => row === 0 || column < canvas[row - 1]),
    ]).toEqual([0, true, true]);
  });

  test("saves SVG with the data as text, and replaces only its own", async () => {
    for (const label of ["first", "<b>&"]) await type(`P(["${label}"]).plot({ svg: "out.svg" })`);
    expect(readFileSync(join(cwd, "out.svg"), "utf8")).toMatch(/<svg [^]*>&#60;b&#62;&#38;<\/text>/);
    expect(await error('P([1]).plot({ svg: "mine.svg" })')).toMatch(/mine\.svg already exists/);
    expect([readFileSync(join(cwd, "mine.svg"), "utf8"), existsSync(join(cwd, "out.svg"))]).toEqual(["<svg/>", true]);
  });

  test.each([
    ['sc.csvFile("t.csv").plot()', /say which column.*id, Full name/],
    ['sc.csvFile<any>("t.csv").plot("scor")', /there is no column scor; the columns are/],
    ['sc.csvFile("t.csv").plot("Full name", "when")', /bars need numbers, and when has dates/],
    ['(sc.csvFile("t.csv") as any).plot("id", "score", "when")', /one column or two/],
    ['(sc.csvFile("t.csv") as any).plot(["id", "score"])', /one column or two/],
    ['P(["a"]).plot({ kind: "histogram" })', /needs numbers or dates/],
    ["P([]).plot()", /no values to plot/],
  ])("%s is refused", async (code, message) => {
    expect(await error(code)).toMatch(message);
  });
});

describe("a table's columns are its type", () => {
  const CSV = 'RDD<{ id: number; "Full name": string; when: Date; score: number | null }>';

  test.each([
    ['sc.csvFile("t.csv")', CSV],
    ['sc.load(name + ".csv")', CSV],
    ["sc.csvFile(`${name}.csv`, { types: false }).map(r => r.id)", "RDD<string>"],
    ['sc.jsonFile("t.jsonl")', "RDD<{ a: string | number; b?: { c: boolean[] } | undefined }>"],
    ['sc.parquetFile("parquet")', "RDD<{ n: number; m: Map<string, Uint8Array<ArrayBufferLike>> }>"],
    ['sc.avroFile("avro", { columns: ["n"] })', "RDD<{ n: number }>"],
    ['sc.csvFile<{ own: 1 }>("t.csv")', "RDD<{ own: 1 }>"],
    ['sc.csvFile("missing.csv")', "RDD<any>"],
    ['["x"].map(name => sc.csvFile(name + ".csv"))', "RDD<any>[]"],
  ])("%s", async (code, expected) => {
    await type(
      'const name = "t", saved = P([{ n: 1, m: new Map([["k", Uint8Array.of(1)]]) }]); saved.saveAsParquetFile("parquet", { overwrite: true }); saved.saveAsAvroFile("avro", { overwrite: true })',
    );
    expect(await type(`:type ${code}`)).toEqual({ out: expected, err: "" });
  });

  test("a misspelt column is a warning", async () => {
    expect((await type('const rows = sc.csvFile("t.csv")')).out).toContain(`rows: ${CSV} = `);
    expect(await error("rows.map(r => r.scor).count()")).toMatch(
      /^warning: Property 'scor' does not exist.*Did you mean 'score'/,
    );
  });
});

test.each([
  ["P([45.123456, 45.123457, 45.123459])", /45\.123456 +45\.1234565 +45\.123457 +45\.123458 +45\.123459 +45\.12345733/],
  ["sc.range(100000, 100010)", /100,000 +100002\.25 +100004\.5 /],
])("the figures of %s keep the digits that tell them apart", async (rdd, figures) => {
  expect((await type(`${rdd}.describe()`)).out).toMatch(figures);
});

test("show quotes a string that could be taken for something else", async () => {
  const { out } = await type('P([{ a: 1, b: "null" }, { a: "1", b: null }, { a: 2, b: "x" }]).show()');
  expect(
    out
      .split("\n")
      .slice(2, 5)
      .map((line) => line.trim().split(/ +/)),
  ).toEqual([
    ["1", '"null"'],
    ['"1"', "null"],
    ["2", "x"],
  ]);
});

test("columns that do not fit go on below the others", async () => {
  const { out } = await type(
    'P([Object.fromEntries(Array.from({ length: 200 }, (_, i) => ["column" + i, i]))]).show()',
  );
  expect(out.match(/column\d+/g)).toEqual(Array.from({ length: 200 }, (_, index) => `column${index}`));
});
