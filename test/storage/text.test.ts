import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { CASE_FILES, folder, prompt, ROOT, tshell } from "../support/shell";

const cwd = folder({
  "padded.bin": Buffer.concat([gzipSync("a\n"), Buffer.alloc(300_000), gzipSync("b\n"), Buffer.alloc(9)]),
  "plain.gz": "a\nb",
  "upper.GZ": gzipSync("a\nb"),
  zlib: deflateSync("a\nb"),
  "caret.txt": "x^2\ny",
  "empty.gz": "",
  "some/1.gz": gzipSync("a\n"),
  "some/2.gz": gzipSync("b\n".repeat(5000)).subarray(0, 20),
  "some/3.gz": gzipSync("c\n"),
  "long.txt": `a\n${"x".repeat(5e6)}\r\nb`,
  "titled/1": "title\r\nnames\r\na\r\n",
  "titled/2": "title\nnames\nb\n",
  "noise.bin": Buffer.from(Array.from({ length: 999 }, (_, index) => (index * 37 + 200) % 256)),
});
cpSync(join(ROOT, "test/fixtures/packed"), cwd, { recursive: true });
cpSync(join(CASE_FILES, "by-spark"), cwd, { recursive: true });
const { type, error, data, json } = prompt([], { cwd });

const write = (name, content) => (writeFileSync(join(cwd, name), content), name);

describe("encodings", () => {
  const LINES = ["上 a", "", "😀 é\u0a0d", "last"];

  test.each([
    ["utf-8", true],
    ["utf-16le", true],
    ["utf-16be", true],
    ["utf-16le", false],
    ["utf-16be", false],
    ["utf-32le", true],
    ["utf-32be", false],
  ])("%s, with a mark: %s", async (encoding, addBOM) => {
    const [lines, table, records] = [LINES.join("\r\n"), "a,b\n上,1\n", '{"a":"上"}\n{"a":2}'].map((text, index) =>
      write(`wide-${index}`, iconv.encode(text, encoding, { addBOM })),
    );
    expect(await json(`[1, 2, 5, 99].map(n => sc.textFile("${lines}", n).collect())`)).toEqual(Array(4).fill(LINES));
    expect(
      await json(
        `[sc.wholeTextFiles("${lines}").first()[1], sc.csvFile("${table}", 9).collect(), sc.jsonFile("${records}", 9).collect()]`,
      ),
    ).toEqual([LINES.join("\r\n"), [{ a: "上", b: 1 }], [{ a: "上" }, { a: 2 }]]);
  });

  test.each([
    ["gbk", "姓名,城市\n张三,北京"],
    ["gbk", `${"1,abc\n".repeat(2000)}2,北京市朝阳区`],
    ["gbk", "1,名字1\n2,名字2\n3,名字3"],
    ["big5", "你好，世界\n彈性分散式資料集"],
    ["shift_jis", "名前と住所\nこんにちは、ソ表"],
    ["euc-kr", "안녕하세요\n서울"],
    ["windows-1251", "Привет мир\nМосква"],
    ["cp866", "Привет мир, это проверка\nМосква"],
    ["iso-8859-2", "Příliš žluťoučký kůň\núpěl ďábelské ódy"],
    ["windows-1250", "Zażółć gęślą jaźń\nŁódź"],
    ["windows-1252", "café\nok"],
    ["windows-1252", "Jürgen aus Köln, größer\nSão Paulo, niño, élève"],
    ["windows-1252", "price “5” €\nit’s"],
  ])("%s is detected, case %#", async (encoding, text) => {
    const name = write("legacy", iconv.encode(text, encoding));
    const notice = new RegExp(`^warning: .*legacy is not UTF-8, and is read as ${encoding}\\..*{ encoding }[^\\n]*$`);
    expect(await data(`sc.textFile("${name}", 7).collect()`)).toEqual({
      value: text.split("\n"),
      err: expect.stringMatching(notice),
    });
    expect(await data(`sc.textFile("${name}", { encoding: "${encoding}" }).collect()`)).toEqual({
      value: text.split("\n"),
      err: "",
    });
  });

  test.each([
    ["among good UTF-8", "é上\nà", 8, 2],
    ["far into the file", "plain\n".repeat(50_000), 300_000, 50_001],
  ])("a bad byte %s is U+FFFD, with a warning", async (_, good, offset, line) => {
    const name = write("bad", Buffer.concat([Buffer.from(good), Buffer.of(0xe9, 0x21)]));
    const { value, err } = await data(`sc.textFile("${name}", 3).collect().at(-1)`);
    expect(value).toMatch(/\ufffd!$/);
    expect(err).toMatch(
      new RegExp(`^warning: .*bad line ${line}: .*U\\+FFFD, the first at offset ${offset}\\..*encoding[^\\n]*$`),
    );
  });

  test("an unknown name is refused", async () => {
    expect(await error('sc.textFile("plain.gz", { encoding: "klingon" }).count()')).toMatch(/no encoding "klingon"/);
  });
});

