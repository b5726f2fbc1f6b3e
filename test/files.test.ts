import { execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folder, prompt, ROOT, tshell, valueOf } from "./support/shell";

const packed = gzipSync("a\nb\n".repeat(5000));
const cwd = folder({
  "q1,q2.txt": "comma",
  "run[1].txt": "bracket",
  "tree/a.txt": "top",
  "tree/sub/b.txt": "below",
  "padded.bin": Buffer.concat([gzipSync("a\n"), Buffer.alloc(300_000), gzipSync("b\n"), Buffer.alloc(9)]),
  "plain.gz": "not packed",
  "empty.gz": "",
  "cut.gz": packed.subarray(0, -9),
  "latin1.txt": Buffer.from("ok\ncaf\xe9\n", "latin1"),
  "wide.txt": Buffer.from("\ufeffwide", "utf16le"),
  "long.txt": `a\n${"x".repeat(5e6)}\r\nb`,
});
const { type, value, error } = prompt([], { cwd });

describe("reading", () => {
  test.each([
    ['"q1,q2.txt"', "[ 'comma' ]"],
    ['["run[1].txt", "tree/a.txt"]', "[ 'bracket', 'top' ]"],
    ['"tree/{a,z}.txt,tree/*/?.txt"', "[ 'top', 'below' ]"],
    ['"tree", { recursive: true }', "[ 'top', 'below' ]"],
    ['sc.wholeTextFiles("tree/a.txt").keys().first()', "[ 'top' ]"],
    ['"padded.bin", 4', "[ 'a', 'b' ]"],
    ['"plain.gz,empty.gz"', "[ 'not packed' ]"],
  ])("textFile(%s)", async (args, lines) => {
    expect(await value(`sc.textFile(${args}).collect()`)).toBe(lines);
  });

  test.each([
    ["tree", /tree\/sub is a directory; pass { recursive: true }/],
    ["tree/a.text", /does not exist: .*did you mean a\.txt/],
    ["cut.gz", /cut\.gz is cut short/],
    ["wide.txt", /wide\.txt is UTF-16/],
    ["ftp://host/x", /no file system for the scheme "ftp"/],
  ])("%s is refused", async (path, message) => {
    expect(await error(`sc.textFile("${path}").count()`)).toMatch(message);
  });

  test("bad bytes give U+FFFD and a warning with the offset", async () => {
    const { out, err } = await type('sc.textFile("latin1.txt").collect()');
    expect(out).toContain("[ 'ok', 'caf\ufffd' ]");
    expect(err).toMatch(/^warning: .*latin1\.txt is not valid UTF-8.*offset 6\)$/);
  });

  test("a long line is whole at any split", async () => {
    expect(await value('[1, 7].map(n => sc.textFile("long.txt", n).map(l => l.length).collect().join())')).toBe(
      "[ '1,5000000,1', '1,5000000,1' ]",
    );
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

  test("any text gives the same lines at any partition count, plain or packed", async () => {
    const piece = fc.constantFrom("\n", "\r", "\r\n", "a", "é", "上", "😀", "x".repeat(20_000));
    const texts = fc
      .sample(fc.array(piece, { maxLength: 40, size: "max" }), { seed: 1, numRuns: 40 })
      .map((pieces) => pieces.join(""));
    const files = Object.fromEntries(
      texts.flatMap((text, index) => [
        [`${index}`, text],
        [`${index}.gz`, gzipSync(text)],
      ]),
    );
    const code = `[...Array(40).keys()].map(i => [[i, 1], [i, 3], [i, 17], [i + ".gz", 2]]
      .map(([name, n]) => sc.textFile(String(name), +n).map(l => l.replaceAll("x".repeat(20000), "X")).collect()))`;
    const expected = texts.map((text) => {
      const lines = text.replaceAll("x".repeat(20_000), "X").split(/\r\n|\r|\n/);
      return Array(4).fill(lines.at(-1) === "" ? lines.slice(0, -1) : lines);
    });
    expect(await valueOf(code, [], { cwd: folder(files) })).toEqual(expected);
  });

  const NOVEL = join(ROOT, "../shared/public-data/text/war-and-peace.txt");

  test("a novel's word count agrees with coreutils", async ({ skip }) => {
    skip(!existsSync(NOVEL), "the public test data is not beside this checkout");
    const pipeline = `tail -c +4 '${NOVEL}' | tr -s ' \\r\\n' '\\n' | grep -v '^$' | sort | uniq -c`;
    const listing = execSync(pipeline, { env: { ...process.env, LC_ALL: "C" }, maxBuffer: 2 ** 26, encoding: "utf8" });
    const expected = [...listing.matchAll(/^ *(\d+) (.*)$/gm)].map(([, count, word]) => [word, Number(count)]);
    const code = `sc.textFile(${JSON.stringify(NOVEL)}, 5).flatMap(l => l.split(" ")).filter(w => w !== "")
      .map(w => [w, 1]).reduceByKey((a, b) => a + b).collect()`;
    const counted = await valueOf(code);
    expect([counted.length, new Map(counted)]).toEqual([expected.length, new Map(expected)]);
  });
});

describe("saving", () => {
  test("records are written as Scala would print them", async () => {
    await type(
      'P<unknown>(["s", ["a", [1, null]], { n: 1n }, new Map([[1, 2]]), { toString: () => "own" }], 2).saveAsTextFile("new/kinds")',
    );
    expect(readdirSync(join(cwd, "new/kinds"))).toEqual(["_SUCCESS", "part-00000", "part-00001"]);
    const text = ["part-00000", "part-00001"].map((name) => readFileSync(join(cwd, "new/kinds", name), "utf8"));
    expect(text).toEqual(["s\n(a,(1,null))\n", '{"n":1}\nMap(1 -> 2)\nown\n']);
  });

  test("a save that fails leaves nothing, and can be tried again", async () => {
    expect(
      await error('P([1, 2]).map(x => { if (x > 1) throw new Error("no"); return x }).saveAsTextFile("again/out")'),
    ).toContain("no");
    expect(readdirSync(join(cwd, "again"))).toEqual([]);
    expect(await value('P([1, 2]).saveAsTextFile("again/out"); sc.textFile("again/out").count()')).toBe("2");
  });

  test.each([
    ["saveAsTextFile('out')", /cannot write .*part-0000\d: the file size limit is reached/],
    ["repartition(2).count()", /cannot write temporary data .* spark\.local\.dir/],
  ])("running out of room in %s is a clear error", async (action, message) => {
    const directory = folder();
    // A limit on file size fails a write as a full disk does, and needs no privileges.
    const shell = `trap '' XFSZ; ulimit -f 1000; exec "$@"`;
    const { status, err } = await tshell(["-e", `sc.range(0, 3e6).${action}`], { cwd: directory, shell });
    expect([status, err, readdirSync(directory)]).toEqual([1, expect.stringMatching(message), []]);
  });
});

describe("checkpoints", () => {
  const FIXTURE = join(ROOT, "test/fixtures/checkpoint-v1");

  test("version 1 opens", async () => {
    await type(`const stored = sc.checkpointFile<any>(${JSON.stringify(FIXTURE)}).glom().collect()`);
    expect(await value("stored.slice(0, 6).map(part => [part.length, part.at(-1)])")).toBe(
      "[ [ 9, 8 ], [ 9, 8.5 ], [ 9, '上8' ], [ 9, [ 'k8', 8 ] ], [ 9, { a: 8, b: true } ], [ 9, [ 0, 1, 2 ] ] ]",
    );
    expect(await value("stored[6].slice(0, -1)")).toBe(
      "[ undefined, null, 18446744073709551616n, 1970-01-01T00:00:00.005Z, /a/g, Map(1) { 1 => 2 }, Set(1) { 'x' }, Uint8Array(1) [ 7 ] ]",
    );
    expect(await value("stored[6].at(-1).area()")).toBe("12");
  });

  test("a cut or changed file is an error, never a short count", async () => {
    const whole = readFileSync(join(FIXTURE, "part-00003"));
    const cuts = [0, 5, 8, 20, whole.length - 8, whole.length - 1].map((length) => whole.subarray(0, length));
    const changes = [0, 4, 8, 11, 13, 40, whole.length - 2].map((at) =>
      whole.map((byte, index) => (index === at ? byte ^ 64 : byte)),
    );
    const directory = folder(Object.fromEntries([...cuts, ...changes].map((bytes, index) => [`f${index}`, bytes])));
    for (const name of readdirSync(directory)) {
      expect(await error(`sc.checkpointFile("${directory}/${name}").count()`)).toMatch(/^error: .*f\d+ (is|has) /);
    }
  });
});
