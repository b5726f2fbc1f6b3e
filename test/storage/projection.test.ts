// Seeded: a stage that reads only some fields of a table gets the values, warnings and errors that it would get from whole rows.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import avro from "avsc";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { samples } from "../support/random";
import { folder, prompt } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = folder();
const { type, data } = prompt([], { cwd, patience: byStrength(40_000, 300_000) });

const oneOf = fc.constantFrom;
const listOf = (item, minLength, maxLength) => fc.array(item, { minLength, maxLength, size: "max" });
const mostly = (usual, rare, weight = 8) => fc.oneof({ arbitrary: usual, weight }, { arbitrary: rare, weight: 1 });

let written = 0;
function write(content) {
  writeFileSync(join(cwd, `file${++written}`), content);
  return `file${written}`;
}

/** Tells apart what JSON would not. */
const SHOW = `(_, v) => v === undefined ? "(undefined)" : Object.is(v, -0) ? "(-0)" : v instanceof Map ? [...v]
  : typeof v === "bigint" || (typeof v === "number" && !isFinite(v)) ? "(" + v + ")" : v`;

/** For each file, the records or the error; and all warnings. `read` is code over `path`. */
const outcome = (paths, read) =>
  data(`${JSON.stringify(paths)}.map(path => {
    try { return JSON.stringify(${read}.collect(), ${SHOW}) } catch (error) { return "failed: " + (error as Error).message } })`);

/** A step that passes the row on hides from the reader what is used. */
async function expectSameAsWhole(paths, read, fields) {
  const step = `map((r: any) => [${fields.map((name) => `r?.[${JSON.stringify(name)}]`)}])`;
  const whole = await outcome(paths, `${read}.map(r => r).${step}`);
  expect(await outcome(paths, `${read}.${step}`)).toEqual(whole);
  return whole;
}

describe("JSON", () => {
  const space = mostly(fc.constant(""), oneOf(" ", "\t", "  "), 4);
  const spaced = (item) => fc.tuple(space, item, space).map((parts) => parts.join(""));
  const name = mostly(
    oneOf('"a"', '"b"', '"c"', '"ab"', '"é"', '"a.c"'),
    oneOf('"\\u0061"', '""', '"a\\""', '"abc"'),
    20,
  );
  const numbers = ["0", "-0", "7", "-1.5", "1e3", "2E-2", "1e999", "9007199254740993", "-123456789012345678", "NaN"];
  const texts = ['""', '"x"', '"12"', '"上😀"', '"\\"a\\":1,"', '"\\\\"', '"\\u00e9\\n"', '"}"', '"1234567890123456"'];
  const scalar = mostly(oneOf(...numbers, ...texts, "null", "true", "false"), fc.constant("-Infinity"), 50);
  const objectOf = (item, most) =>
    listOf(fc.tuple(spaced(name), spaced(item)), 0, most).map((all) => `{${all.map((member) => member.join(":"))}}`);
  const valueOf = (depth) => {
    if (depth === 0) return scalar;
    const item = valueOf(depth - 1);
    return mostly(
      scalar,
      fc.oneof(
        objectOf(item, 3),
        listOf(spaced(item), 0, 3).map((all) => `[${all}]`),
      ),
      2,
    );
  };
  const record = spaced(mostly(objectOf(valueOf(5), 5), valueOf(1), 30));
  const damaged = fc
    .tuple(
      record,
      fc.nat(),
      fc.nat(1),
      oneOf("", ",", ", ", '"', "\\", "}", "]", "{", "0", ".", "e", "-", ":", "\x01", "\xa0"),
    )
    .map(([text, place, cut, added]) => [...text].toSpliced(place % text.length, cut, added).join(""));
  const filesOf = (line, joined) =>
    samples(listOf(line, 100, 200), byStrength(6, 100)).map((all) => write(joined(all)));

  test.each([[["a"]], [["é", "a", "b", "a.c", 'a"', "", "lacking"]], [[]]])("lines, reading %j", async (fields) => {
    const paths = filesOf(mostly(record, damaged, 2), (lines) => lines.join(lines.length % 2 ? "\n" : "\r\n"));
    const { err } = await expectSameAsWhole(
      paths,
      'sc.jsonFile(path, { layout: "lines", badRecords: "skip" })',
      fields,
    );
    expect(err).toMatch(/not JSON/);
  });

  test("a bad record is an error, wherever its fault is", async () => {
    const faults = [
      "[1,]",
      '{"c":1,}',
      "01",
      "1.",
      '"\\x"',
      '"\t"',
      "tru",
      "[1}",
      "1,",
      `${"[".repeat(600)}${"]".repeat(600)}`,
    ];
    const paths = faults.map((fault) => write(`{"a":1,"b":[[2]]}\n{"a":2,"b":3}\n{"a":3,"b":${fault}}\n`));
    const { value } = await expectSameAsWhole(paths, "sc.jsonFile(path, 1)", ["a"]);
    expect(value).toEqual(faults.map(() => expect.stringMatching(/^failed: .*line 3.*not JSON/s)));
  });

  test("the items of an array, with types", async () => {
    const paths = filesOf(record, (items) => `[{"a":{"c":1}},${items.join(",\n").replaceAll('":{', '":\n{')}]`);
    const read = 'sc.jsonFile(path, { layout: "array", types: { "a.c": "number" }, nullValues: ["x"] })';
    const { value, err } = await expectSameAsWhole(paths, read, ["a", "a.c", "b"]);
    expect(value.join()).not.toMatch(/failed/);
    expect(err).toMatch(/a\.c/);
  });
});

