// Parquet and Avro as other programs write them. fixtures/parquet/make.py wrote the files.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import avsc from "avsc";
import fc from "fast-check";
import { parquetMetadata } from "hyparquet";
import { ByteWriter, parquetWriteBuffer } from "hyparquet-writer";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { describe, expect, test } from "vitest";
import { samples } from "../support/random";
import { folder, prompt, ROOT } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = folder();
cpSync(join(ROOT, "test/fixtures/parquet"), cwd, { recursive: true });
const { type, error, data, json } = prompt([], { cwd });

const bytesOf = (name) => readFileSync(join(cwd, name));
const rowsOf = (name) => data(`sc.load("${name}").collect()`);
const check = async (path) => (await type(`:check ${path}`)).out.replace(/\s+/g, " ");

function write(name, content) {
  mkdirSync(dirname(join(cwd, name)), { recursive: true });
  writeFileSync(join(cwd, name), content);
  return name;
}

const writeParquet = (name, columnData, options = {}) =>
  write(name, Buffer.from(parquetWriteBuffer({ columnData, ...options })));

/** One block of records, not compressed. */
function writeAvro(name, fields, records) {
  const schema = {
    type: "record",
    name: "Row",
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  };
  const encode = (type, value) => avsc.Type.forSchema(type).toBuffer(value);
  const metadata = encode({ type: "map", values: "string" }, { "avro.schema": JSON.stringify(schema) });
  const block = encode("bytes", Buffer.concat(records.map((record) => encode(schema, record))));
  const mark = Buffer.alloc(16, 7);
  return write(
    name,
    Buffer.concat([Buffer.from("Obj\x01"), metadata, mark, encode("long", records.length), block, mark]),
  );
}

/** A copy of a file with its footer changed. */
function withFooter(name, change) {
  const bytes = bytesOf(name);
  const metadata = parquetMetadata(new Uint8Array(bytes).buffer);
  const chunks = metadata.row_groups.flatMap(({ columns }) => columns.map(({ meta_data }) => meta_data));
  for (const chunk of chunks) chunk.statistics = undefined;
  change(metadata, chunks);
  const footer = new ByteWriter();
  writeMetadata(footer, metadata);
  const parts = [
    bytes.subarray(0, -8 - metadata.metadata_length),
    Buffer.from(footer.getBuffer()),
    Buffer.from("PAR1"),
  ];
  return write("changed.parquet", Buffer.concat(parts));
}

