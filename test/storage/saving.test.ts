import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, inflateSync, zstdDecompressSync } from "node:zlib";
import { parquetMetadata } from "hyparquet";
import { describe, expect, test } from "vitest";
import { folder, prompt, ROOT, start, tshell, until } from "../support/shell";

const cwd = folder({ "own/in.txt": "a\nb\n" });
const { type, value, error, data, json } = prompt([], { cwd });
const read = (path) => readFileSync(join(cwd, path));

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
    ["saveAsTextFile('out')", /cannot write .*part-0000\d\S*: the file size limit is reached/],
    ["repartition(2).count()", /cannot write temporary data .* spark\.local\.dir/],
  ])("running out of room in %s is a clear error", async (action, message) => {
    const directory = folder();
    // A limit on file size fails a write as a full disk does, and needs no privileges.
    const shell = `trap '' XFSZ; ulimit -f 1000; exec "$@"`;
    const { status, err } = await tshell(["-e", `sc.range(0, 3e6).${action}`], { cwd: directory, shell });
    expect([status, err, readdirSync(directory)]).toEqual([1, expect.stringMatching(message), []]);
  });
});

describe("overwriting", () => {
  test("an existing directory is refused before anything is computed", async () => {
    expect(await error('P([1]).map(x => { throw new Error("computed") }).saveAsParquetFile("own")')).toMatch(
      /own already exists; pass { overwrite: true }/,
    );
  });

  test("one's own input can be replaced, and survives a save that fails", async () => {
    await type('sc.textFile("own").map(l => l.toUpperCase()).saveAsTextFile("own", { overwrite: true })');
    expect(
      await error('P([1]).map(x => { throw new Error("no") }).saveAsTextFile("own", { overwrite: true })'),
    ).toContain("no");
    expect(await json('sc.textFile("own").collect()')).toEqual(["A", "B"]);
    expect(readdirSync(cwd).filter((name) => name.startsWith("."))).toEqual([]);
  });

  test("the working directory is never replaced", async () => {
    expect(await error('P([1]).saveAsTextFile(".", { overwrite: true })')).toMatch(/is not overwritten/);
  });

  test("a killed save leaves the old output, and nothing that reads as a result", async () => {
    const directory = folder({ "out/part-00000": "old\n" });
    const code =
      'sc.range(0, 2).map(x => { if (x) { println("busy"); for (;;); } return x }).saveAsTextFile("out", { overwrite: true })';
    const child = start(["-e", code], { cwd: directory, env: { TMPDIR: folder() } });
    await until(() => child.seen.out.includes("busy"));
    process.kill(Number(execFileSync("pgrep", ["-P", String(child.pid)], { encoding: "utf8" })), "SIGKILL");
    await child.ended;
    expect((await tshell(["--json", "-e", 'sc.textFile("*").collect()'], { cwd: directory })).out).toBe('["old"]\n');
    expect(readdirSync(directory).some((name) => existsSync(join(directory, name, "_SUCCESS")))).toBe(false);
  });
});

describe("codecs", () => {
  test.each([
    ["gzip", "gz", gunzipSync],
    ["org.apache.hadoop.io.compress.DefaultCodec", "deflate", inflateSync],
    ["ZStandardCodec", "zst", zstdDecompressSync],
    ["bzip2", "bz2"],
    ["snappy", "snappy"],
    ["lz4", "lz4"],
  ])("%s", async (codec, extension, unpack) => {
    await type(`sc.range(0, 3e5, 1, 1).union(P([], 1)).saveAsTextFile("${extension}", "${codec}")`);
    expect(readdirSync(join(cwd, extension))).toEqual([
      "_SUCCESS",
      `part-00000.${extension}`,
      `part-00001.${extension}`,
    ]);
    expect(await data(`sc.textFile("${extension}", 5).map(Number).sum()`)).toEqual({ value: 44999850000, err: "" });
    if (unpack) expect(String(unpack(read(`${extension}/part-00000.${extension}`)))).toMatch(/^0\n1\n[^]*\n299999\n$/);
  });

  test("an unknown one is refused, with those that there are", async () => {
    expect(await error('P([1]).saveAsTextFile("x", "lzo")')).toMatch(/no codec "lzo".*gzip, deflate/);
    expect(await error('P([1]).saveAsParquetFile("x", "bzip2")')).toMatch(/no codec "bzip2".*snappy, gzip/);
  });
});