describe("CSV", () => {
  const TYPES = 'header: true, types: { n: "number", day: "date", a: "string", b: "string" }';
  const filesOf = (escape, oddCell) => {
    const inside = listOf(oneOf("x", " ", ",", "é", "😀", "\n", "\r\n", `${escape}"`, '""', "\\\\", "\\n"), 0, 4);
    const text = fc.oneof(
      oneOf("", "x", " y ", "上", "😀", "\\", "NA"),
      inside.map((parts) => `"${parts.join("")}"`),
    );
    const number = oneOf("1", "-2.5", '"3"', " 4", "", '""', '" "', "NA", "x");
    const day = oneOf("2024-03-04", '"2024-03-04T10:15:00Z"', "", "soon");
    const whole = fc.tuple(mostly(text, oddCell, 150), number, text, day);
    const row = mostly(
      whole,
      fc.oneof(
        whole.map((cells) => [...cells, "more"]),
        oneOf(["x"], [], ["a", "n", "b", "day"]),
      ),
    );
    const ended = fc.tuple(row, oneOf("\n", "\r\n", "\r")).map((parts) => parts.join(""));
    return samples(listOf(ended, 30, 80), byStrength(5, 100)).map((rows) => `a,n,b,day\n${rows.join("")}`);
  };
  const oddCell = oneOf('5" disk', '"a"b', ' "a"', '"a" ');

  test.each(['"', "\\"])("with %s for the escape", async (escape) => {
    const paths = filesOf(escape, oddCell).map(write);
    const read = `sc.csvFile(path, { ${TYPES}, separator: ",", escape: ${JSON.stringify(escape)}, nullValues: ["NA"] })`;
    const { value, err } = await expectSameAsWhole(paths, read, ["day", "n", "b", "_c4"]);
    expect(value.join()).not.toMatch(/failed/);
    expect(err).toMatch(/soon/);
  });

  test("a quoted cell does not hide the spaces after separators", async () => {
    const { value } = await data(`sc.csvFile("${write('"a", b\n"x", y\n"z", w\n')}", { header: true }).first()`);
    expect(value).toEqual({ a: "x", b: "y" });
  });

  // A space before a cell keeps it from being read in place.
  test("times and long fractions read in place are those read with care", async () => {
    const fraction = oneOf("", ".", ".5", ".25", ".125", ".125000", ".1251");
    const zone = oneOf("", "Z", "+02", "-09:30", "+0530", "+1x", "+01:x0", "Zx", " UTC");
    const time = fc.tuple(oneOf("1969-12-31T23:59:59", "2024-02-29 00:00:00", "2024-02-30 00:00:00"), fraction, zone);
    const digits = fc.stringMatching(/^-?[1-9]\d{0,3}\.\d{12,16}$/);
    const rows = samples(
      fc.tuple(
        time.map((parts) => parts.join("")),
        digits,
      ),
      400,
    );
    const read = async (before) => {
      // The first MiB settles the types.
      const path = write(
        `t,n\n${"2024-01-01,1.5\n".repeat(75_000)}${rows.map((row) => row.map((cell) => before + cell)).join("\n")}`,
      );
      const trimmed = "map(r => Object.values(r).map((v: unknown) => typeof v === 'string' ? ['text', v.trim()] : v))";
      return (
        await data(
          `sc.csvFile("${path}", { skipSpaces: false, types: { t: "date" } }).${trimmed}.zipWithIndex().filter(([, at]) => at >= 75_000).keys().collect()`,
        )
      ).value;
    };
    const inPlace = await read("");
    expect(inPlace).toEqual(await read(" "));
    expect(new Set(inPlace.flat().map((cell) => typeof cell))).toEqual(new Set(["string", "number", "object"]));
  });

  // Cells are found in the bytes only where the separator is one byte.
  test.each([
    ['"', false],
    ["\\", true],
  ])("any separator gives the same rows, with %s for the escape", async (escape, skipSpaces) => {
    const files = filesOf(escape, oddCell);
    const readWith = async (separator) => {
      const paths = files.map((text) => write(text.replaceAll(",", separator)));
      const options = JSON.stringify({ separator, escape, skipSpaces, quote: '"', minPartitions: 1 });
      const { value, err } = await outcome(paths, `sc.csvFile(path, { ${TYPES}, ...${options} })`);
      return [...value, err].map((text) => text.replaceAll(separator, ",").replace(/file\d+/g, "file"));
    };
    expect(await readWith(",")).toEqual(await readWith("¦"));
  });
});

