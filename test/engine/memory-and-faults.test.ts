import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folder, prompt, until, valueOf } from "../support/shell";

const filesIn = (directory, prefix) =>
  readdirSync(directory, { recursive: true }).filter((path) => path.includes(`/${prefix}`));

describe("the cache", () => {
  // One executor with 16 MiB of cache, and RDDs of 6 MiB.
  const { type, value } = prompt(["--master", "local", "--executor-memory", "32m"]);
  const setUp = `for (const rdd of sc.getPersistentRDDs().values()) rdd.unpersist();
    const make = (name: string, level: StorageLevel, n = 1) => sc.range(0, n * 786432, 1, n).map(x => x + 0.5).setName(name).persist(level),
      held = () => sc.getRDDStorageInfo().map(i => i.name + (i.diskSize ? " on disk" : "") + (i.numPartitions > 1 ? i.numCachedPartitions : "")).join()`;

  test("evicts the least recently used, to disk if the level allows", async () => {
    await type(setUp);
    await type(
      "const a = make('a', StorageLevel.MEMORY_AND_DISK), b = make('b', StorageLevel.MEMORY_ONLY), c = make('c', StorageLevel.MEMORY_ONLY)",
    );
    expect(await value("a.count(); b.count(); a.count(); c.count(); held()")).toBe("'a,c'");
    expect(await value("b.count(); [held(), a.sum()]")).toBe(`[ 'a on disk,b,c', ${786432 ** 2 / 2} ]`);
  });

  test("keeps what fits of a large RDD, and says so", async () => {
    await type(setUp);
    const { out, err } = await type(
      "const big = make('big', StorageLevel.MEMORY_ONLY, 4); [big.count(), big.count(), held()]",
    );
    expect(out).toContain("[ 3145728, 3145728, 'big2' ]");
    expect(err).toMatch(/^warning: not enough memory to cache[^\n]*$/);
  });
});

describe("faults", () => {
  const directory = folder();
  const { type, value, json } = prompt(["--master", "local[2,3]", "--conf", `spark.local.dir=${directory}`]);
  const FLAKY = `const added = sc.longAccumulator();
    const flaky = sc.range(0, 8, 1, 4).map(x => { added.add(1); if (x % 2 && TaskContext.get().attemptNumber() < 2) throw new Error("flaky"); return x });
    [flaky.repartition(2).sum(), flaky.count(), added.value]`;

  test("a task is tried again, and counts once", async () => {
    expect(await value(FLAKY)).toBe("[ 28, 8, 16 ]");
  });

  test("too many failures fail the job", async () => {
    await expect(valueOf(FLAKY, ["--conf", "spark.task.maxFailures=2"])).rejects.toThrow(/flaky\n.*after 2 attempts/);
  });

  test("a barrier stage is retried whole", async () => {
    const code = `sc.range(0, 2, 1, 2).barrier().mapPartitionsWithIndex(i => {
      const task = BarrierTaskContext.get(); if (i === 0 && task.attemptNumber() === 0) throw new Error("once");
      return [task.allGather(String(task.stageAttemptNumber())).join()] }).collect()`;
    expect(await json(code)).toEqual(["1,1", "1,1"]);
  });

  test("shuffle files that something else has deleted are made again", async () => {
    await type("const spread = sc.range(0, 100).repartition(3); spread.count()");
    for (const path of filesIn(directory, "shuffle")) rmSync(join(directory, path), { force: true });
    expect(await value("spread.sum()")).toBe("4950");
    expect(await value("spread.cleanShuffleDependencies(); spread.sum()")).toBe("4950");
  });

  test.each(["cache()", "repartition(3)"])("only a dead executor's part of %s is computed again", async (keep) => {
    const code = `const ran = [], listener = { onTaskEnd: e => ran.push(e) }; sc.addSparkListener(listener);
      const rdd = sc.range(0, 8, 1, 8).map(x => (console.log(x), x)).${keep}; rdd.count(); sc.removeSparkListener(listener);
      const [{ executorId: victim, stageId }] = ran, lost = ran.filter(e => e.stageId === stageId && e.executorId === victim).map(e => e.partitionId);
      sc.killExecutor(victim); console.log("again"); const sum = rdd.sum(); console.log("end");
      [sum, lost.sort(), sc.statusTracker.getExecutorInfos().filter(e => e.executorId !== victim).length]`;
    const { out } = await type(code.replaceAll("\n", " "));
    const again = /again\n([^]*)end/.exec(out)[1].trim().split("\n").sort();
    expect(again.length).toBeLessThan(8);
    expect(out.replace(/\s+/g, " ")).toContain(`[ 28, [ ${again.join(", ")} ], 2 ]`);
  });

  test("a killed task runs again", async () => {
    const code = `sc.addSparkListener({ onTaskStart: e => e.attemptNumber || sc.killTaskAttempt(e.taskId) });
      sc.range(0, 1, 1, 1).map(() => { while (TaskContext.get().attemptNumber() === 0); return "second" }).first()`;
    expect(await value(code)).toBe("'second'");
  });
});

test("files of RDDs that nothing refers to go while the shell runs", async () => {
  const directory = folder();
  const own = prompt(["--conf", `spark.local.dir=${directory}`]);
  await own.type("let dropped: any = P([1, 2]).repartition(2).persist(StorageLevel.DISK_ONLY); void dropped.count()");
  const doomed = [...filesIn(directory, "shuffle"), ...filesIn(directory, "cache")];
  await own.type(
    "const runs = sc.longAccumulator(), kept = P([1, 2]).map(x => (runs.add(1), x)).repartition(2); void kept.count()",
  );
  const others = filesIn(directory, "shuffle").filter((path) => !doomed.includes(path));
  expect([doomed.length >= 3, others.length > 0]).toEqual([true, true]);
  await own.type("dropped = undefined");
  await until(() => filesIn(directory, "shuffle").length + filesIn(directory, "cache").length === others.length);
  expect(filesIn(directory, "shuffle")).toEqual(others);
});
