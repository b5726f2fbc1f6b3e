import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { folder, prompt } from "../support/shell";

const cwd = folder();
const { type, error, data, json } = prompt([], { cwd });

function write(name, content) {
  mkdirSync(dirname(join(cwd, name)), { recursive: true });
  writeFileSync(join(cwd, name), content);
}

const csv = (content, options = {}) => (
  write("t.csv", content),
  data(`sc.csvFile("t.csv", ${JSON.stringify(options)}).collect()`)
);
const column = async (cells, options = {}) => {
  const { value, err } = await csv(`id;x\n${cells.map((cell, index) => `${index};${cell}\n`).join("")}`, options);
  return { value: value.map(({ x }) => x), err };
};
const numbered = (count) => Array.from({ length: count }, (_, index) => `${index},${index}\n`).join("");

describe("CSV", () => {
  const CLEAN = [
    { name: "Ann", price: 1.5, ok: true },
    { name: "Bo, Jr", price: 20, ok: false },
  ];

  test.each([
    'name,price,ok\nAnn,1.5,true\n"Bo, Jr",20,false\n',
    "name;price;ok\r\nAnn;1,5;TRUE\r\nBo, Jr;20;FALSE",
    "name\tprice\tok\rAnn\t1.5\ttrue\rBo, Jr\t20\tfalse\r",
    'name, price, ok\nAnn, 1.5, true\n"Bo, Jr", 20, false\n',
    "price; name; ok;\n1,5; Ann; true;\n20; Bo, Jr; false;\n",
    "name|price|ok\nAnn|1.5|true\nBo, Jr|20|false\n",
    '\ufeffsep=,\nname,price,ok\nAnn,"1,5",true\n"Bo, Jr",20,false\n',
    '\n\n name , "price" ,ok\n\nAnn, 1.5 ,true\n "Bo, Jr",20,false\n,,\n  \n',
    '"name","price","ok"\n"Ann","1.5","true"\n"Bo, Jr","20","false"\n',
  ])("%j gives the clean rows", async (content) => {
    for (const minPartitions of [1, 99])
      expect(await csv(content, { minPartitions })).toEqual({ value: CLEAN, err: "" });
  });

  test.each(["Prices\n", "Prices;;\n;;\n", 'Prices, "2024\nMade by; us\n\n'])(
    "the title %j is passed over, with a notice",
    async (title) => {
      const err = expect.stringMatching(/has a title.*skipLines/);
      expect(await csv(`${title}name;price;ok\nAnn;1.5;true\nBo, Jr;20;false\n`, { minPartitions: 99 })).toEqual({
        value: CLEAN,
        err,
      });
    },
  );

  test("each file is read by its own header", async () => {
    write("two/1.csv", "a,b\n1,x\n");
    write("two/2.csv.gz", gzipSync("b;a\ny;2\n"));
    expect(await data('sc.csvFile("two").map(Object.entries).collect()')).toEqual({
      value: [
        [
          ["a", 1],
          ["b", "x"],
        ],
        [
          ["a", 2],
          ["b", "y"],
        ],
      ],
      err: "",
    });
    write("two/3.csv", "a,c\n3,z\n");
    expect((await data('sc.csvFile("two").count()')).err).toMatch(
      /3\.csv line 1: against .*1\.csv, this header lacks b and adds c/,
    );
  });

  test("names are made unique", async () => {
    expect(Object.keys((await csv("a,,a,a_2,__proto__\n1,2,3,4,5\n")).value[0])).toEqual([
      "a",
      "_c1",
      "a_3",
      "a_2",
      "__proto__",
    ]);
  });

  test("a header is guessed, or given", async () => {
    expect(await csv("x,1\ny,2\n")).toEqual({
      value: [
        { _c0: "x", _c1: 1 },
        { _c0: "y", _c1: 2 },
      ],
      err: expect.stringMatching(/seems to have no header/),
    });
    expect((await csv("x,1\ny,2\n", { header: true })).value).toEqual([{ x: "y", 1: 2 }]);
    expect((await csv("x,1\n", { header: ["a", "b"] })).value).toEqual([{ a: "x", b: 1 }]);
    expect((await csv("land,2019,2020\nx,1,2\n")).value).toEqual([{ land: "x", 2019: 1, 2020: 2 }]);
  });

  test.each([
    [
      ["007", "12"],
      ["007", "12"],
    ],
    [
      ["9007199254740993", "1"],
      ["9007199254740993n", "1n"],
    ],
    [
      ["0.30000000000000004", "-1.5E-3", "", ".5"],
      [0.30000000000000004, -0.0015, null, 0.5],
    ],
    [
      ["a", "", '""'],
      ["a", null, ""],
    ],
    [
      ["2024-02-29", "2024-01-01T10:00:00.5+02:00", "1969-12-31 23:59:59"],
      ["2024-02-29T00:00:00.000Z", "2024-01-01T08:00:00.500Z", "1969-12-31T23:59:59.000Z"],
    ],
    [["2023-02-29"], ["2023-02-29"]],
    [
      ["01.02.2024", "13.02.2024"],
      ["2024-02-01T00:00:00.000Z", "2024-02-13T00:00:00.000Z"],
    ],
  ])("a column of %j", async (cells, value) => {
    expect(await column(cells)).toEqual({ value, err: "" });
  });

  test.each([[["1e5", "12"]], [["+4912", "12"]], [["0.12345678901234567890", "1"]], [["2024-01-01T00:00:00.000001Z"]]])(
    "%j is neither rounded nor stripped",
    async (cells) => {
      expect(await column(cells)).toEqual({ value: cells, err: expect.stringMatching(/left as text.*tidy/) });
    },
  );

  test.each([
    [
      ["01/02/2024", "03/04/2024"],
      /left as text.*{ dates: "day-first" }/,
      { dates: "month-first" },
      ["2024-01-02T00:00:00.000Z", "2024-03-04T00:00:00.000Z"],
    ],
    [["1,234", "12"], /left as text.*thousands: ","/, { thousands: "," }, [1234, 12]],
    [["1.234,5", "2,5"], /left as text.*thousands: "."/, { thousands: "." }, [1234.5, 2.5]],
  ])("%j is not guessed", async (cells, notice, options, value) => {
    expect(await column(cells)).toEqual({ value: cells, err: expect.stringMatching(notice) });
    expect(await column(cells, options)).toEqual({ value, err: "" });
  });

  test("each column of dates has its own order", async () => {
    expect(await csv("us,eu\n01/02/2024,13/02/2024\n")).toEqual({
      value: [{ us: "01/02/2024", eu: "2024-02-13T00:00:00.000Z" }],
      err: expect.stringMatching(/"us" is left as text/),
    });
  });

  test.each([
    ["1,NA,3\n4,5,6\n7,8,9\n", ["_c0", "_c1", "_c2"], /no header/],
    ["2024-01-01,x,007\n2024-01-02,y,123\n", ["_c0", "_c1", "_c2"], /no header/],
    ["a;b,c\nx;y,1\n", ["a;b", "c"], /";" fits as well/],
    ["# made here, v1\na,b\n1,2\n", ["a", "b"], /has a title/],
  ])("%j has the columns %j, with a notice", async (content, names, notice) => {
    const { value, err } = await csv(content);
    expect([Object.keys(value[0]), err]).toEqual([names, expect.stringMatching(notice)]);
  });

  test("a row of endless fields is refused", async () => {
    await expect(csv(`a,b\n1,2\n${",".repeat(3e7)}`)).rejects.toThrow(/line 3: a row has 20000 fields or more/);
  });

  test("types can be given", async () => {
    expect((await column(["1", ""], { types: false })).value).toEqual(["1", ""]);
    expect((await column(["007", "NA"], { types: { x: "number" }, nullValues: ["NA"] })).value).toEqual([7, null]);
    expect(await error('sc.csvFile("t.csv", { types: { y: "number" } }).count()')).toMatch(/no column "y".*id, x/);
  });

  test("stray cells and torn rows are kept, and told once with their count and first line", async () => {
    write("big.csv", `a,b\n${numbered(150_000)}1,007\n2\n${numbered(9)}3,x\n4,5,6\n`);
    const { value, err } = await data('sc.csvFile("big.csv", 5).filter(r => r.a !== r.b).collect()');
    expect(value).toEqual([
      { a: 1, b: "007" },
      { a: 2, b: null },
      { a: 3, b: "x" },
      { a: 4, b: 5, _c2: "6" },
    ]);
    expect(err.split("\n")).toEqual([
      expect.stringMatching(/big\.csv line 150002: "007" does not fit the number column "b".*\(2 such cells\)/),
      expect.stringMatching(/big\.csv line 150003: a row has 1 field, where the table has 2 columns \(2 such rows\)/),
    ]);
  });

  test("Spark's backslashes are noticed", async () => {
    expect(await csv('a,b\n"say \\"x\\", \\\\",1\n')).toEqual({ value: [{ a: 'say "x", \\', b: 1 }], err: "" });
    expect(await csv('a,b\n"C:\\",1\n')).toEqual({ value: [{ a: "C:\\", b: 1 }], err: "" });
  });

  test("a large cell that looks like rows is one cell, at any split", async () => {
    write("inner.csv", `a,b\n1,"${numbered(100_000)}"\n2,x\n`);
    expect(await json('[1, 3, 16].map(n => sc.csvFile("inner.csv", n).map(r => r.a).collect())')).toEqual(
      Array(3).fill([1, 2]),
    );
  });

  test("a quote that is never closed is an error", async () => {
    write("open.csv", `a,b\n1,2\n3,"4\n${numbered(9)}`);
    expect(await error('sc.csvFile("open.csv", 4).count()')).toMatch(
      /^error: .*open\.csv line 3: a quote .*closed.*{ quote: "" }/,
    );
    expect(await json('sc.csvFile("open.csv", { quote: "" }).count()')).toBe(11);
  });
});

