import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folder, prompt, tshell } from "../support/shell";
import { isFull } from "../support/strength";

const { type, value, error } = prompt();
const out = async (input) => (await type(input)).out;

describe(":explain", () => {
  test("runs nothing", async () => {
    await type("const calls = sc.longAccumulator(), pairs = sc.range(0, 8, 1, 4).map(x => (calls.add(1), [x % 2, x]))");
    expect(await out(":explain pairs.sortByKey().zipWithIndex().repartition(3)")).toMatch(
      /Stage 1 of 3 · 4 tasks[^]*one range\s+of\s+keys[^]*deals the records/,
    );
    expect(await value("calls.value")).toBe("0");
  });

  test("says what is cached, skipped or in place", async () => {
    await type("const sums = pairs.reduceByKey((a, b) => a + b); sums.count()");
    expect(await out(":explain sums.groupByKey()")).toMatch(
      /Stage 1 of 2 · skipped: its shuffle files are there[^]*groupByKey .*no shuffle/,
    );
    expect(await out(":explain sums.cache()")).toContain("will be cached");
    await type("sums.count()");
    expect(await out(":explain sums")).toMatch(/skipped: what comes after it is cached[^]*cached: 4 of 4/);
  });
});

test(":trace follows both sides of a join, and adds to no accumulator", async () => {
  const before = await value("calls.value");
  expect(await out(':trace -n 2 pairs.filter(([, x]) => x > 0).join(P([[0, "zero"]], 1), 2).values()')).toMatch(
    /filter +1 +\[ 0, 2 \]\n[^]*1 → 0 +\[ 0, 2 \]\n[^]*values +0 +\[ 2, 'zero' \]/,
  );
  expect(await value("calls.value")).toBe(before);
  expect(await out(":trace P([1]).filter(x => x > 1)")).toContain("none is left");
});

test(":jobs counts records that a rewrite passes over, and spills", async () => {
  await type('sc.textFile("samples://river.txt").filter(l => l.includes("never")).count()');
  expect((await out(":jobs")).split("\n").at(-1)).toMatch(/count +2 .* 6 \(181\sB\)$/);
  const input = "sc.range(0, 99).keyBy(x => x).groupByKey().count()\n:jobs 0";
  expect((await tshell(["--conf", "spark.shuffle.spill.numElementsForceSpillThreshold=2"], { input })).out).toMatch(
    /spilled\n[^]*count .* 99 \(.*\) +[\d.]+ \w*B\n$/,
  );
});

test(":jobs tells a cancelled job from one that failed with the same words", async () => {
  await type("const job = sc.range(0, 1e12).map(x => x).countAsync(); job.cancel(); await job.catch(() => {})");
  await type("P([1]).foreach(() => { throw new SparkException('Job 1 cancelled') })");
  expect(await out(":jobs")).toMatch(/countAsync .* · cancelled[^]*foreach .* · failed/);
});

test(":kill loses one executor's share, and the next action makes just that", async () => {
  await type(":reset");
  await type(
    "const runs = sc.longAccumulator(), kept = sc.range(0, 8, 1, 8).map(x => (runs.add(1), x)).cache(); kept.sum()",
  );
  const [, executor, partitions] = /(\d+):\s\[([\d,]+)(?:,…)?\]/.exec(await out(":storage"));
  const lost = Number(/with (\d) cached/.exec(await out(`:kill ${executor}`))[1]);
  expect(await error("kept.sum()")).toContain(
    `computed partition${lost > 1 ? "s" : ""} ${partitions.replaceAll(",", ", ")}`,
  );
  expect(await value("runs.value")).toBe(String(8 + lost));
  expect(await error("kept.sum()")).toBe("");
});

test(":kill shows which shuffle output is written again", async () => {
  await type("const groups = sc.parallelize([1], 1).keyBy(x => x).groupByKey(); kept.unpersist(); groups.count()");
  await type(":kill");
  expect(await out(":explain groups")).toContain("1 task of 1, whose output was lost");
  expect(await error("groups.count()")).toMatch(
    /^recomputed: stage \d+ wrote the shuffle of groupByKey .* again for partition 0 of 1$/,
  );
});

test(":kill under a running job tells of the task that ran again", async () => {
  const shell = prompt(["--master", "local[1,2]"]);
  await shell.type(`const running = sc.range(0, 1, 1, 1).map(() => { while (TaskContext.get()!.attemptNumber() === 0); }).countAsync()
    while (sc.statusTracker.getExecutorInfos().every(each => each.numRunningTasks === 0)) await new Promise(go => setTimeout(go, 5))`);
  expect(await shell.error(":kill\nawait running")).toMatch(/recomputed: stage \d+ ran 1 lost task again/);
});

