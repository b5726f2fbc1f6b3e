// Seeded: a reader's records depend on neither the partitions nor the buffers, and damage never passes unnoticed.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { samples } from "../support/random";
import { CASE_FILES, folder, prompt, ROOT } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = folder();
const { type, json } = prompt([], { cwd, patience: byStrength(40_000, 300_000) });

/** Partition counts and buffer sizes. */
const WAYS = [
  [1, 0],
  [2, 1],
  [5, 7],
  [23, 64],
];

/** `read` is code over `path` and `minPartitions`. Each file has to give its records in every way. */
async function expectInEveryWay(files, read, ways = WAYS) {
  const directory = folder(Object.fromEntries(files.map(([content], index) => [index, content])));
  const results =
    await json(`[...Array(${files.length}).keys()].map(i => ${JSON.stringify(ways)}.map(([minPartitions, size]) => {
    const path = "${directory}/" + i; sc.hadoopConfiguration.set("io.file.buffer.size", size);
    return ${read}.collect() }))`);
  await type('sc.hadoopConfiguration.unset("io.file.buffer.size")');
  for (const [index, [, records]] of files.entries())
    expect(results[index], `file ${index}`).toEqual(ways.map(() => records));
}

const textsOf = (pieces, count) =>
  samples(fc.array(fc.constantFrom(...pieces), { minLength: 4, maxLength: 40, size: "max" }), count).map((parts) =>
    parts.join(""),
  );
const cut = (text, at) => text.split(at).filter((part, index, all) => part !== "" || index < all.length - 1);

