// What has to hold on every file system that can be written to. `root` is a directory that does not exist yet.
import { expect, test } from "vitest";
import { byStrength } from "./strength";

const RECORDS = byStrength(4000, 20_000);

const FORMATS = [
  ["Text", "textFile", "n => `${n},上`", '"gzip"'],
  ["Text", "textFile", "n => `${n},上`", '"bzip2"'],
  ["Text", "textFile", "n => `${n},上`", "{}"],
  ["Object", "objectFile", "n => new Map([[n, new Date(n)]])", "{}"],
  ["Sequence", "sequenceFile", "n => [n, `v${n}`]", '"snappy"'],
  ...["Csv", "Json", "Parquet", "Avro"].map((name) => [
    name,
    `${name.toLowerCase()}File`,
    'n => ({ n, s: `a\\n"${n}` })',
    "{}",
  ]),
];

export function fileSystemContract(root, { json, data, error, value }) {
  const at = (path) => JSON.stringify(`${root}/${path}`);
  const save = (path, lines, more = "") => value(`P(${JSON.stringify(lines)}, 1).saveAsTextFile(${at(path)}${more})`);
  const read = (path, more = "") => json(`sc.textFile(${at(path)}${more}).collect()`);

  test.each(FORMATS)(
    "%s is written, and read by %s in any number of partitions: case %#",
    async (writer, reader, make, options) => {
      const path = at(`formats/${writer}${options.replace(/\W/g, "")}`);
      await value(
        `const made: RDD<any> = sc.range(0, ${RECORDS}, 1, 2).map(${make}); made.saveAs${writer}File(${path}, ${options})`,
      );
      const same = (rdd) => `same(${rdd}.collect(), made.collect())`;
      await value(
        "const same = (a: any, b: any) => [a, b].map(x => JSON.stringify(x, (_, v) => v instanceof Map ? [...v] : v)).reduce((x: any, y) => x === y)",
      );
      expect(
        await data(
          `[${same(`sc.${reader}(${path})`)}, ${same(`sc.${reader}(${path}, 7)`)}, sc.load(${path}).count() >= ${RECORDS}]`,
        ),
      ).toMatchObject({ value: [true, true, true] });
    },
  );

  test("whole files, fixed records and Hadoop's text format are read", async () => {
    await save("small", ["abc", "def"]);
    expect(
      await json(
        `[sc.wholeTextFiles(${at("small")}).first(), sc.binaryFiles(${at("small/_SUCCESS")}).values().collect(), sc.binaryRecords(${at("small")}, 4).count(), sc.hadoopFile(${at("small")}, "TextInputFormat").collect()]`,
      ),
    ).toEqual([
      [expect.stringContaining(`${root}/small/part-00000`), "abc\ndef\n"],
      [[]],
      2,
      [
        [0, "abc"],
        [4, "def"],
      ],
    ]);
  });

  test("directories, wildcards and lists", async () => {
    for (const name of ["b", "a", "deep/c"]) await save(`tree/${name}`, [name]);
    expect(await read("tree/{a,b}")).toEqual(["a", "b"]);
    expect(await read("tree/?/part-*")).toEqual(["a", "b"]);
    expect(await read("tree/**")).toEqual(["a", "b", "deep/c"]);
    expect(await read("tree/", ", { recursive: true }")).toEqual(["a", "b", "deep/c"]);
    expect(await read(`tree/b,${root}/tree/deep/../a`)).toEqual(["b", "a"]);
    expect(await error(`sc.textFile(${at("tree")}).count()`)).toMatch(/tree\/a is a directory; pass { recursive/);
    expect(await error(`sc.textFile(${at("tree/deeb")}).count()`)).toMatch(
      /Input path does not exist: .*deeb \(did you mean deep\?\)/,
    );
    expect(await error(`sc.textFile(${at("tree/x*")}).count()`)).toMatch(/matches 0 files/);
  });

  test("the root is a directory like any other, but cannot be saved over", async () => {
    await save("rooted", ["found"]);
    const [, top, first, rest] = /^((?:\w+:\/\/[^/]*)?\/)([^/]+)(.*)$/.exec(`${root}/rooted`);
    const stem = first.slice(0, -1);
    for (const pattern of [`${stem}?`, `${stem}*`, `{${first},absent}`, `[${first[0]}]${first.slice(1)}`]) {
      expect(await json(`sc.textFile("${top}${pattern}${rest}").collect()`), pattern).toEqual(["found"]);
    }
    expect(await error(`sc.textFile("${top}absent-*").count()`)).toMatch(/absent-\* matches 0 files/);
    expect(await error(`sc.textFile("${top}${first}_").count()`)).toContain(`(did you mean ${first}?)`);
    for (const path of [top, `${top}.`, top.replace(/(?<=\w)\/$/, "")]) {
      expect(await error(`sc.textFile("${path}").count()`)).toMatch(/is a directory; pass { recursive/);
      expect(await error(`P([1]).saveAsTextFile("${path}")`)).toMatch(/already exists|save to a directory in it/);
    }
  });

  test.each(["a b+c", "50%25 #1", "上&=é", "x,y[1]"])("a name such as %s is taken as it is", async (name) => {
    await save(`names/${name}`, [name]);
    expect(await read(`names/${name}`)).toEqual([name]);
    expect(await read("names/*")).toContain(name);
  });

  test("a save is refused over what is there, or takes its place whole", async () => {
    await value(`sc.range(0, 6, 1, 3).saveAsTextFile(${at("own/out")})`);
    expect(await error(`P([1]).saveAsTextFile(${at("own/out")})`)).toMatch(/already exists/);
    const again = `sc.textFile(${at("own/out")}).coalesce(1)`;
    expect(
      await error(
        `${again}.map(l => { if (l > "3") throw "no"; return l }).saveAsTextFile(${at("own/out")}, { overwrite: true })`,
      ),
    ).toMatch(/no/);
    expect(await read("own/out")).toEqual([..."012345"]);
    expect(await error(`${again}.map(l => l + "!").saveAsTextFile(${at("own/out")}, { overwrite: true })`)).toBe("");
    expect(await read("own/out")).toEqual([..."012345"].map((digit) => `${digit}!`));
  });

  test("a single file appears whole, and takes the place of a file or of an earlier save", async () => {
    const save = (records, options = "") =>
      `${records}.saveAsCsvFile(${at("one/rows.csv")}, { single: true, ${options} })`;
    const rows = "sc.range(0, 4, 1, 3).map(n => ({ n }))";
    const files = () =>
      json(`sc.wholeTextFiles(${at("one")}).map(([path, text]) => [path.split("/").pop(), text]).collect()`);
    await value(`P([9]).saveAsCsvFile(${at("one/rows.csv")})`);
    expect(await error(save(rows, "overwrite: true"))).toBe("");
    expect(await files()).toEqual([["rows.csv", "n\n0\n1\n2\n3\n"]]);
    expect(await error(save(rows))).toMatch(/Output file .* already exists/);
    expect(
      await error(save(`${rows}.filter(({ n }) => { if (n > 2) throw "no"; return true })`, "overwrite: true")),
    ).toMatch(/no/);
    expect(
      await error(save(`sc.csvFile<any>(${at("one/rows.csv")}).filter(row => row.n > 1)`, "overwrite: true")),
    ).toBe("");
    expect(await files()).toEqual([["rows.csv", "n\n2\n3\n"]]);
  });

  test("a save that fails leaves nothing, and one of nothing can be read", async () => {
    expect(
      await error(
        `sc.range(0, 9, 1, 3).map(n => { if (n > 7) throw "no"; return n }).saveAsTextFile(${at("failed/out")})`,
      ),
    ).toMatch(/no/);
    expect(await error(`sc.textFile(${at("failed/out")}).count()`)).toMatch(/does not exist/);
    expect(await error(`P([], 2).saveAsTextFile(${at("failed/out")})`)).toBe("");
    expect(await read("failed/out")).toEqual([]);
  });

  test("checkpoints, added files, plots and checks", async () => {
    await value(
      `sc.setCheckpointDir(${at("checkpoints")}); const kept = sc.range(0, 5); kept.checkpoint(); kept.count()`,
    );
    expect(await json("sc.checkpointFile(kept.getCheckpointFile()!).collect()")).toEqual([0, 1, 2, 3, 4]);
    await save("added", ["content"]);
    await value(`sc.addFile(${at("added")}, true); kept.plot({ svg: ${at("plot.svg")} })`);
    expect(await json('P([0]).map(() => SparkFiles.readText("added/part-00000")).first()')).toBe("content\n");
    expect((await read("plot.svg")).join()).toContain("<svg");
    expect(JSON.parse(await value(`:check --json ${root}/added`))).toMatchObject({
      sound: true,
      dataSets: [{ records: 1 }],
    });
  });
}
