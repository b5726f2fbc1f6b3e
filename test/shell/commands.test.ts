// What a user of spark-shell expects of the commands and the flags.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, prompt, tshell, valueOf } from "../support/shell";

const cwd = folder({
  "lines.ts": "const a = 1\nnope\nconst b = [a]\n  .map(x => x + 1)\n:type b\n",
  "whole.ts": "const early = late()\nfunction late() { return 5 }\n",
  "self.ts": ":load self.ts",
  "module.ts": "export const version = 1",
  "spark.conf": "# note\nspark.app.name  from file\nspark.a = 1\\\n  2\nspark.b: file\nspark.my.password=hunter2\n",
});
const { type, value, error } = prompt([], { cwd });

test(":load goes line by line and on after an error, and :paste takes a file whole", async () => {
  expect(await type(":load lines.ts")).toEqual({
    out: "a: number = 1\nb: number[] = [ 2 ]\nnumber[]",
    err: expect.stringMatching(/nope is not defined[^]*\n {2}in lines\.ts, line 2/),
  });
  expect((await type(":pas whole.ts")).out).toMatch(/^early: number = 5/);
  expect((await tshell([], { input: ":paste\nf()\nfunction f() { return 1 }\nf() + 1" })).out).toMatch(
    /res0: number = 2/,
  );
});

test(":save writes a script that runs, and keeps what was edited since", async () => {
  const inputs = ["const n = [4]", "[1].forEach(x => println(x + n[0]))", ":save mine.ts", ":save mine.ts"];
  const { err } = await tshell([], {
    cwd,
    input: [...inputs, ":sh echo 'println(6)' >> mine.ts", ":save mine.ts"].join("\n"),
  });
  expect(err).toMatch(/^(Saved 2 inputs.*\n){2}error: mine\.ts has changed since/);
  expect((await tshell(["mine.ts"], { cwd })).out).toBe("5\n6\n");
});

test(":save, :reset and :replay", async () => {
  const input = [
    'import { version } from "./module"',
    "const r = sc.range(0, 3), Map = 1",
    "nope",
    ".count()",
    ":imports",
    ":save saved.ts",
    ":save lines.ts",
    ":sh echo 'export const version = 2' > module.ts",
    ":replay",
    "version",
    ":reset",
    "[typeof (globalThis as any).r, typeof Map, sc.range(0, 1).id]",
  ];
  const { out, err } = await tshell([], {
    cwd,
    input: input.join("\n").replace(".count()", "r\n:silent\n:silent\n.count()"),
  });
  expect(readFileSync(join(cwd, "saved.ts"), "utf8")).toBe(`${input[0]}\n${input[1]}\nr\nres0.count()\n`);
  expect(err).toMatch(/runs them again in a new shell or after :reset, since res0/);
  expect(err).toMatch(/lines\.ts already exists; :save -f/);
  expect(out).toMatch(
    /res1: number = 3\nimport { version } [^]*res1: number = 3\nres2: \w+ = 2\nres0: .* = \[ 'undefined', 'function', 1 \]\n$/,
  );
});

test(":silent, :warnings, :history and :type", async () => {
  await type(":silent");
  expect((await type('const quiet: number = "x"')).out).toBe("");
  await type(":silent");
  expect(await value("quiet")).toBe("'x'");
  expect((await type(":warnings")).out).toMatch(/^warning: Type 'string' is not assignable/);
  expect((await type(":history quiet:")).out).toMatch(/^ +\d+ {2}const quiet: number = "x"$/);
  expect(await type(':type (println("ran"), P([1]).keyBy(String))')).toMatchObject({ out: "RDD<[string, number]>" });
});

test.each([
  [
    "reduceByKey",
    /^RDD\.reduceByKey · a transformation, which shuffles\n +reduceByKey<K, V>\(.*[^]*Example: sc\.parallelize/,
  ],
  ["rdd.leftOuterJoin()", /which shuffles/],
  ["map", /a transformation, which does not shuffle/],
  ["sc.union", /^SparkContext\.union\n/],
  ["HashPartitioner", /class HashPartitioner extends Partitioner/],
])(":doc %s", async (name, text) => {
  expect((await type(`:doc ${name}`)).out).toMatch(text);
});

test.each([
  [":s", /:s could be :silent or :save/],
  [":javap x", /has no meaning in tshell: there is no bytecode/],
  [":nope", /there is no command :nope/],
  [":reset all", /write :reset$/],
  [":load missing.ts", /cannot read missing\.ts: no such file/],
  [":load .", /cannot read \.: it is a directory/],
  [":load self.ts", /does one load itself/],
  [":doc reduceByKye", /did you mean reduceByKey/],
  [":sh exit 3", /ended with status 3/],
  [":edit", /needs a terminal/],
])("%s is refused", async (input, message) => {
  expect(await error(input)).toMatch(message);
});

test("-i and -I run files first", async () => {
  writeFileSync(join(cwd, "more.ts"), "const more = early + 1");
  expect(await valueOf("more", ["-i", "whole.ts", "-I", "more.ts"], { cwd })).toBe(6);
  expect((await tshell(["-I", "lines.ts"], { cwd, input: "b[0]" })).out).toMatch(/res0: number = 2\n$/);
  expect((await tshell(["-i", "missing.ts"], { cwd })).status).toBe(2);
});

test("--properties-file, --files and --verbose", async () => {
  const code =
    '[sc.appName, ...["a", "b"].map(key => sc.getConf().get("spark." + key)), sc.range(0, 1).map(() => SparkFiles.readText("self.ts")).first()]';
  const { out, err } = await tshell(
    [
      "-c",
      "spark.b=flag",
      "--properties-file",
      "spark.conf",
      "--files",
      "self.ts,lines.ts",
      "-v",
      "--json",
      "-e",
      code,
    ],
    { cwd },
  );
  expect(JSON.parse(out)).toEqual(["from file", "12", "flag", ":load self.ts"]);
  expect(err).toMatch(/spark\.my\.password = \*+\(redacted\)\n[^]*job 0, first at <console>:1, succeeded/);
  expect(await tshell(["--files", "missing", "-e", "1"], { cwd })).toEqual({
    status: 2,
    out: "",
    err: expect.stringMatching(/missing does not exist/),
  });
});

test("spark-shell's other flags get a word", async () => {
  expect(await tshell(["--py-files", "a.py", "--deploy-mode", "client", "-e", "1"])).toEqual({
    status: 0,
    out: "1\n",
    err: expect.stringMatching(/^warning: --py-files has no meaning.*no Python.*\n$/),
  });
  expect(await tshell(["--class", "Main"])).toEqual({
    status: 2,
    out: "",
    err: expect.stringMatching(/--class has no meaning/),
  });
});