describe("values", () => {
  const WORDS = ["", "a", "Köln", "日本語😀", "\ufeffa text that is rather long"];
  const integer = (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : `${value}n`);
  const CELLS = {
    flag: (n) => n % 3 === 0,
    int: (n) => (-1) ** n * n * 14e6,
    unsigned: (n) => (n % 50 === 49 ? integer(2n ** 64n - 1n - BigInt(n)) : n),
    long: (n) => integer((-1n) ** BigInt(n) * 2n ** BigInt(n % 63) + BigInt(n)),
    double: (n) => n / 8,
    word: (n) => WORDS[n % 5],
    text: (n) => `row ${n}${WORDS[Math.floor(n / 30)]}`,
    bytes: (n) => Array(n % 4).fill(n),
    price: (n) => (n * 101 - 5000) / 100,
    wide: (n) => (n % 60 === 59 ? `${n}.${"3".repeat(20)}` : n),
    day: (n) => new Date((n * 1000 - 70_000) * 864e5).toJSON(),
    moment: (n) => new Date((n - 75) * 1e11 - 1).toJSON(),
    time: (n) => n * 1.5,
    wait: (n) => (n - 3) * 1000,
    timers: (n) => [["k", { n, laps: [0.25, null].slice(0, n % 3) }]].slice(0, n % 4),
  };
  const ROWS = Array.from({ length: 150 }, (_, n) =>
    Object.fromEntries(
      Object.entries(CELLS).map(([name, cell], at) => [name, n >= 75 && (n + at) % 7 === 0 ? null : cell(n)]),
    ),
  );

  test.each(["dictionary", "plain", "deltas"])("of each type, in %s pages", async (name) => {
    expect(await rowsOf(`${name}.parquet`)).toEqual({ value: ROWS, err: "" });
  });

  test("damage to any encoding is an error with the path, or leaves all the rows", async () => {
    const paths = ["dictionary", "plain", "deltas"].flatMap((name, seed) => {
      const whole = bytesOf(`${name}.parquet`);
      const changes = samples(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 255 })), byStrength(8, 150), seed);
      return changes.map(([at, bits], n) =>
        write(`${name}-${n}`, whole.with(at % whole.length, whole[at % whole.length] ^ bits)),
      );
    });
    const results = await json(`${JSON.stringify(paths)}.map(path => {
      try { return sc.parquetFile(path, 1).collect().length } catch (error: any) { return error.message } })`);
    expect(results).toEqual(paths.map((path, at) => (results[at] === 150 ? 150 : expect.stringContaining(path))));
  });

  test("random tables come back, whatever their pages", async () => {
    const cells = {
      STRING: fc.oneof(fc.constantFrom(...WORDS), fc.string({ unit: "grapheme" })),
      INT64: fc.oneof(fc.bigInt(-9n, 9n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
      BOOLEAN: fc.boolean(),
    };
    const row = fc.record(Object.fromEntries(Object.entries(cells).map(([name, cell]) => [name, fc.option(cell)])));
    const layout = fc.record({
      pageSize: fc.integer({ min: 20, max: 900 }),
      rowGroupSize: fc.integer({ min: 9, max: 200 }),
    });
    const tables = samples(
      fc.tuple(fc.array(row, { minLength: 1, maxLength: 200, size: "max" }), layout),
      byStrength(8, 100),
      1,
    );
    const paths = tables.map(([rows, options], n) => {
      const columns = Object.keys(cells).map((name) => ({ name, type: name, data: rows.map((each) => each[name]) }));
      return writeParquet(`random-${n}`, columns, options);
    });
    expect(await json(`${JSON.stringify(paths)}.map(path => sc.parquetFile(path, 3).collect())`)).toEqual(
      tables.map(([rows]) =>
        rows.map((each) => ({ ...each, INT64: each.INT64 === null ? null : integer(each.INT64) })),
      ),
    );
  });

  test("a decimal is a number only if that has its digits", async () => {
    const unscaled = fc.tuple(fc.bigInt(-(10n ** 19n), 10n ** 19n), fc.nat(18), fc.nat(18));
    const values = samples(unscaled, 300).map(([n, cut, zeros]) => (n / 10n ** BigInt(cut)) * 10n ** BigInt(zeros));
    const data = values.map((value) => Buffer.from(BigInt.asUintN(128, value).toString(16).padStart(32, "0"), "hex"));
    writeParquet("decimals.parquet", [{ name: "d", type: "BYTE_ARRAY", data }]);
    const path = withFooter("decimals.parquet", ({ schema }) =>
      Object.assign(schema[1], { converted_type: "DECIMAL", precision: 38, scale: 18 }),
    );
    const read = await json(`sc.parquetFile("${path}").map(r => r.d).collect()`);
    for (const [at, value] of values.entries()) {
      const digits = String(value).replace(/^-|0+$/g, "").length;
      if (typeof read[at] === "string") expect([BigInt(read[at].replace(".", "")), digits > 15]).toEqual([value, true]);
      else expect(read[at]).toBe(Number(`${value}e-18`));
    }
    expect(new Set(read.map((value) => typeof value)).size).toBe(2);
  });

  test("bad bytes stay within their cell", async () => {
    const texts = ["caf\xc3", "\xa9s", "caf\xc3\xa9"].map((text) => Buffer.from(text, "latin1"));
    for (const encoding of ["PLAIN", "DELTA_LENGTH_BYTE_ARRAY"]) {
      writeParquet("bad.parquet", [{ name: "s", type: "BYTE_ARRAY", data: texts, encoding }]);
      const path = withFooter("bad.parquet", ({ schema }) => (schema[1].converted_type = "UTF8"));
      expect(await json(`sc.parquetFile("${path}").map(r => r.s).collect()`)).toEqual(["caf\ufffd", "\ufffds", "café"]);
    }
  });

  test.each([3, 200])("%d columns of any name are a row's own fields", async (count) => {
    const names = [
      "__proto__",
      'a"\n${b}',
      "constructor",
      ...Array(count - 3)
        .keys()
        .map((n) => `c${n}`),
    ];
    writeParquet(
      "names.parquet",
      names.map((_, n) => ({ name: `n${n}`, type: "INT32", data: [n] })),
    );
    const path = withFooter("names.parquet", ({ schema }, chunks) =>
      names.forEach((name, n) => (chunks[n].path_in_schema = [(schema[n + 1].name = name)])),
    );
    expect(await json(`sc.parquetFile("${path}").flatMap(Object.entries).collect()`)).toEqual(
      names.map((name, n) => [name, n]),
    );
  });

  test("a UUID is text", async () => {
    const data = ["00112233-4455-6677-8899-aabbccddeeff", null, "f24f9b64-81fa-49d1-b74e-8c09a6e31c56"];
    writeParquet("uuid.parquet", [{ name: "id", type: "UUID", data }]);
    expect(await json('sc.parquetFile("uuid.parquet").map(r => r.id).collect()')).toEqual(data);
  });

  test("a variant gives what is inside it", async () => {
    expect((await rowsOf("variant.parquet")).value).toEqual([
      { v: { a: 1, b: [1.5, "x", null] } },
      { v: 7 },
      { v: null },
    ]);
  });

  test("wide decimals count among the numbers of a summary", async () => {
    const { out } = await type(
      'sc.parquetFile("plain.parquet", 2).filter(r => r.wide !== null && Number(r.wide) < 60).map(r => r.wide).describe()',
    );
    expect(out).toMatch(/value +number +0 +60/);
    expect(out).toMatch(/value +0 .* 59\.33\d* +29\.5\d+/);
    expect((await type(`P([1, "1.${"3".repeat(20)}", "x"]).describe()`)).out).toMatch(/string \| number/);
  });
});