test(":closure lists what helpers name too, and what cannot travel", async () => {
  await type('const table = "x".repeat(5000), weak = new WeakMap(), unused = 1, helper = (i: number) => table[i]');
  expect(await out(":closure (x: number) => helper(x)")).toMatch(
    /KiB: the code, and 2 variables[^]*helper +5\.\d KiB[^]*table +4\.9 KiB/,
  );
  expect(await out(":closure () => weak")).toMatch(/cannot go to a task: weak is a WeakMap/);
});

test.each([
  [":partitions 5", /needs an RDD, but got 5/],
  [":explain nope", /nope is not defined/],
  [":drop sc.range(0, 1) 0", /is not cached/],
  [":kill 99", /no executor 99/],
  [":trace", /write :trace \[-n COUNT\] RDD/],
])("%s is refused", async (input, message) => {
  expect(await error(input)).toMatch(message);
});

test("hints come once, and can be turned off", async () => {
  const inputs = [
    "const mapped = sc.range(0, 9).map(x => x + 1); for (let i = 0; i < 9; i++) mapped.filter(x => x > i).count()",
    "const cached = mapped.map(x => x).cache(); for (let i = 0; i < 9; i++) cached.count()",
    "sc.range(0, 5e4, 1, 4).keyBy(x => (x < 49e3 ? 0 : x)).groupByKey().count()",
    'const big = "x".repeat(2e6); sc.range(0, 2).map(i => big[i]).count()',
  ].join("\n");
  const { err } = await tshell([], { input: `${inputs}\n:hints off\n${inputs}` });
  expect(err.trimEnd().split("\n")).toEqual([
    expect.stringMatching(/^hint: MapPartitionsRDD\[2\] .* computed 3 times; cache/),
    expect.stringMatching(/^hint: partition 0 of stage \d+ got 49,250 of 50,000 records/),
    expect.stringMatching(/^hint: each task gets a copy of big .*sc\.broadcast\(big\)/),
    "Hints are off.",
  ]);
});

describe("the tutorial", () => {
  const ANSWERS = ["5050", "200", "[2, 1, 2, 1]", "3", "[1, 4, 7]", "502", "238", "7", "100", "[216, 343, 512]"];

  test("checks each answer", async () => {
    for (const [index, answer] of ANSWERS.entries()) {
      expect(await out(`:tutorial ${index === 0 ? 1 : "next"} en`)).toMatch(
        new RegExp(`^${index + 1}\\. [^]*tshell> `),
      );
      expect(await out(`:answer ${answer}`), `lesson ${index + 1}`).toMatch(/^Right!/);
    }
    expect(await out(":jobs all")).not.toMatch(/at <console>:[2-9]/);
    expect(await out(':answer "no"')).toMatch(/^Not yet: that gives 'no'/);
    expect((await out(await out(":tutorial solution"))).split("\n").at(-1)).toMatch(/^Right! That was the last/);
    expect((await out(":tutorial")).match(/✓/g).length).toBe(10);
  });

  test.runIf(isFull).each([
    ["en", /^Right!/, /^Not yet/],
    ["zh", /^正确/, /^还不对/],
  ])(
    "in %s, each lesson refuses a wrong answer, and takes the right one and its own solution",
    async (language, right, wrong) => {
      for (const [index, answer] of ANSWERS.entries()) {
        await out(`:tutorial ${index + 1} ${language}`);
        expect(await out(':answer "no"')).toMatch(wrong);
        expect(await out(`:answer ${answer}`), `lesson ${index + 1}`).toMatch(right);
        expect((await out(await out(":tutorial solution"))).split("\n").at(-1)).toMatch(right);
      }
    },
  );

  test("speaks Chinese", async () => {
    expect(await out(":tutorial 1 zh")).toMatch(/^1\. .*\p{sc=Han}[^]*tshell> /u);
    expect([await out(":answer 1"), await out(":answer 5050")].join()).toMatch(/^还不对.*,正确/);
  });
});

describe("verify", () => {
  const LESSON =
    "Text\n\n```\ntshell> const n = [1,\n      | 2]\nn: number[] = [ 1, 2 ]\n\ntshell> Math.random()\nres0: number = 0....\n```\n\n- A list\n  ~~~ts\n  tshell> n.length\n  res1: number = 3\n  ~~~\n";

  test("shows where a transcript differs, and can update it", async () => {
    const cwd = folder({ "lesson.md": LESSON, "empty.md": "No code." });
    expect(await tshell(["verify", "lesson.md"], { cwd })).toEqual({
      status: 1,
      out: "lesson.md:14: tshell> n.length\n- res1: number = 3\n+ res1: number = 2\nlesson.md: 2 of 3 inputs answer as written\n",
      err: "",
    });
    expect((await tshell(["verify", "--update", "lesson.md"], { cwd })).status).toBe(0);
    expect(readFileSync(join(cwd, "lesson.md"), "utf8")).toBe(LESSON.replace("= 3", "= 2"));
    for (const path of ["empty.md", "missing.md"]) expect((await tshell(["verify", path], { cwd })).status).toBe(2);
  });
});