test("Avro", async () => {
  const inner = { type: "record", name: "Inner", fields: [{ name: "tags", type: { type: "array", items: "string" } }] };
  const columns = {
    text: [["null", "string"], fc.option(fc.string({ unit: "grapheme" }))],
    inner: [inner, fc.record({ tags: fc.array(fc.string()) })],
    whole: ["long", fc.oneof(fc.integer(), fc.integer({ min: -(2 ** 50), max: 2 ** 50 }))],
    again: [{ type: "map", values: "Inner" }, fc.dictionary(oneOf("k", "é"), fc.constant({ tags: ["t"] }))],
    fixed: [{ type: "fixed", name: "Two", size: 2 }, fc.constant(Buffer.from("ab"))],
    time: [
      ["null", { type: "long", logicalType: "timestamp-millis" }],
      fc.option(fc.integer({ min: -1e12, max: 1e13 })),
    ],
    real: ["double", fc.double({ noNaN: true, noDefaultInfinity: true, min: 1 })],
  };
  const entries = Object.entries(columns);
  const schema = { type: "record", name: "Row", fields: entries.map(([name, [type]]) => ({ name, type })) };
  const rows = samples(fc.record(Object.fromEntries(entries.map(([name, [, cell]]) => [name, cell]))), 200);
  const encoder = new avro.streams.BlockEncoder(schema as never, { blockSize: 999 });
  for (const row of rows) encoder.write(row);
  const bytes = Buffer.concat(await encoder.end().toArray());
  const spoilt = samples(fc.integer({ min: 999, max: bytes.length - 1 }), byStrength(4, 100)).map((at) =>
    Buffer.from(bytes).fill(0x7f, at, at + 1),
  );
  const paths = [bytes, ...spoilt].map(write);
  await expectSameAsWhole(paths, "sc.avroFile(path)", ["again", "fixed", "time"]);
  const { value } = await expectSameAsWhole(paths.slice(0, 1), "sc.avroFile(path)", ["real", "text", "whole", "time"]);
  const expected = rows.map(({ real, text, whole, time }) => [
    real,
    text,
    whole,
    time === null ? null : new Date(time),
  ]);
  expect(value).toEqual([JSON.stringify(expected)]);
});

test.each([
  ["csvFile", "a,n\nx,1\ny,many\nz,3\n"],
  ["jsonFile", '{"a":"x","n":1}\n{"a":"y","n":"many"}\n{"a":"z","n":3}\n'],
])("%s warns of a stray cell only if its column is read, and an error shows the whole row", async (reader, content) => {
  const rdd = `sc.${reader}("${write(content)}", { types: { n: "number" } })`;
  expect(await data(`${rdd}.map(r => r.a).collect()`)).toEqual({ value: ["x", "y", "z"], err: "" });
  expect((await data(`${rdd}.map(r => r.n).collect()`)).err).toMatch(/many/);
  const { err } = await type(`${rdd}.map(r => { if (r.a === "z") throw new Error("no"); return 1 }).collect()`);
  expect(err).toMatch(/a: 'z', n: 3/);
});
