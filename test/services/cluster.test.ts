// tshell on a standalone master with two workers.
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { descendants, isRunning } from "../support/processes";
import { closedPort } from "../support/relay";
import { folder, prompt, start, tshell, until } from "../support/shell";
import { CASE_SETS, casesOf, testCases } from "../support/spark-cases";
import { isFull } from "../support/strength";
import { terminal } from "../support/terminal";
import { sparkHome } from "./install";
import { verifyPage } from "./pages";
import { conf, serve, serverPid } from "./servers";

const env = { SPARK_HOME: sparkHome(), SPARK_LOCAL_IP: "127.0.0.1" };
const flags = ["--master", "spark://127.0.0.1:7077", ...conf({ "spark.default.parallelism": 2 })];
const workers = () => descendants(serverPid("spark"), /worker\.mjs/);
const status = async () => (await fetch("http://127.0.0.1:7080/json/")).json();

async function applicationEnds() {
  for (let tries = 0; (await status()).activeapps.length > 0; tries++) {
    expect(tries).toBeLessThan(400);
    await sleep(100);
  }
  await until(() => workers().length === 0);
}

/** Of the random pipelines, which take longest, one in five, or at full strength all. */
const isChosen = ({ name }) => isFull || !/^pipeline \d*[^05]$/.test(name);
const changed = casesOf("parallelism");
const underParallelism = (each) => changed.find(({ ts }) => ts === each.ts) ?? each;

beforeAll(() => serve("spark", env));

describe("Spark's own answers", () =>
  testCases(CASE_SETS.flatMap(casesOf).filter(isChosen).map(underParallelism), flags, env));