describe("older layouts of lists and maps", () => {
  const ROW = { a: [{ x: 1 }, { x: 2 }], b: [[1, 2], [3]], c: [{ x: 1, y: 2 }], m: [["k", [1]]], n: [1, null] };
  const elementAt = (schema, name, offset = 0) => schema[schema.findIndex((each) => each.name === name) + offset];
  const rename =
    (column, name) =>
    ({ schema }, chunks) => {
      elementAt(schema, column, 1).name = name;
      for (const { path_in_schema: path } of chunks) if (path[0] === column) path[1] = name;
    };
  const annotate =
    (column, converted_type, logical_type = undefined) =>
    ({ schema }) =>
      Object.assign(elementAt(schema, column), { converted_type, logical_type });

  test.each([
    ["as Spark writes them", () => {}, {}],
    ["a group named as Thrift does is the item", rename("a", "a_tuple"), {}],
    ["a group of another name wraps the item", rename("a", "bag"), { a: [1, 2] }],
    ["a group of two fields is the item", rename("c", "list"), {}],
    ["a group whose field is repeated is the item", rename("b", "list"), {}],
    ["only the newer annotation", annotate("a", undefined, { type: "LIST" }), {}],
    ["MAP_KEY_VALUE for MAP", annotate("m", "MAP_KEY_VALUE"), {}],
    ["a repeated field by itself", annotate("c", undefined), { c: { array: ROW.c } }],
  ])("%s", async (_, change, differences) => {
    expect(await rowsOf(withFooter("legacy-lists.parquet", change))).toEqual({
      value: [{ ...ROW, ...differences }],
      err: "",
    });
  });
});

describe("times", () => {
  const [LATEST, EARLIEST] = [8.64e15, -8.64e15].map((time) => new Date(time).toJSON());

  test.each(["calendar-int96.parquet", "calendar-micros.parquet", "calendar.avro"])(
    "Spark's legacy %s",
    async (name) => {
      const { value } = await rowsOf(name);
      // `x` is the time as it was typed in Los Angeles, and `ms` is what Spark made of it.
      const expected = value.map(({ x, ms }) => {
        const t = new Date(ms).toJSON();
        return {
          x,
          ms,
          t,
          l: [t],
          d: new Date(x.slice(0, 10)).toJSON(),
          n: new Date(`${x.replace(" ", "T")}Z`).toJSON(),
        };
      });
      expect([value.length, value]).toEqual([15, expected]);
    },
  );

  test.each([
    ["2.4.8", true, true],
    ["3.0.3", false, true],
    ["3.1.0", false, false],
    [undefined, false, false],
  ])("the calendar of Spark %s", async (version, movesDates, movesInt96) => {
    const entries = { timeZone: "America/Los_Angeles", ...(version && { version }) };
    const path = withFooter("calendar-int96.parquet", (metadata) => {
      metadata.key_value_metadata = Object.entries(entries).map(([key, value]) => ({
        key: `org.apache.spark.${key}`,
        value,
      }));
    });
    const [{ d, t, ms }] = (await rowsOf(path)).value;
    expect([d.startsWith("0001-01-01"), Date.parse(t) === ms]).toEqual([movesDates, movesInt96]);
  });

  test.each(["parquet", "avro"])("Spark's intervals in %s", async (extension) => {
    expect((await rowsOf(`intervals.${extension}`)).value).toEqual([{ d: 93_784_500, y: 14, s: { a: 1, b: [2000] } }]);
  });

  test("infinity is the latest or the earliest Date, with a warning", async () => {
    const { value, err } = await rowsOf("endless.parquet");
    expect(value).toEqual(
      [LATEST, EARLIEST, "2020-01-01T00:00:00.000Z", null].map((day) => ({ day, micros: day, nanos: day })),
    );
    expect(err).toMatch(/endless\.parquet: the column "nanos" holds infinity.*\(2 such cells\)/);
    expect(await rowsOf("last-nanosecond.parquet")).toEqual({
      value: [{ nanos: "2262-04-11T23:47:16.854Z" }],
      err: "",
    });
  });

  test("a year that no Date holds is text, with a warning", async () => {
    expect(await rowsOf("far.parquet")).toEqual({
      value: [{ day: "+5000000-01-02T00:00:00.000Z", micros: "+290000-03-04T05:06:07.800Z" }],
      err: expect.stringMatching(/"day" holds \+5000000-01-02.* outside the range of a Date/),
    });
    expect(await check("far.parquet")).toMatch(/2 problems/);
  });

  test("Avro's are the same", async () => {
    const fields = {
      day: ["int", "date"],
      early: ["long", "timestamp-micros"],
      a: ["int", "time-millis"],
      b: ["long", "time-micros"],
    };
    const schema = Object.fromEntries(
      Object.entries(fields).map(([name, [type, logicalType]]) => [name, { type, logicalType }]),
    );
    expect(await rowsOf(writeAvro("times.avro", schema, [{ day: 2 ** 31 - 1, early: -1, a: 1500, b: 1500 }]))).toEqual({
      value: [{ day: LATEST, early: "1969-12-31T23:59:59.999Z", a: 1500, b: 1.5 }],
      err: expect.stringMatching(/"day" holds infinity/),
    });
  });
});