describe("JSON", () => {
  const RECORDS = [{ a: 1, s: 'x"],\\' }, { a: [2, {}] }];
  const read = (content, options = "{}") => (
    write("t.json", content),
    data(`sc.jsonFile("t.json", ${options}).collect()`)
  );

  test.each([
    ["lines", `${RECORDS.map((record) => JSON.stringify(record)).join("\r\n\n")}\n`],
    ["an array", JSON.stringify(RECORDS)],
    ["an array over lines", `\ufeff\n${JSON.stringify(RECORDS, null, 2)}\n`],
    ["values over lines", RECORDS.map((record) => JSON.stringify(record, null, 2)).join("\n")],
  ])("%s", async (_, content) => {
    expect(await read(content, "7")).toEqual({ value: RECORDS, err: "" });
  });

  test("long integers are exact", async () => {
    const { value } = await read(
      '{"a":9007199254740993,"b":[-9007199254740991,0.12345678901234568],"c":"9007199254740993"}',
    );
    expect(value).toEqual([
      { a: "9007199254740993n", b: [-9007199254740991, 0.12345678901234568], c: "9007199254740993" },
    ]);
  });

  test.each([
    ['{"a":1}\n{"a":}\n{"a":2}\nnope\n', /t\.json line [24]: a record is not JSON/],
    ['[\n{"a":1},\n{"a":\n x},\n{"a":2}]', /t\.json line [34]: a record is not JSON/],
    ['{\n"a":1\n}\n{\n"a":"x\n}\n{\n"a":2\n}', /t\.json line 5: a record is not JSON/],
    [`{"a":1}\n${"[".repeat(1e5)}${"]".repeat(1e5)}\n{"a":2}`, /line 2: .*nested more than 512 deep/],
  ])("a bad record is an error, or is skipped and listed: case %#", async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
    expect(await read(content, '{ badRecords: "skip" }')).toEqual({
      value: [{ a: 1 }, { a: 2 }],
      err: expect.stringMatching(message),
    });
  });

  test.each([
    ['[{"a":1},\n{"a":2}', /line 2: the file is cut short/],
    ['{\n"a":1\n}\n{\n"a":[\n}\n{\n"a":2\n}', /line 4: the record that starts here is never closed/],
    ["[1,\n2,\n]", /line 3: the array has a comma too many/],
    ["[1,\n2]\n[3]", /line 3: there is more after the array/],
  ])("%j is an error", async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });
});

