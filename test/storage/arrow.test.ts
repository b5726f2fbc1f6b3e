import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { samples } from "../support/random";
import { folder, prompt, ROOT } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = folder();
cpSync(join(ROOT, "test/fixtures/arrow"), cwd, { recursive: true });
const { type, error, data, json } = prompt([], { cwd });

const bytesOf = (name) => readFileSync(join(cwd, name));

function write(name, content) {
  mkdirSync(dirname(join(cwd, name)), { recursive: true });
  writeFileSync(join(cwd, name), content);
  return name;
}

const LONG = "longer than twelve bytes: é😀";
const day = (text) => `${text}T00:00:00.000Z`;
const around = (first, last) => [first, null, last];

const COLUMNS = {
  null: [null, null, null],
  boolean: around(true, false),
  int8: around(-128, 127),
  uint32: around(0, 2 ** 32 - 1),
  int64: around(-5, `${2n ** 60n}n`),
  uint64: around(5, `${2n ** 64n - 1n}n`),
  half: around(1.5, -65504),
  double: around(0.1, -1e300),
  decimal32: around(1.25, -0.01),
  decimal128: around(1.25, -0.01),
  decimal256: around(1.25, `-${"1234567890".repeat(4)}.50`),
  date32: around(day("2024-02-29"), day("0001-01-01")),
  date64: around(day("2024-02-29"), day("1969-12-31")),
  seconds: around("1970-01-01T00:00:01.000Z", "1969-12-31T23:59:59.000Z"),
  nanos: around("1970-01-01T00:00:00.001Z", "1969-12-31T23:59:59.999Z"),
  time32: around(1000, 86_399_000),
  time64: around(1.5, 0),
  duration: around(1.5, -1),
  interval: around({ months: 1, days: 2, milliseconds: 3 }, { months: 0, days: 0, milliseconds: 0 }),
  string: around("", LONG),
  largeString: around("a", LONG),
  stringView: around("short", LONG),
  binary: around([0, 255], []),
  binaryView: around([1], Array(13).fill(0)),
  fixed: around([97, 98], [99, 100]),
  uuid: around("00000000-0000-0000-0000-000000000001", "ffffffff-ffff-ffff-ffff-ffffffffffff"),
  list: around([[1], null, []], []),
  fixedList: around([1, null], [3, 4]),
  listView: around([8, 9], [7, 8]),
  map: around(
    [
      [1, "a"],
      [2, null],
    ],
    [],
  ),
  struct: around({ ["__proto__"]: 1, s: "x" }, { ["__proto__"]: null, s: null }),
  dictionary: around("x", "y"),
  dictionaries: around(["x", "x"], ["y"]),
  runs: [[1], [1], null],
  sparse: around(1, "c"),
  dense: around(3, "c"),
};
const ROWS = [0, 1, 2].map((row) =>
  Object.fromEntries(Object.entries(COLUMNS).map(([name, cells]) => [name, cells[row]])),
);
const TYPED = ["types.arrow", "types-lz4.feather", "types-zstd.arrows"];

describe("values", () => {
  test.each(TYPED)("%s has every type, at any partition count", async (name) => {
    expect(await data(`[1, 50].map(n => sc.load("${name}", n).collect())`)).toEqual({ value: [ROWS, ROWS], err: "" });
  });

  test("what Polars writes", async () => {
    expect(await json('sc.load("polars.arrow").collect()')).toEqual([{ n: `${-(2n ** 100n)}n`, s: LONG, c: "x" }]);
  });

  test("rows do not share what a run holds", async () => {
    expect(await json('sc.load("types.arrow").map(r => r.runs?.push(0) ?? 0).collect()')).toEqual([2, 2, 0]);
  });

  test("a time that no Date holds is text, with a warning", async () => {
    expect(await data('sc.load("far.arrow").first().at')).toEqual({
      value: expect.stringMatching(/^\+35680317-/),
      err: expect.stringMatching(/"at"/),
    });
  });

  test("a batch that is larger than what a reader holds at once", async () => {
    const lengthAt = "i % 10 === 0 ? undefined : i < 99_700 ? i % 50 : 20_000";
    const isRight = `([r, i]) => r.text?.length === (${lengthAt}) && r.view === "edcba"[i % 5].repeat(40)`;
    expect(await json(`sc.load("large.arrow", 1).zipWithIndex().filter(${isRight}).count()`)).toBe(100_000);
  });
});

