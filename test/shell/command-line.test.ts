import { chmodSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folder, start, TSHELL, tshell, until, valueOf } from "../support/shell";

describe("-e", () => {
  test.each([
    [["-e", 'const s = "a"; s + args', "x", "--y"], "ax,--y\n"],
    [["-e", "sc.range(0, 2).map(x => [x, 'a']).collect()"], "[ [ 0, 'a' ], [ 1, 'a' ] ]\n"],
    [["-e", "const nothing = 1"], ""],
    [
      ["--json", "-e", "({ m: sc.parallelize(['a']).countByValue(), n: 2n ** 64n })"],
      '{"m":[["a",1]],"n":18446744073709551616}\n',
    ],
  ])("%j", async (args, out) => {
    expect(await tshell(args)).toEqual({ status: 0, out, err: "" });
  });

  test("prints a long value whole", async () => {
    expect((await tshell(["-e", "sc.range(0, 500).collect()"])).out).toContain("499");
  });
});

describe("a script", () => {
  test("prints only what it prints, and gets its arguments", async () => {
    const cwd = folder({
      "job.ts": "#!/usr/bin/env tshell\nconst n: number = sc.range(0, 3).count()\nprintln(`${n} ${args}`)\nn",
    });
    expect(await tshell(["job.ts", "a", "--master"], { cwd })).toEqual({ status: 0, out: "3 a,--master\n", err: "" });
  });

  test("may make its own context", async () => {
    const script = `const sc = new SparkContext(new SparkConf().setMaster("local[3]").setAppName("own"))
      println([sc.appName, sc.range(0, 9).glom().count(), sc.getConf().get("a.b"), String(sc.range(0, 1))].join())
      sc.stop()`;
    const { out } = await tshell(["--conf", "a.b=c=d", "job.ts"], { cwd: folder({ "job.ts": script }) });
    expect(out).toBe("own,3,c=d,MapPartitionsRDD[4] at range at job.ts:2\n");
  });

  test("stops at its first error, which names its line", async () => {
    const cwd = folder({
      "job.ts": "interface A {}\nprintln(1)\nsc.range(0, 1)\n  .map(x => (null as any).y).count()\nprintln(2)",
    });
    const { status, out, err } = await tshell(["job.ts"], { cwd });
    expect([status, out]).toEqual([1, "1\n"]);
    expect(err).toContain("job.ts:4 |   .map(x => (null as any).y).count()");
  });

  test("waits for work in the background, and fails if that does", async () => {
    expect((await tshell(["-e", "void sc.range(0, 5).countAsync().then(println)"])).out).toBe("5\n");
    expect(await tshell(["-e", "void sc.range(0, 5).foreachAsync(() => { throw new Error('late') })"])).toMatchObject({
      status: 1,
      err: expect.stringContaining("late"),
    });
  });
});

test("piped input is echoed with no banner or prompts, and goes on after an error", async () => {
  const { status, out, err } = await tshell([], { input: "1 + 1\r\nnope()\nres0 * 2\n:q\n9" });
  expect([status, out]).toEqual([1, "res0: number = 2\nres1: number = 4\n"]);
  expect(err).toContain("nope is not defined");
  expect(await tshell([], { input: ":help\n[1," })).toEqual({
    status: 1,
    out: expect.stringContaining(":quit"),
    err: expect.stringContaining("SyntaxError"),
  });
});

test("flags become settings", async () => {
  const code = "[sc.master, sc.appName, sc.defaultParallelism, sc.statusTracker.getExecutorInfos().length]";
  expect(await valueOf(code, ["--master", "local", "--name", "n"])).toEqual(["local", "n", 1, 1]);
  expect(await valueOf(code, ["--master=local[3]", "--conf", "spark.default.parallelism=7"])).toEqual([
    "local[3]",
    "tshell",
    7,
    3,
  ]);
});

test.each([
  [["--nope"], "unknown option --nope"],
  [["--master"], "needs a value"],
  [["--master", "local[0]"], "Could not parse Master URL"],
  [["--conf", "x"], "KEY=VALUE"],
  [["--executor-memory", "lots"], "spark.executor.memory must be a size"],
  [["--json"], "goes with -e"],
  [["missing.ts"], "no such file"],
])("%j is a wrong call", async (args, message) => {
  expect(await tshell(args)).toEqual({ status: 2, out: "", err: expect.stringContaining(message) });
});

test("--help and --version, through a link in another directory", async () => {
  const cwd = folder();
  symlinkSync(TSHELL, join(cwd, "link"));
  expect((await tshell([], { cwd, shell: "./link --version" })).out).toMatch(/^tshell \d+\.\d+\.\d+\n$/);
  expect(await tshell(["--help"])).toMatchObject({ status: 0, out: expect.stringContaining("--master") });
});

test.each(["for (;;) println('y')", "sc.range(0, 1e12).foreach(() => println('y'))"])(
  "| head ends %s quietly",
  async (code) => {
    expect(await tshell(["-e", code], { shell: '"$@" | head -1' })).toEqual({ status: 0, out: "y\n", err: "" });
  },
);

describe("temporary files", () => {
  async function busyShell(directory) {
    const code = "sc.range(0, 9).repartition(2).foreach(() => { println('busy'); for (;;); })";
    const child = start(["--conf", `spark.local.dir=${directory}`, "-e", code]);
    await until(() => child.seen.out.includes("busy"));
    return child;
  }

  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
    ["SIGKILL", null],
  ])("are private, and go on %s", async (signal, status) => {
    const directory = folder();
    const child = await busyShell(directory);
    expect(statSync(join(directory, readdirSync(directory)[0])).mode & 0o777).toBe(0o700);
    child.kill(signal);
    expect((await child.ended).status).toBe(status);
    expect(readdirSync(directory)).toEqual([]);
  });

  test("of a crashed shell go at the next start, and a running shell's stay", async () => {
    const directory = folder();
    const crashed = await busyShell(directory);
    const [orphan] = readdirSync(directory);
    await tshell(["--conf", `spark.local.dir=${directory}`, "-e", "1"]);
    expect(readdirSync(directory)).toEqual([orphan]);

    process.kill(Number(orphan.split("-").at(-2)), "SIGKILL");
    expect(await crashed.ended).toMatchObject({ status: 1, err: expect.stringContaining("process died (SIGKILL)") });
    await tshell(["--conf", `spark.local.dir=${directory}`, "-e", "1"]);
    expect(readdirSync(directory)).toEqual([]);
  });
});

test("doctor says what is in use, and what is missing for what", async () => {
  const home = folder({
    "jars/spark-core_2.13-4.1.0.jar": "",
    "bin/java": `#!/bin/sh\necho 'openjdk version "11.0.2"' >&2`,
  });
  chmodSync(join(home, "bin/java"), 0o755);
  const args = ["doctor", "--master", "local[3]", "-c", "spark.my.password=hidden"];
  const { status, out } = await tshell(args, { env: { JAVA_HOME: home, SPARK_HOME: home } });
  expect([status, out]).toEqual([
    0,
    expect.stringMatching(
      /\nSpark +4\.1\.0, [^]*3 threads[^]*redacted[^]*✓ local files.*\n✗ hdfs:.*\n +Spark 4 needs Java 17 or later, and .* is 11\.0\.2\n✗ HBase/,
    ),
  ]);
});
