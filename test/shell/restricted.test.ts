import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, prompt, tshell } from "../support/shell";

const root = folder({
  "work/in.txt": "inside",
  "work/tree/a": "a",
  "work-too/out.txt": "outside",
  "work-too/data.json": '{"hidden":1}',
});
const cwd = join(root, "work");
symlinkSync("../work-too", join(cwd, "linked"));
symlinkSync("../../work-too/out.txt", join(cwd, "tree/b"));
symlinkSync("../work-too/new.svg", join(cwd, "dangling.svg"));
const { value, error } = prompt(["--restricted"], { cwd });

test("the working directory and the samples can be used", async () => {
  expect(
    await value(
      'sc.textFile("in.txt").saveAsTextFile("new/out"); sc.addFile("in.txt"); [sc.textFile("new/*").first(), SparkFiles.readText("in.txt"), sc.load("samples://orders.csv").count()]',
    ),
  ).toBe("[ 'inside', 'inside', 60 ]");
});

test.each([
  'sc.textFile("../work-too/out.txt").first()',
  'sc.textFile("../*/out.txt").first()',
  'sc.textFile("linked/out.txt").first()',
  'sc.textFile("tree").collect()',
  'sc.addFile("tree", true)',
  'sc.range(0, 1).saveAsTextFile("linked/new")',
  'sc.range(0, 1).plot({ svg: "dangling.svg" })',
  'sc.setCheckpointDir("..")',
  'require("../work-too/data.json")',
  'sc.textFile("s3a://bucket/key").first()',
  'sc.range(0, 1).pipe("true").count()',
  ":load ../work-too/out.txt",
  ":save ../work-too/new.ts",
  ":check linked",
  ":sh true",
  ":edit",
])("%s is refused", async (input) => {
  expect(await error(input)).toMatch(/not allowed under --restricted/);
  expect(readdirSync(join(root, "work-too"))).toEqual(["data.json", "out.txt"]);
});

test("the type checker reads nothing outside either", async () => {
  expect(await error(':type (null as unknown as typeof import("../work-too/data.json")).x')).not.toContain("hidden");
});

test("a new context cannot take more", async () => {
  const { status, err } = await tshell(
    ["--restricted", "-e", 'new SparkContext(new SparkConf().set("spark.executor.memory", "4g"))'],
    { cwd },
  );
  expect([status, err]).toEqual([1, expect.stringMatching(/spark\.executor\.memory cannot be changed/)]);
});

test("memory is limited", async () => {
  expect(
    await error("sc.range(0, 1).foreach(() => { for (const all = []; ; ) all.push(new Array(1e5).fill(0.5)) })"),
  ).toMatch(/out of memory: an executor has 256/);
});

test.each(["for (;;);", "sc.range(0, 1e12).map(x => x).count()", "setInterval(() => {}, 10)"])(
  "%s runs out of time",
  async (code) => {
    const { status, err } = await tshell(["--restricted", "--conf", "spark.tshell.timeLimit=1s", "-e", code], { cwd });
    expect([status, err]).toEqual([1, expect.stringMatching(/time limit of 1\.0 s is up/)]);
  },
);