describe("any partition count and buffer size gives the same", () => {
  test.each(["utf-8", "utf-16le", "utf-16be", "gb18030"])("lines, in %s", async (encoding) => {
    const files = textsOf(["\n", "\r", "\r\n", "a", "é", "上", "😀"], byStrength(6, 24)).map((text) => [
      iconv.encode(text, encoding),
      cut(text, /\r\n|\r|\n/).slice(2),
    ]);
    await expectInEveryWay(files, `sc.textFile(path, { minPartitions, skipLines: 2, encoding: "${encoding}" })`);
  });

  test("long lines, plain or packed", async () => {
    const texts = textsOf(["\n", "\r", "\r\n", "上", "X"], byStrength(5, 12));
    const files = texts.flatMap((text) =>
      [String, gzipSync].map((pack) => [pack(text.replaceAll("X", "x".repeat(20_000))), cut(text, /\r\n|\r|\n/)]),
    );
    await expectInEveryWay(files, 'sc.textFile(path, minPartitions).map(l => l.replaceAll("x".repeat(20000), "X"))', [
      [1, 0],
      [3, 999],
      [17, 0],
    ]);
  });

  test.each(["#|", "##", "#a#", "上"])("records that end at %s", async (delimiter) => {
    const files = textsOf(["#", "#", "|", "a", "上", delimiter], byStrength(8, 30)).map((text) => [
      text,
      cut(text, delimiter).slice(1),
    ]);
    await expectInEveryWay(files, `sc.textFile(path, { minPartitions, skipLines: 1, delimiter: "${delimiter}" })`);
  });

  test("lines with their offsets", async () => {
    const files = textsOf(["\n", "\r\n", "a", "b"], 8).map((text) => [
      text,
      [...text.matchAll(/(?<=^|\n)(?!$)[ab]*/g)].map((line) => [line.index, line[0]]),
    ]);
    await expectInEveryWay(files, 'sc.hadoopFile(path, "TextInputFormat", minPartitions)');
  });

  test.each(['"', "\\"])("CSV rows, with %s before quotes", async (escape) => {
    const cell = fc
      .array(fc.constantFrom("a", "上", ",", '"', "\n", "\r\n", "\\", ',"'), { minLength: 1, maxLength: 5 })
      .map((parts) => parts.join(""));
    const written = (text) =>
      /^[^",\r\n][^,\r\n]*$/.test(text) ? text : `"${text.replace(escape === '"' ? /"/g : /["\\]/g, `${escape}$&`)}"`;
    const files = samples(
      fc.array(fc.record({ x: cell, y: cell }), { minLength: 1, maxLength: 9 }),
      byStrength(12, 40),
    ).map((rows, index) => {
      const text = ["x,y", ...rows.map(({ x, y }) => `${written(x)},${written(y)}`)].join(index % 2 ? "\n" : "\r\n");
      return [index % 3 ? text : iconv.encode(text, "utf-16"), rows];
    });
    await expectInEveryWay(
      files,
      `sc.csvFile(path, { minPartitions, separator: ",", header: true, skipLines: 0, escape: ${JSON.stringify(escape)} })`,
    );
  });

  test("JSON records", async () => {
    const tables = samples(
      fc.array(fc.record({ a: fc.jsonValue({ maxDepth: 2, stringUnit: "grapheme" }) }), { minLength: 1, maxLength: 6 }),
      byStrength(5, 16),
    );
    const layouts = [
      (rows) => rows.map((row) => JSON.stringify(row)).join("\n"),
      (rows) => JSON.stringify(rows, null, 1),
    ];
    // A double that prints as a long integer is read as one.
    const plain = tables.map((rows) =>
      JSON.parse(JSON.stringify(rows), (_, value) => (Math.abs(value) > 2 ** 53 ? 0 : value)),
    );
    await expectInEveryWay(
      plain.flatMap((rows) => layouts.map((layout) => [layout(rows), rows])),
      "sc.jsonFile(path, minPartitions)",
    );
  });

  // Each count is enough for more than one block.
  test.each([
    ['saveAsTextFile(path, "bzip2")', "textFile", "Number(r.slice(1, r.indexOf(',')))", 45_000],
    ['saveAsCsvFile(path, "bzip2")', "csvFile", "r._1", 45_000],
    ["saveAsSequenceFile(path)", "sequenceFile", "r[0]", 12_000],
    ['saveAsSequenceFile(path, "lz4")', "sequenceFile", "r[0]", 60_000],
    ['saveAsSequenceFile(path, { codec: "snappy", compressionType: "record" })', "sequenceFile", "r[0]", 8000],
    ["saveAsObjectFile(path)", "objectFile", "r[0]", 12_000],
    ["saveAsAvroFile(path)", "avroFile", "r._1", 12_000],
    ["saveAsParquetFile(path)", "parquetFile", "r._1", 110_000],
  ])("records after %s", async (save, reader, key, enough) => {
    const count = byStrength(enough, save.includes("record") ? 20_000 : 110_000);
    await type(
      `{ const path = "${folder()}/out"; sc.range(0, ${count}, 1, 1).map(n => [n, "row " + n * n]).${save}; globalThis.path = path }`,
    );
    const results = await json(`[[1, 0], [3, 4099], [${byStrength(9, 13)}, 0]].map(([minPartitions, size]) => {
      sc.hadoopConfiguration.set("io.file.buffer.size", size);
      const parts = sc.${reader}(globalThis.path, minPartitions).map(r => ${key}).glom().collect(), keys = parts.flat();
      return [keys.length, keys.every((key, index) => key === index), parts.filter(part => part.length).length > 1] })`);
    expect(results).toEqual([
      [count, true, false],
      [count, true, expect.anything()],
      [count, true, true],
    ]);
  });

  test("records of one length", async () => {
    await expectInEveryWay(
      [["abcdefghijklmno", ["abc", "def", "ghi", "jkl", "mno"]]],
      "sc.binaryRecords(path, 3, { minPartitions }).map(r => String.fromCharCode(...r))",
    );
  });
});