describe("Parquet and Avro", () => {
  test.each(["Parquet", "Avro", "Csv", "Json"])("key=value folders are columns of %s", async (format) => {
    for (const [index, path] of ["year=2023/city=a%2F%C3%BC", "year=2024/city=__HIVE_DEFAULT_PARTITION__"].entries()) {
      await type(`P([{ n: ${index} }], 1).saveAs${format}File("${format}/${path}")`);
    }
    expect(await json(`sc.load("${format}").collect()`)).toEqual([
      { n: 0, year: 2023, city: "a/ü" },
      { n: 1, year: 2024, city: null },
    ]);
  });

  test.each(["parquet", "avro"])("%sFile gives only the columns asked for", async (format) => {
    const path = format[0].toUpperCase() + format.slice(1);
    expect(await json(`[["year"], ["n"]].map(columns => sc.${format}File("${path}", { columns }).first())`)).toEqual([
      { year: 2023 },
      { n: 0 },
    ]);
    expect(await error(`sc.${format}File("${path}", { columns: ["m"] }).count()`)).toMatch(
      /no column "m"; the columns are n, year, city/,
    );
  });

  test("Parquet keeps nested fields of any name apart", async () => {
    const text = '{"s":{"__proto__":{"x":1},"a.b":2,"a":{"b":3},"a%46b":[{"__proto__":4}]},"s.a":5}';
    await type(`P([JSON.parse('${text}')]).saveAsParquetFile("names")`);
    expect(await json('JSON.stringify(sc.parquetFile("names").first())')).toBe(text);
  });

  test("Parquet does not read the other columns", async () => {
    await type('sc.range(0, 999, 1, 1).map(n => ({ first: "text " + n, second: n })).saveAsParquetFile("wide")');
    write("holed.parquet", readFileSync(join(cwd, "wide/part-00000.parquet")).fill(255, 4, 999));
    expect(await json('sc.parquetFile("holed.parquet", { columns: ["second"] }).map(r => r.second).sum()')).toBe(
      498_501,
    );
    expect(await error('sc.parquetFile("holed.parquet").collect()')).toMatch(/holed\.parquet is damaged at offset 4/);
  });
});

