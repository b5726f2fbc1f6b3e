import { execFileSync } from "node:child_process";
import { cpSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folder, prompt, ROOT, valueOf } from "../support/shell";

const ODD_NAMES = ["q1,q2.txt", "run[1].txt", "t-08:15.txt", "50%.txt", "%41.txt", "n#1.txt", "_a.txt"];
const cwd = folder({
  ...Object.fromEntries(ODD_NAMES.map((name) => [name, name])),
  "tree/a.txt": "top",
  "tree/sub/b.txt": "below",
  "tree/sub/_SUCCESS": "hidden",
  "tree/sub/.c.txt": "hidden",
});
cpSync(join(ROOT, "test/fixtures/packed"), join(cwd, "packed"), { recursive: true });
cpSync(join(cwd, "packed/tree.zip"), join(cwd, "unnamed"));
const { type, value, error, json } = prompt([], { cwd, env: { HOME: cwd } });

test.each(ODD_NAMES)("a file named %s is read", async (name) => {
  expect(await json(`sc.textFile("${name}").collect()`)).toEqual([name]);
});

test.each([
  ['["tree/sub", "tree/a.txt"]', ["below", "top"]],
  ['"tree/{a,z}.txt,tree/*/?.txt"', ["top", "below"]],
  ['"tree", { recursive: true }', ["top", "below"]],
  ['"tree/{sub/b.txt,a.txt}"', ["below", "top"]],
  ['"tree/**"', ["top", "below"]],
  ['"tree/**/b.txt"', ["below"]],
  ['"tree/**.txt"', ["top", "below"]],
  ['"~/tree/a.txt"', ["top"]],
  [`"file:${cwd}/tree/a.txt,file://${cwd}/tree/a.txt"`, ["top", "top"]],
  ['sc.wholeTextFiles("%41.txt").keys().first()', ["%41.txt"]],
])("textFile, case %#", async (args, lines) => {
  expect(await json(`sc.textFile(${args}).collect()`)).toEqual(lines);
});

test.each([
  ["tree", /tree\/sub is a directory; pass { recursive: true }.*\*\*/],
  ["tree/a.text", /does not exist: .*did you mean a\.txt/],
  ["-", /standard input holds the prompt's own lines/],
  ...(process.platform === "linux" ? [["/proc/version", /is not a regular file/]] : []),
  ["/dev/zero", /is not a regular file/],
  ["packed/tree.zip/none", /does not exist/],
])("%s is refused", async (path, message) => {
  expect(await error(`sc.textFile("${path}").count()`)).toMatch(message);
});

describe("archives", () => {
  test.each(["packed/tree.zip", "packed/tree.tar", "packed/tree.tar.gz", "unnamed"])(
    "%s is a directory",
    async (path) => {
      expect(await json(`sc.textFile("${path}").collect()`)).toEqual(["a", "b", "c", "d"]);
      expect(await json(`sc.textFile("${path}/top/*.txt").collect()`)).toEqual(["a", "b"]);
      const [key] = await json(`sc.wholeTextFiles("${path}").keys().collect()`);
      expect([key, await json(`sc.textFile("${key}").collect()`)]).toEqual([`file:${cwd}/${path}/top/a.txt`, ["a"]]);
    },
  );

  test("tasks read the entries of one that has been added", async () => {
    await type('sc.addArchive("packed/tree.tar.gz#added")');
    expect(await json('[P([1]).map(() => SparkFiles.readText("added/top/b.txt")).first(), sc.listArchives()]')).toEqual(
      ["b\n", [`file:${cwd}/packed/tree.tar.gz`]],
    );
    expect(await error('sc.addArchive("tree/a.txt")')).toMatch(/is not a zip or tar archive/);
  });

  test("binaryFiles gives an archive as it is", async () => {
    expect(await json('sc.binaryFiles("packed/tree.zip").map(p => p[1].slice(0, 2)).collect()')).toEqual([[80, 75]]);
  });

  test("entries' names never leave the archive", async () => {
    expect(await json('sc.wholeTextFiles("packed/escaping.zip").collect()')).toEqual([
      [`file:${cwd}/packed/escaping.zip/escaped.txt`, "up\n"],
      [`file:${cwd}/packed/escaping.zip/rooted.txt`, "root\n"],
    ]);
    expect(existsSync(join(cwd, "../escaped.txt"))).toBe(false);
  });

  test("a large packed tar is read in name order, whatever its own", async () => {
    const directory = folder(Object.fromEntries([..."abcd"].map((name) => [name, `${name}\n`.repeat(3e6)])));
    execFileSync("tar", ["czf", "all.tgz", ..."dcba"], { cwd: directory });
    expect(Object.fromEntries(await json(`sc.textFile("${directory}/all.tgz").countByValue()`))).toEqual({
      a: 3e6,
      b: 3e6,
      c: 3e6,
      d: 3e6,
    });
    expect(await json(`sc.textFile("${directory}/all.tgz").mapPartitions(lines => lines.take(1)).collect()`)).toEqual([
      ..."abcd",
    ]);
  });
});

describe("pipes", () => {
  test.each(["-", "/dev/stdin"])("%s is read, and read again", async (path) => {
    const code = `const r = sc.textFile("${path}"); [r.count(), r.collect(), sc.csvFile("${path}").collect()]`;
    expect(await valueOf(code, [], { input: "a\n1\n" })).toEqual([2, ["a", "1"], [{ a: 1 }]]);
  });

  test("a named pipe is waited for", async () => {
    const pipe = join(folder(), "pipe");
    execFileSync("mkfifo", [pipe]);
    const result = valueOf(`const r = sc.textFile("${pipe}"); [r.count(), r.collect()]`);
    await writeFile(pipe, "a\nb\n");
    expect(await result).toEqual([2, ["a", "b"]]);
  });
});

test("take(1) opens only the first file", async () => {
  const directory = folder({ a: "fine\n", b: Buffer.from("1f8b08", "hex") });
  expect(await json(`sc.textFile("${directory}", 1).take(1)`)).toEqual(["fine"]);
  expect(await error(`sc.textFile("${directory}", 1).take(2)`)).toMatch(/\/b is cut short/);
});

test("a changed file is read again, through a shuffle too, unless it is cached", async () => {
  writeFileSync(join(cwd, "live.txt"), "a\n");
  await type(
    'const live = sc.textFile("live.txt"), counted = live.keyBy(l => l).groupByKey(), frozen = live.map(l => l).cache()',
  );
  const counts = "[live.count(), counted.count(), frozen.count()]";
  expect(await value(counts)).toBe("[ 1, 1, 1 ]");
  writeFileSync(join(cwd, "live.txt"), "a\nb\nc\n");
  expect(await value(counts)).toBe("[ 3, 3, 1 ]");
  rmSync(join(cwd, "live.txt"));
  expect(await value("frozen.collect()")).toBe("[ 'a' ]");
});