describe("damage", () => {
  const DAMAGES = byStrength(20, 50);
  cpSync(join(ROOT, "test/fixtures/packed"), cwd, { recursive: true });
  cpSync(join(CASE_FILES, "by-spark"), cwd, { recursive: true });

  /**
   * Cuts and changes a file in many places. Each read has to fail with the path, or give what `isSound` accepts of
   * the whole file's records and its own.
   */
  async function expectNoticed(path, reader, isSound) {
    const whole = readFileSync(path);
    const places = samples(
      fc.oneof(fc.nat(whole.length - 1), fc.nat(Math.min(199, whole.length - 1))),
      DAMAGES,
      whole.length,
    ).map((at, index) => (index % 3 ? at : Math.floor((whole.length * index) / DAMAGES)));
    const variants = places.map((at, index) =>
      index % 4 === 0
        ? ["cut", whole.subarray(0, at + 16 < whole.length ? at + 16 : whole.length - 1)]
        : ["changed", whole.map((byte, each) => (each === at ? byte ^ [1, 0x80, 0xff][index % 3] : byte))],
    );
    const extension = /\.[.\w]+$/.exec(path)?.[0] ?? "";
    const directory = folder(
      Object.fromEntries(
        [whole, ...variants.map(([, bytes]) => bytes)].map((bytes, index) => [`f${index}${extension}`, bytes]),
      ),
    );
    const [expected, ...results] = await json(`[...Array(${DAMAGES + 1}).keys()].map(i => {
      try { return sc.${reader}("${directory}/f" + i + "${extension}", 3).collect() } catch (error) { return error.message } })`);
    expect(expected).toBeInstanceOf(Array);
    for (const [index, result] of results.entries()) {
      const label = `${variants[index][0]} at ${places[index]}`;
      if (typeof result === "string") expect(result, label).toContain(`/f${index + 1}`);
      else expect(isSound(expected, result, variants[index][0], places[index]), label).toBe(true);
    }
  }

  const isSame = (expected, result) => JSON.stringify(expected) === JSON.stringify(result);
  /** Without checksums a value may change, but no record may go missing. */
  const isAsLong = (expected, result, kind) =>
    kind === "cut" ? isSame(expected, result) : expected.length === result.length;

  test.each([
    "blocks.bz2",
    "two-streams.bz2",
    "two-frames.lz4",
    "two-frames.zst",
    "two-streams.xz",
    "framed.sz",
    "tree.tar.gz",
  ])("to %s", (name) =>
    expectNoticed(join(cwd, name), "textFile", (expected, result, kind) =>
      // A cut just between two streams leaves a sound file.
      isSame(
        kind === "cut" && name.startsWith("two") && result.length === 1500 ? expected.slice(0, 1500) : expected,
        result,
      ),
    ),
  );

  test.each(["tree.zip", "tree.tar"])("to %s", (name) =>
    expectNoticed(join(cwd, name), "wholeTextFiles", (expected, result) => expected.length === result.length),
  );

  test.each([
    ["saveAsObjectFile(path)", "objectFile", isSame],
    ['saveAsSequenceFile(path, "gzip")', "sequenceFile", isAsLong],
    ['saveAsSequenceFile(path, "snappy")', "sequenceFile", isAsLong],
    ['saveAsSequenceFile(path, "lz4")', "sequenceFile", isAsLong],
    // Nothing marks the end of such a file, so a cut between two records cannot show.
    [
      "saveAsSequenceFile(path)",
      "sequenceFile",
      (expected, result, kind) =>
        kind === "cut" ? isSame(expected.slice(0, result.length), result) : isAsLong(expected, result),
    ],
    ['saveAsAvroFile(path, "none")', "avroFile", isAsLong],
    ['saveAsAvroFile(path, "snappy")', "avroFile", isAsLong],
    ['saveAsParquetFile(path, "none")', "parquetFile", isAsLong],
  ])("after %s", async (save, reader, isSound) => {
    const path = join(folder(), "out");
    await type(
      `{ const path = "${path}"; sc.range(0, 40, 1, 1).map(n => ["key " + n, new Map([["k" + n % 3, n]])]).${save} }`,
    );
    await expectNoticed(join(path, readdirSync(path).at(-1)), reader, isSound);
  });

  test("to a JSON array", async () => {
    const directory = folder({
      "a.json": JSON.stringify(
        Array.from({ length: 30 }, (_, n) => ({ n, s: ["x"] })),
        null,
        1,
      ),
    });
    await expectNoticed(join(directory, "a.json"), "jsonFile", isAsLong);
  });

  test("to CSV", async () => {
    const directory = folder({ "a.csv": `a,b\n${'1,"x\ny"\n'.repeat(30)}` });
    await expectNoticed(
      join(directory, "a.csv"),
      "csvFile",
      (_, result, __, at) => result.length >= Math.floor((at - 4) / 8),
    );
  });
});