describe("at the prompt", () => {
  const cwd = folder({
    "lookup.txt": "found",
    "tree/a/b.txt": "deep",
    "twice.ts": "export const twice = (n: number) => 2 * n",
  });
  const shell = prompt([...flags, ...conf({ "spark.tshell.worker.memory": "64m", "spark.ui.port": 4140 })], {
    cwd,
    env,
    patience: 180_000,
  });
  const { type, json, data, error, value } = shell;
  const sparkApi = async (path) => {
    const [port, id] = await json("[new URL(sc.uiWebUrl!).port, sc.applicationId]");
    return (await fetch(`http://127.0.0.1:${+port + 1}/api/v1/applications/${id}/${path}`)).json();
  };

  test("closures, imports, added files, broadcasts and console.log reach across", async () => {
    await value(
      'import { twice } from "./twice"; class Box { constructor(public n: number) {} }; sc.addFile("lookup.txt"); sc.addFile("tree", true); const big = sc.broadcast(new Float64Array(1e6).fill(2))',
    );
    const { out } = await type(
      'sc.range(0, 2).map(n => (console.log("from", n), [new Box(twice(n)), big.value[n], SparkFiles.readText("lookup.txt"), SparkFiles.readText("tree/a/b.txt")].map(String).slice(1) + twice(n))).collect().join()',
    );
    expect(out.split("\n").sort()).toEqual(["from 0", "from 1", "res0: string = '2,found,deep0,2,found,deep2'"]);
  });

  test("an error in a task is told as it is locally", async () => {
    expect(await error('P(["a,b", "c"]).map(l => l.split(",")[1].trim()).count()')).toMatch(
      /^error: TypeError: Cannot read properties of undefined.*\n {2}in map at <console>:1, partition 1, .*on the record 'c'.*\n {2}<console>:1 \|/,
    );
    expect(
      await error("sc.range(0, 1).foreach(() => { for (const all = []; ; ) all.push(new Array(1e5).fill(0.5)) })"),
    ).toMatch(/ran out of memory.*spark\.tshell\.worker\.memory/);
  });

  test("the cache is Spark's, and its UI and :jobs show our call sites", async () => {
    await value(
      'const seen = sc.longAccumulator(), inner = sc.range(0, 100, 1, 4).map(n => (seen.add(1), [n % 3, n])).cache(), outer = inner.mapValues(n => n + 1).setName("outer").cache()',
    );
    expect(
      await json(
        "[outer.reduceByKey((a, b) => a + b).values().sum(), outer.count(), inner.count(), seen.value, sc.getRDDStorageInfo().map(i => i.numCachedPartitions)]",
      ),
    ).toEqual([5050, 100, 100, 100, [4, 4]]);
    expect((await type(":jobs")).out).toMatch(/reduceByKey +4 .* 100 .*8\swritten[^]*count +4 .*4\sread/);
    expect((await sparkApi("jobs"))[0].name).toBe("count at <console>:1");
    expect((await sparkApi("storage/rdd")).map(({ name }) => name)).toContainEqual(expect.stringMatching(/^outer /));
  });

  test("take stops early, and a barrier's tasks meet", async () => {
    expect(await json("sc.range(0, 1e12).map(n => n).take(2)")).toEqual([0, 1]);
    expect(
      await json(
        "sc.range(0, 2).barrier().mapPartitions(it => [BarrierTaskContext.get().allGather(String([...it]))]).collect()",
      ),
    ).toEqual([
      ["0", "1"],
      ["0", "1"],
    ]);
  });

  /** Each task of the first stage stops at its first record, once, until the file is there. */
  function stalled(name) {
    const flag = join(cwd, name);
    return { flag, pipe: `.pipe(["sh", "-c", "echo waiting >&2; until [ -e ${flag} ]; do sleep 0.05; done; cat"])` };
  }

  test("a Node process that is killed costs only a retry, which counts once", async () => {
    const { flag, pipe } = stalled("first");
    await value("seen.reset()");
    const summing = data(`[sc.range(0, 1000).map(n => (seen.add(1), n))${pipe}.map(Number).sum(), seen.value]`);
    await until(() => shell.child().seen.err === "waiting\nwaiting\n");
    for (const pid of workers()) process.kill(pid, "SIGKILL");
    writeFileSync(flag, "");
    expect((await summing).value).toEqual([499_500, 1000]);
  });

  test("a local path that an executor lacks is explained", async () => {
    await value('P(["a"], 1).saveAsTextFile("gone")');
    const code = `P([0], 1).pipe(["rm", "-rf", "${cwd}/gone"]).union(sc.textFile("gone", 1)).coalesce(1).count()`;
    expect(await error(code)).toMatch(
      /no such file or directory\. On a cluster, a local path has to exist on every node/,
    );
  });

  test("the prompt outlives the driver, and the application does not", async () => {
    process.kill(descendants(shell.child().pid, /tshell\.Driver/)[0], "SIGKILL");
    expect(await error("outer.count()")).toMatch(/Spark's driver was killed by SIGKILL[^]*To try again/);
    await applicationEnds();
    expect(await json('(sc.stop(), new SparkContext("local", "again").range(0, 3).count() + twice(1))')).toBe(5);
  });
});

test("at a terminal, there is a progress bar, and Ctrl-C ends a busy loop and keeps the prompt", async () => {
  const shell = await terminal(flags, { env, patience: 180_000 });
  expect(shell.text()).toMatch(/master = spark:.*\nApp id app-.*\nSpark's own UI is at http/);
  await shell.enter("const kept = 7");
  shell.press('sc.range(0, 2).foreach(() => { console.log("busy"); for (;;); })\r');
  await shell.shows(/\nbusy\nbusy\nStage \d/);
  const busy = workers();
  shell.press("\x03");
  await shell.shows(/Interrupted\.\n\ntshell>$/);
  await until(() => busy.filter(isRunning).length <= busy.length - 2);
  await shell.enter("sc.range(0, kept).count()");
  expect(shell.text()).toContain("res0: number = 7");
  shell.press("\x04");
  await shell.ended;
  await applicationEnds();
});

test("the manual's page", () => verifyPage("../cluster", flags, env));

test("a Node that does not fit is explained, and killing tshell ends the application", async () => {
  const node = join(folder({ node: "#!/bin/sh\necho v12.0.0; echo 'bad option' >&2; exit 9\n" }), "node");
  chmodSync(node, 0o755);
  const { err } = await tshell([...flags, ...conf({ "spark.tshell.node": node }), "-e", "sc.range(0, 1).count()"], {
    env,
  });
  expect(err).toMatch(
    /cannot run on this cluster: executor \d cannot start a worker with .*, which is v12\.0\.0 .*has to name a Node 24/,
  );

  const busy = start(
    [
      ...flags,
      ...conf({ "spark.tshell.node": process.execPath }),
      "-e",
      'sc.range(0, 1).foreach(() => { console.log("busy"); for (;;); })',
    ],
    { env },
  );
  await until(() => busy.seen.out !== "", undefined, 180_000);
  const [driver] = descendants(busy.pid, /tshell\.Driver/);
  process.kill(descendants(busy.pid, /shell\.mjs/)[0], "SIGKILL");
  await until(() => !isRunning(driver));
  await applicationEnds();
});

test("a master that cannot be reached is said to be, and the prompt goes on", async () => {
  const { out, err } = await tshell(["--master", `spark://127.0.0.1:${await closedPort()}`], {
    env,
    input: "sc.range(0, 1).count()\n1 + 1",
  });
  expect([out, err]).toEqual([
    "res0: number = 2\n",
    expect.stringMatching(/cannot be reached: the connection was refused/),
  ]);
});

// This comes last of those that need the cluster, since it leaves that with one worker.
test("a worker that is killed in the middle of a shuffle loses no row", async () => {
  const flag = join(folder(), "go");
  const code = `const seen = sc.longAccumulator()
    const sums = sc.range(0, 1e5, 1, 6).map(n => (seen.add(1), n)).repartition(4).map(n => [n % 100, n]).reduceByKey((a, b) => a + b, 4)
    const all = sums.values().pipe(["sh", "-c", "echo waiting >&2; until [ -e ${flag} ]; do sleep 0.05; done; cat"]).map(Number).collect();
    [all.length, all.reduce((a, b) => a + b), seen.value]`;
  const job = start([...flags, "--json", "-e", code], { env });
  await until(() => job.seen.err.includes("waiting\nwaiting\n"), undefined, 180_000);
  const [victim] = descendants(serverPid("spark"), /deploy\.worker\.Worker/);
  const [executor] = descendants(victim, /CoarseGrainedExecutorBackend/);
  const orphans = descendants(executor);
  for (const pid of [victim, executor]) process.kill(pid, "SIGKILL");
  await until(() => !orphans.some(isRunning));
  writeFileSync(flag, "");
  expect((await job.ended).out, job.seen.err).toBe("[100,4999950000,100000]\n");
  await applicationEnds();
});

describe("Spark 3.5", () =>
  testCases(casesOf("basics").map(underParallelism), ["--master", "local-cluster[2,1,1024]", ...flags.slice(2)], {
    ...env,
    SPARK_HOME: sparkHome("3.5.10"),
    SPARK_SCALA_VERSION: "2.12",
  }));