describe("tables", () => {
  const RECORDS = `P<any>([
    { id: 1, big: 2n ** 62n, x: 1, name: "上", on: true, at: new Date(-5), raw: Uint8Array.of(1, 2), tags: ["a", null], m: new Map([["k", [1]]]), o: { p: 1, q: null } },
    { id: 2, big: 3, x: 0.5, name: null, on: null, at: null, raw: null, tags: [], m: new Map(), o: { p: null, q: null } },
    { id: 3, late: [{ a: 1 }, null, { a: null }], m: new Map([["k", null]]) },
  ], 4)`.replace(/\n/g, "");
  const NULLS = { big: null, x: null, name: null, on: null, at: null, raw: null, tags: null, o: null, late: null };
  const EXPECTED = [
    {
      ...NULLS,
      id: 1,
      big: "4611686018427387904n",
      x: 1,
      name: "上",
      on: true,
      at: "1969-12-31T23:59:59.995Z",
      raw: [1, 2],
      tags: ["a", null],
      m: [["k", [1]]],
      o: { p: 1, q: null },
    },
    { ...NULLS, id: 2, big: 3, x: 0.5, tags: [], m: [], o: { p: null, q: null } },
    { ...NULLS, id: 3, late: [{ a: 1 }, null, { a: null }], m: [["k", null]] },
  ];

  test.each([
    ...["snappy", "gzip", "zstd", "lz4", "none"].map((codec) => ["Parquet", codec]),
    ...["snappy", "deflate", "bzip2", "zstd", "none"].map((codec) => ["Avro", codec]),
  ])("%s with %s has one schema for all the records", async (format, codec) => {
    expect(await error(`${RECORDS}.saveAs${format}File("${format}-${codec}", "${codec}")`)).toBe("");
    expect(await json(`sc.load("${format}-${codec}").collect()`)).toEqual(EXPECTED);
  });

  test.each(["Csv", "Json", "Parquet", "Avro", "Object", "Sequence"])("%s of no records", async (format) => {
    await type(`P<[number, number]>([]).saveAs${format}File("empty-${format}")`);
    expect(await data(`sc.${format.toLowerCase()}File("empty-${format}").count()`)).toEqual({ value: 0, err: "" });
  });

  test("Parquet keeps 0 and -0 apart in a column of few values", async () => {
    await type(
      'sc.range(0, 1000, 1, 1).map(n => [0, -0][n % 2]).map(x => ({ x, o: [{ x, on: true }] })).saveAsParquetFile("zeros")',
    );
    const isRight = "([{ x, o }, n]) => [x, o[0].x].every(zero => Object.is(zero, [0, -0][n % 2]))";
    expect(await json(`sc.parquetFile("zeros").zipWithIndex().filter(${isRight}).count()`)).toBe(1000);
  });

  test("a Parquet column has no bounds in a row group where it has NaN", async () => {
    await type(
      'sc.range(0, 100_002, 1, 1).map(n => n === 1 ? NaN : n + 0.5).map(x => ({ x, o: { xs: [x] }, y: 0.5 })).saveAsParquetFile("nan")',
    );
    const part = readdirSync(join(cwd, "nan")).find((name) => name.endsWith(".parquet"));
    const { row_groups: groups } = parquetMetadata(new Uint8Array(read(`nan/${part}`)).buffer);
    const bounds = ({ meta_data: { statistics } }) => [statistics.min_value, statistics.max_value];
    const [none, last, half] = [
      [undefined, undefined],
      [100_000.5, 100_001.5],
      [0.5, 0.5],
    ];
    expect(groups.map(({ columns }) => columns.map(bounds))).toEqual([
      [none, none, half],
      [last, last, half],
    ]);
  });

  test("the records are computed once", async () => {
    await type(
      'const seen = sc.longAccumulator(); sc.range(0, 10).map(x => (seen.add(1), [x, "a"])).saveAsAvroFile("once")',
    );
    expect(await json('[seen.value, sc.avroFile("once").first()]')).toEqual([10, { _1: 0, _2: "a" }]);
  });

  test.each([
    [
      'P<any>([{ a: 1 }, { a: "x" }]).saveAsParquetFile("bad")',
      /column "a" holds values of several types \(int, string\)/,
    ],
    ['P([{ "a b": 1 }]).saveAsAvroFile("bad")', /rename the column "a b"/],
    ['P([{ a: 2n ** 64n }]).saveAsAvroFile("bad")', /beyond 64 bits/],
    ['P([{ f: () => 1 }]).saveAsCsvFile("bad")', /a function cannot be stored/],
    ['P([["a", [1]]]).saveAsSequenceFile("bad")', /list, for which there is no Writable/],
    [
      'P([[1.5, "a"]]).saveAsSequenceFile("bad", { keyClass: "IntWritable" })',
      /IntWritable cannot hold the double 1.5/,
    ],
    ['P<any>([1]).saveAsSequenceFile("bad")', /expected a \[key, value\] pair/],
  ])("%s is refused", async (code, message) => {
    expect(await error(code)).toMatch(message);
    expect(existsSync(join(cwd, "bad"))).toBe(false);
  });

  test("CSV quotes what needs it, and keeps formulas from running", async () => {
    const rows = `P<any>([{ a: 'x,"y"\\n', b: "" }, { a: "=1+1", b: -1, c: [1] }, { a: "-2", b: "@x" }, {}], 1)`;
    expect(await error(`${rows}.saveAsCsvFile("safe")`)).toMatch(
      /^warning: .*"=1\+1" is written with a '.*2 such cells.*escapeFormulas/,
    );
    expect(String(read("safe/part-00000.csv"))).toBe(`a,b,c\n"x,""y""\n","",\n'=1+1,-1,[1]\n-2,'@x,\n"",,\n`);
    expect(await error(`${rows}.saveAsCsvFile("raw", { escapeFormulas: false, header: false, separator: ";" })`)).toBe(
      "",
    );
    expect(String(read("raw/part-00000.csv"))).toContain("\n=1+1;-1;[1]\n");
  });

  test("JSON keeps long integers, and a lone pair stays a record", async () => {
    await type('P([[2n ** 60n, NaN], [1, new Map([["k", 1]])]], 2).saveAsJsonFile("json")');
    expect(await json('sc.jsonFile("json").collect()')).toEqual([
      ["1152921504606846976n", "NaN"],
      [1, { k: 1 }],
    ]);
  });
});