describe("lines", () => {
  test("skipLines holds for each file", async () => {
    expect(
      await json('[1, 30].map(minPartitions => sc.textFile("titled", { skipLines: 2, minPartitions }).collect())'),
    ).toEqual(Array(2).fill(["a", "b"]));
  });

  test("a long line is whole at any split", async () => {
    expect(await json('[1, 7].map(n => sc.textFile("long.txt", n).map(l => l.length).collect())')).toEqual(
      Array(2).fill([1, 5e6, 1]),
    );
  });

  test("zero bytes can be the delimiter", async () => {
    expect(await json(`sc.textFile("${write("list", "a\0b\0c\0")}", { delimiter: "\\0" }).collect()`)).toEqual([
      "a",
      "b",
      "c",
    ]);
  });
});

describe("codecs", () => {
  const LINES = Array.from({ length: 3000 }, (_, index) => `line ${index + 1}`);

  test.each(["two-streams.xz", "two-streams.bz2", "two-frames.lz4", "legacy.lz4", "two-frames.zst", "framed.sz"])(
    "%s, as its own tool writes it",
    async (name) => {
      expect(await data(`sc.textFile("${name}", 3).collect()`)).toEqual({ value: LINES, err: "" });
    },
  );

  test("lz4 blocks that refer to each other", async () => {
    expect(
      await json('sc.textFile("linked.lz4").zipWithIndex().filter(([l, i]) => l === "line " + (i % 7)).count()'),
    ).toBe(30_000);
  });

  test("bzip2 splits at its blocks", async () => {
    const parts = await json('sc.textFile("blocks.bz2", 8).glom().collect()');
    expect(parts.filter(({ length }) => length > 0).length).toBe(3);
    expect(parts.flat()).toEqual(Array(10).fill(LINES).flat());
  });

  test("two xz files can be open in one task", async () => {
    expect(await json('sc.textFile("two-streams.xz").zip(sc.textFile("two-streams.xz")).count()')).toBe(3000);
  });

  test.each([
    ["padded.bin", /is packed with gzip, whatever its name says/],
    ["zlib", /is packed with deflate/],
    ["plain.gz", /is not packed, whatever its name says/],
    ["upper.GZ,empty.gz", /^$/],
  ])("the content of %s decides", async (name, notice) => {
    expect(await data(`sc.textFile("${name}", 4).collect()`)).toEqual({
      value: ["a", "b"],
      err: expect.stringMatching(notice),
    });
  });

  test("text that starts as zlib does is text", async () => {
    expect(await json('sc.textFile("caret.txt").collect()')).toEqual(["x^2", "y"]);
  });

  test.each(["snappy", "lz4"])("Hadoop's %s is known without its extension", async (codec) => {
    write("bare", readFileSync(join(cwd, `text-${codec}/part-00000.${codec}`)));
    expect(await json('sc.textFile("bare").first()')).toBe("line 1");
  });

  test("a cut file fails the job, or is skipped and listed", async () => {
    expect(await error('sc.textFile("some").count()')).toMatch(/^error: .*2\.gz is cut short/);
    const ran = await tshell(["--conf", "spark.files.ignoreCorruptFiles=true", "-e", 'sc.textFile("some").collect()'], {
      cwd,
    });
    expect(ran).toEqual({
      status: 0,
      out: "[ 'a', 'c' ]\n",
      err: expect.stringMatching(/^warning: .*2\.gz is cut short.*skipped/),
    });
  });
});

test.each([
  ["int-text", /is a SequenceFile; read it with sequenceFile/],
  ["parquet", /is a Parquet file; read it with parquetFile/],
  [join(CASE_FILES, "towns.xlsx"), /is an Excel workbook.*read it with excelFile/],
  ["noise.bin", /is binary data; binaryFiles/],
])("textFile says what %s is", async (name, message) => {
  await type('P([1]).saveAsParquetFile("parquet", { overwrite: true })');
  expect(await error(`sc.textFile("${name}").count()`)).toMatch(message);
});
