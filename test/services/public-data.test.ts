// Files that other people's software wrote. They are not part of the project, so these tests may have to be skipped.
import { execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { prompt, ROOT, valueOf } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = process.env.TSHELL_PUBLIC_DATA ?? join(ROOT, "../shared/public-data");
const { data, json } = prompt([], { cwd });
const text = (path) => readFileSync(join(cwd, path), "utf8");
const named = (directory, pattern) =>
  readdirSync(join(cwd, directory))
    .filter((name) => pattern.test(name))
    .map((name) => `${directory}/${name}`);

beforeEach(({ skip }) =>
  skip(!existsSync(cwd), "the public test data is not here; TSHELL_PUBLIC_DATA names its folder"),
);

test("SequenceFiles", async () => {
  const bytes = (word) => [...Buffer.from(word)];
  // Each Text in these files has two bytes, of which the first is zero.
  const letters = Array.from({ length: 26 }, (_, index) => [index, String.fromCharCode(0, 65 + index)]);
  for (const path of named("sequencefile", /\.sequencefile$/)) {
    expect(await json(`sc.sequenceFile("${path}", 5).collect()`), path).toEqual([
      ["Alice", "Practice"].map(bytes),
      ["Bob", "Hope"].map(bytes),
    ]);
  }
  for (const path of named("sequencefile", /^abc/))
    expect(await json(`sc.load("${path}").collect()`), path).toEqual(letters);
  expect(await json('sc.sequenceFile("sequencefile/metadata.seq").count()')).toBeGreaterThan(0);
});

test.each([
  ["hadoop-text/blockEndingInCR.txt.bz2", 41_052],
  ["hadoop-text/blockEndingInCRThenLF.txt.bz2", 41_052],
  ["hadoop-text/recordSpanningMultipleSplits.txt", 4],
  ["hadoop-text/recordSpanningMultipleSplits.txt.bz2", 4],
  ["hadoop-text/testBOM.txt", 2],
  ["hadoop-text/concat.bz2", 6],
  ["hadoop-text/concat.gz", 6],
  ["hadoop-text/testCompressThenConcat.txt.gz", 84],
  ["text/war-and-peace.txt", 66_055],
  ["text/红楼梦.txt", 6237],
])("%s has %d lines", async (path, count) => {
  const partitions = byStrength([1, 2, 13], [1, 2, 7, 13, 40]);
  expect(await json(`[${partitions}].map(n => sc.textFile("${path}", n).count())`)).toEqual(
    partitions.map(() => count),
  );
});

test("zstd and GBK", async () => {
  expect(await json('sc.wholeTextFiles("hadoop-text/test_file.txt.zst").first()[1]')).toBe(
    text("hadoop-text/test_file.txt"),
  );
  const lines = new TextDecoder("gb18030")
    .decode(readFileSync(join(cwd, "text/红楼梦.txt")))
    .replace(/\n$/, "")
    .split("\n");
  expect(await data('sc.textFile("text/红楼梦.txt", 7).collect()')).toEqual({
    value: lines,
    err: expect.stringContaining("read as gbk"),
  });
});

test("csv-spectrum", async () => {
  for (const path of named("csv-spectrum", /\.csv$/)) {
    const value = JSON.parse(text(path.replace(/csv$/, "json")));
    for (const minPartitions of [1, 9]) {
      expect(
        await data(`sc.csvFile("${path}", { types: false, minPartitions: ${minPartitions} }).collect()`),
        path,
      ).toEqual({ value, err: "" });
    }
  }
});

test("tables", async () => {
  expect(await data('["airports", "birdstrikes"].map(name => sc.load(`tables/${name}.csv`).count())')).toEqual({
    value: [3376, 10_000],
    err: "",
  });
  expect(await json('sc.csvFile("tables/airports.csv").first()')).toMatchObject({ iata: "00M", latitude: 31.95376472 });
});

test("Avro", async () => {
  const expected = text("avro/weather.json")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  for (const path of named("avro", /./)) expect(await json(`sc.load("${path}").collect()`), path).toEqual(expected);
});

test("Parquet", async () => {
  const [header, ...rows] = text("parquet/delta_binary_packed_expect.csv")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const read = await json('sc.parquetFile("parquet/delta_binary_packed.parquet").collect()');
  expect(read.map((row) => header.map((name) => String(row[name]).replace("n", "")))).toEqual(rows);
  expect(await json('sc.parquetFile("parquet/alltypes_plain.parquet").first()')).toMatchObject({
    id: 4,
    bool_col: true,
    string_col: [48],
    timestamp_col: "2009-03-01T00:00:00.000Z",
  });
  expect(await json('sc.parquetFile("parquet/nested_lists.snappy.parquet").first()')).toEqual({
    a: [
      [["a", "b"], ["c"]],
      [null, ["d"]],
    ],
    b: 1,
  });
  expect(await json('sc.parquetFile("parquet/nulls.snappy.parquet").collect()')).toEqual(
    Array(8).fill({ b_struct: { b_c_int: null } }),
  );
  expect(
    await json(
      '["alltypes_plain.snappy", "byte_stream_split.zstd"].map(name => sc.load(`parquet/${name}.parquet`).count())',
    ),
  ).toEqual([2, 300]);
});

test("a novel's word count agrees with coreutils", async () => {
  const NOVEL = join(cwd, "text/war-and-peace.txt");
  const pipeline = `tail -c +4 '${NOVEL}' | tr -s ' \\r\\n' '\\n' | grep -v '^$' | sort | uniq -c`;
  const listing = execSync(pipeline, { env: { ...process.env, LC_ALL: "C" }, maxBuffer: 2 ** 26, encoding: "utf8" });
  const expected = [...listing.matchAll(/^ *(\d+) (.*)$/gm)].map(([, count, word]) => [word, Number(count)]);
  const code = `sc.textFile(${JSON.stringify(NOVEL)}, 5).flatMap(l => l.split(" ")).filter(w => w !== "")
      .map(w => [w, 1]).reduceByKey((a, b) => a + b).collect()`;
  const counted = await valueOf(code);
  expect([counted.length, new Map(counted)]).toEqual([expected.length, new Map(expected)]);
});