describe.each(["Parquet", "Avro"])("the parts of a table in %s", (format) => {
  async function table(name, ...rows) {
    const path = `${format}-${name}`;
    for (const [at, row] of rows.entries()) {
      await type(`P([${row}], 1).saveAs${format}File("${path}-${at}", "${at === 0 ? "zstd" : "snappy"}")`);
      write(`${path}/t${at}`, bytesOf(`${path}-${at}/part-00000.${format.toLowerCase()}`));
    }
    return path;
  }

  test("other columns and types are told by a job and by a check", async () => {
    const path = await table("mixed", "{ id: 1, old: 1, s: [{ x: 1 }] }", '{ id: "2", s: [{ x: 1, y: 2 }], new: 2 }');
    const { value, err } = await rowsOf(path);
    expect(value).toEqual([
      { id: 1, old: 1, s: [{ x: 1 }] },
      { id: "2", s: [{ x: 1, y: 2 }], new: 2 },
    ]);
    for (const text of [err, await check(path)]) {
      expect(text).toMatch(/t1 has the column "id" as string, where \S*t0 has it as int/);
      expect(text).toMatch(/t1 has other columns than \S*t0: it lacks old and adds s\[\]\.y, new/);
    }
    expect(await data(`sc.load("${path}", { columns: ["new"] }).collect()`)).toEqual({
      value: [{ new: null }, { new: 2 }],
      err: "",
    });
  });

  test("a wider number is told only by a check, which also names the codecs", async () => {
    const path = await table("wider", "{ a: 1, b: true }", "{ b: false, a: 0.5 }");
    expect((await rowsOf(path)).err).toBe("");
    expect(await check(path)).toMatch(/zstd and snappy.*"a" as double.* 1 problem/);
    expect(await json(`sc.sniff("${path}").compression`)).toBe("zstd");
  });
});

describe("what is not read", () => {
  test("count takes the footer's word, if its counts agree", async () => {
    write("holed.parquet", bytesOf("plain.parquet").fill(255, 5, 999));
    expect(await json('[1, 4].map(n => sc.parquetFile("holed.parquet", n).count())')).toEqual([150, 150]);
    expect(await check("holed.parquet")).toMatch(/damaged at offset 4/);
    const path = withFooter("plain.parquet", (metadata) => {
      metadata.num_rows++;
      metadata.row_groups[0].num_rows++;
    });
    expect(await error(`sc.parquetFile("${path}").count()`)).toMatch(/"flag" lacks some of its 141 values/);
  });

  test("fields that no function uses are skipped", async () => {
    write("no-flags.parquet", bytesOf("plain.parquet").fill(255, 5, 50));
    const rows = 'sc.parquetFile("no-flags.parquet")';
    expect(await json(`${rows}.filter(r => r.time === 3).map(r => [r.text, r.double]).collect()`)).toEqual([
      ["row 2", 0.25],
    ]);
    expect(await error(`${rows}.map(r => r.flag).collect()`)).toMatch(/damaged at offset 4.*"flag"/);
  });

  test("encryption is refused by name", async () => {
    for (const reader of ["load", "parquetFile"]) {
      expect(await error(`sc.${reader}("encrypted-footer.parquet").first()`)).toMatch(/is an encrypted Parquet file/);
    }
    expect(await check("encrypted-footer.parquet")).toMatch(/is an encrypted Parquet file/);
    expect(await error('sc.load("encrypted-column.parquet").first()')).toMatch(
      /encrypted column "secret".*{ columns }/,
    );
    expect(await json('sc.load("encrypted-column.parquet", { columns: ["id"] }).collect()')).toEqual([{ id: 1 }]);
    expect(await json(`sc.sniff("${write("family", "PARENT,CHILD\na,1\n")}").format`)).toBe("csv");
  });
});