describe("files and streams", () => {
  const stream = bytesOf("replaced.arrows");

  test.each([
    ["deltas.arrow", "abca"],
    ["replaced.arrows", "abcazy"],
    ["old.arrows", "ab"],
    [write("unended.arrows", stream.subarray(0, -8)), "abcazy"],
    [write("joined.arrows", Buffer.concat([stream, stream])), "abcazyabcazy"],
    [write("stream.gz", gzipSync(stream)), "abcazy"],
  ])("%s keeps its dictionaries right", async (name, words) => {
    const read = `sc.arrowFile("${name}", n).map(r => r.word).collect().join("")`;
    expect(await json(`[1, 3, 40].map(n => ${read})`)).toEqual([words, words, words]);
  });

  test("batches go to different partitions", async () => {
    const filled = "sc.load(name, 20).glom().filter(rows => rows.length > 0).count()";
    expect(await json(`["deltas.arrow", "replaced.arrows"].map(name => ${filled})`)).toEqual([2, 3]);
  });

  test("columns are chosen, come from folders, and have types at the prompt", async () => {
    write("parts/year=2024/a.feather", bytesOf("types-lz4.feather"));
    expect((await type('sc.arrowFile("parts", { columns: ["year", "largeString"] }).first()')).out).toMatch(
      /: \{ year: number; largeString: string \| null \} = \{ year: 2024, largeString: 'a' \}/,
    );
    expect(await json('sc.sniff("parts")')).toEqual({
      format: "arrow",
      compression: "lz4",
      columns: [...Object.keys(COLUMNS), "year"],
    });
    expect(await json('sc.load("parts").count()')).toBe(3);
    expect(await json('sc.load("twice.arrow", { columns: ["b"] }).collect()')).toEqual([{ b: 3 }]);
  });

  test("a check finds parts that differ, and one that is cut", async () => {
    write("checked/data-1.arrow", bytesOf("deltas.arrow"));
    write("checked/data-2.arrow", bytesOf("polars.arrow"));
    write("checked/data-3.arrow", bytesOf("deltas.arrow").subarray(0, 300));
    const { out } = await type(":check checked");
    expect(out).toMatch(/Arrow · /);
    expect(out).toMatch(/data-2\.arrow.*lacks word/s);
    expect(out).toMatch(/data-3\.arrow is cut short/);
  });
});

describe("faults", () => {
  test.each([
    [`sc.load("${write("one.feather", "FEA1\0\0\0\0FEA1")}")`, /is a Feather file of version 1; /],
    [`sc.arrowFile("${write("text.arrow", "a,b\n1,2\n")}")`, /text\.arrow is not an Arrow file/],
    [
      `sc.load("${write("file.gz", gzipSync(bytesOf("types.arrow")))}")`,
      /is an Arrow file inside gzip; unpack it first/,
    ],
    ['sc.textFile("replaced.arrows")', /it is an Arrow file; read it with arrowFile/],
    ['sc.load("twice.arrow")', /cannot be read: it has two fields named "a"/],
    ['sc.load("deltas.arrow", { columns: ["wort"] })', /there is no column "wort"; the columns are word/],
  ])("%s", async (rdd, message) => {
    expect(await error(`${rdd}.collect()`)).toMatch(message);
  });

  /** For each content: its rows, or the error's message. */
  async function outcomes(contents, prefix) {
    const paths = contents.map((content, index) => write(`${prefix}/${index}`, content));
    const attempt =
      "path => { try { return sc.arrowFile(path, 1).collect() } catch (e) { return (e as Error).message } }";
    const all = [];
    while (paths.length > 0) all.push(...(await json(`${JSON.stringify(paths.splice(0, 200))}.map(${attempt})`)));
    return all;
  }

  const NAMED =
    /\/\d+ (is damaged at offset|is cut short at offset|cannot be read:|is not an Arrow file|is in a version|is a big-endian)/;
  const place = fc.noBias(fc.nat(2 ** 20));

  test("a file that is cut anywhere is an error, and a stream too unless that is between messages", async () => {
    const cuts = samples(fc.tuple(fc.constantFrom(...TYPED), place), byStrength(40, 600));
    const contents = cuts.map(([name, at]) => bytesOf(name).subarray(0, 1 + (at % (bytesOf(name).length - 1))));
    for (const [index, outcome] of (await outcomes(contents, "cut")).entries()) {
      if (typeof outcome === "string") expect(outcome).toMatch(/is cut short|is not an Arrow file/);
      else expect([cuts[index][0], outcome]).toEqual(["types-zstd.arrows", outcome.length > 0 ? ROWS : []]);
    }
  });

  test("a changed byte gives as many rows as before, or an error that names the file", async () => {
    const byte = fc.oneof(fc.constantFrom(0, 1, 127, 128, 255), fc.nat(255));
    const changes = samples(fc.tuple(fc.constantFrom(...TYPED), place, byte), byStrength(100, 1000));
    const contents = changes.map(([name, at, value]) => {
      const content = bytesOf(name);
      content[at % content.length] = value;
      return content;
    });
    const results = await outcomes(contents, "changed");
    for (const outcome of results) {
      if (typeof outcome !== "string") expect(outcome).toHaveLength(3);
      else
        expect([
          outcome.match(NAMED) ? "named" : outcome,
          /undefined|Cannot read|out of range/.test(outcome) && outcome,
        ]).toEqual(["named", false]);
    }
    expect(results.filter((outcome) => typeof outcome === "string").length).toBeGreaterThan(results.length / 10);
  });
});