describe("object files", () => {
  test("keep any value that can travel, for a later shell", async () => {
    await type("class Square { constructor(public side: number) {} area() { return this.side ** 2 } }");
    await type('P<unknown>([new Square(3), new Set([1n]), undefined, /a/g]).saveAsObjectFile("values")');
    const { out } = await tshell(
      ["-e", 'const [s, ...rest] = sc.objectFile("values").collect(); [s.area(), ...rest]'],
      { cwd },
    );
    expect(out).toBe("[ 9, Set(1) { 1n }, undefined, /a/g ]\n");
  });

  test("Java's are refused by name", async () => {
    await type('P([[null, Uint8Array.of(0xac, 0xed, 0, 5)]]).saveAsSequenceFile("java")');
    expect(await error('sc.objectFile("java").count()')).toMatch(/holds Java-serialized objects/);
  });

  test.each([
    ["checkpoint-v1", "checkpointFile"],
    ["objects-v2", "checkpointFile"],
    ["checkpoint-v1", "objectFile"],
    ["objects-v2", "objectFile"],
  ])("%s opens with %s", async (name, reader) => {
    await type(
      `const stored = sc.${reader}<any>(${JSON.stringify(join(ROOT, "test/fixtures", name))}${reader === "objectFile" ? ", 30" : ""}).collect()`,
    );
    expect(await value("[stored.length, ...stored.filter((_, at) => at % 9 === 8 && at < 54)]")).toBe(
      "[ 63, 8, 8.5, '上8', [ 'k8', 8 ], { a: 8, b: true }, [ 0, 1, 2 ] ]",
    );
    expect(await value("stored.slice(54, -1)")).toBe(
      "[ undefined, null, 18446744073709551616n, 1970-01-01T00:00:00.005Z, /a/g, Map(1) { 1 => 2 }, Set(1) { 'x' }, Uint8Array(1) [ 7 ] ]",
    );
    expect(await value("stored.at(-1).area()")).toBe("12");
  });

  test.each(["objectFile", "checkpointFile"])("objects-v3 opens with %s", async (reader) => {
    await type(
      `const [views, child, counter] = sc.${reader}<any>("${join(ROOT, "test/fixtures/objects-v3")}").collect()`,
    );
    expect(await value("[(views.bytes[0] = 5, views.words[0]), child.both(), counter.up(), counter.read()]")).toBe(
      "[ 5, [ 1, 2 ], 1, 1 ]",
    );
    expect(await value('[child.both.note, "gone" in child]')).toBe("[ 'kept', false ]");
  });

  test("columns-v3 opens, with its booleans, Dates, longs, nulls and absent fields", async () => {
    const rows = await json(`sc.objectFile("${join(ROOT, "test/fixtures/columns-v3")}").collect()`);
    const rowOf = (n) => ({
      id: n % 2 ? n : `${2n ** 60n}n`,
      on: n % 2 === 0,
      at: new Date(n).toJSON(),
      text: n % 3 ? `上${n}` : null,
    });
    expect(rows).toEqual(Array.from({ length: 20 }, (_, n) => ({ ...rowOf(n), ...(n % 4 ? { half: n / 2 } : {}) })));
  });
});
