import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { folder, prompt, tshell } from "../support/shell";

const cwd = folder({ "mine/notes.txt": "keep" });
const { type, error, json } = prompt([], { cwd });
const content = (name) => readFileSync(join(cwd, name));

const ROWS = "sc.range(0, 5, 1, 7).map(n => ({ n, part: TaskContext.getPartitionId() > 3 }))";

test.each([
  ["Text", "a.txt", '{"n":0,"part":false}\n{"n":1,"part":false}\n{"n":2,"part":true}\n'],
  ["Json", "a.jsonl", '{"n":0,"part":false}\n{"n":1,"part":false}\n{"n":2,"part":true}\n'],
  ["Csv", "a.csv", "n,part\n0,false\n1,false\n2,true\n"],
  ["Csv", "a.tsv", "n\tpart\n0\tfalse\n1\tfalse\n2\ttrue\n"],
  ["Csv", "a.csv.gz", "n,part\n0,false\n1,false\n2,true\n"],
])("%s goes into %s, in order", async (writer, name, expected) => {
  expect(await error(`${ROWS}.filter(row => row.n < 3).saveAs${writer}File("${name}", { single: true })`)).toBe("");
  expect(String(name.endsWith(".gz") ? gunzipSync(content(name)) : content(name))).toBe(expected);
});

test.each(["Text", "Json", "Csv", "Parquet"])(
  "%s computes each record once, and takes an RDD of no partitions",
  async (writer) => {
    await type(`const seen = sc.longAccumulator(), file = "${writer}-all"`);
    await type(
      `sc.range(0, 3000, 1, 5).map(n => (seen.add(1), { n, m: 1 })).saveAs${writer}File(file, { single: true })`,
    );
    expect(
      await json("[seen.value, sc.load<any>(file, { minPartitions: 1 }).collect().every((row, at) => row.n === at)]"),
    ).toEqual([3000, true]);
    await type(`sc.emptyRDD().saveAs${writer}File("${writer}-none", { single: true })`);
    expect(await json(`sc.load("${writer}-none").count()`)).toBe(0);
    expect(content(`${writer}-none`).length > 0).toBe(writer === "Parquet");
  },
);

test.each([
  [
    '"mine", { single: true, overwrite: true }',
    /mine is a directory; with \{ single: true \}, give the path of the file/,
  ],
  ['"new/", { single: true }', /new\/ names a directory/],
  ['"failed.txt", { single: true }', /Uncaught 'no'/],
])("saving to %s fails, and leaves all as it was", async (args, message) => {
  const before = readdirSync(cwd, { recursive: true });
  expect(await error(`P([1, 2]).map(n => { if (n > 1) throw "no"; return n }).saveAsTextFile(${args})`)).toMatch(
    message,
  );
  expect(readdirSync(cwd, { recursive: true })).toEqual(before);
});

test("a folder that is named like a file gets a hint, in a program too", async () => {
  expect((await tshell(["-e", 'sc.range(0, 1).saveAsJsonFile("parts.json")'], { cwd })).err).toMatch(/^hint: /);
  expect(await error('P([1]).saveAsTextFile("unhinted.txt")')).toBe("");
  await type(":hints on");
  expect(await error('P([1]).saveAsCsvFile("parts.csv")')).toMatch(
    /^hint: parts.csv is a folder .* \{ single: true \}$/,
  );
  expect(await error('P([1]).saveAsCsvFile("parts.v2"); P([1]).saveAsCsvFile("meant.csv", { single: false })')).toBe(
    "",
  );
});