describe("load and sniff", () => {
  test.each([
    ["a;b\n1;2\n", "csv"],
    ['{"a":1}\n', "json"],
    ['[\n  {"a":1}\n]', "json"],
    ["Well, it is so.\nThen, we go.\n", "text"],
    ["[INFO] started\n[WARN] slow\n", "text"],
    ["2024-01-01 10:00:00,123 INFO a\n2024-01-01 10:00:01,456 WARN b\n", "text"],
    [Buffer.from("00ff01020304fe", "hex"), "binary"],
  ])("%j is %s, whatever its name", async (content, format) => {
    write("unnamed", gzipSync(content));
    expect(await json('sc.sniff("unnamed")')).toMatchObject({ format, compression: "gzip" });
  });

  test("each guess can be seen, changed and passed back", async () => {
    write("t.csv", "Title\na;b\n1,5;x\n");
    const types = { a: "number", b: "string" };
    expect(await json('sc.sniff("t.csv")')).toEqual({
      format: "csv",
      compression: "none",
      encoding: "utf-8",
      separator: ";",
      quote: '"',
      escape: '"',
      skipSpaces: false,
      header: true,
      skipLines: 1,
      decimal: ",",
      types,
    });
    expect(await data('sc.load("t.csv", sc.sniff("t.csv")).collect()')).toEqual({
      value: [{ a: 1.5, b: "x" }],
      err: "",
    });
    expect(await json('sc.csvFile("t.csv", { ...sc.sniff("t.csv"), types: false }).first()')).toEqual({
      a: "1,5",
      b: "x",
    });
    expect(await json('sc.load("t.csv", { format: "text" }).first()')).toBe("Title");
  });

  test.each([
    ['sc.csvFile("t.csv", { seperator: ";" } as any)', /no option "seperator"/],
    ['sc.csvFile("t.csv", { types: { a: "int" } } as any)', /expected types to be/],
    ['sc.load("t.csv", { layout: "lines" })', /format here is csv, which has no option "layout"/],
    ['sc.parquetFile("t.csv").count()', /t\.csv is not a Parquet file/],
  ])("%s is refused", async (code, message) => {
    expect(await error(code)).toMatch(message);
  });
});

test("each format that the table lists has its code", async () => {
  write("listed.txt", "a\n");
  const [, listed] = /the formats are (.*)/.exec(await error('sc.load("listed.txt", { format: "none" }).count()'));
  const formats = listed.split(", ");
  expect(formats).toContain("parquet");
  const answers = [];
  for (const format of formats) {
    const { out, err } = await type(
      `println(sc.load("listed.txt", { format: "${format}", minPartitions: 1 }).getNumPartitions())`,
    );
    answers.push([format, out || err]);
  }
  // Some formats look into the file as they plan, and then refuse it.
  expect(answers.filter(([, answer]) => !/^1$|listed\.txt is not /.test(answer))).toEqual([]);
});
