// What the recorded cases cannot show: subclasses, background jobs, statistics, and the context's services.
import { describe, expect, test } from "vitest";
import { folder, prompt, valueOf } from "../support/shell";

const cwd = folder({ "stop.txt": "the\nof", "shout.sh": "tr a-z A-Z" });
const { type, value, error } = prompt(["--conf", "spark.executorEnv.WORD=set"], { cwd });

describe("a subclass of RDD", () => {
  test("without a parent", async () => {
    await type(`class Countdown extends RDD<number> {
      constructor(context: SparkContext, private from: number) { super(context) }
      getPartitions() { return [0, 1].map(index => ({ index, step: index + 1 })) }
      *compute(split: Partition & { step: number }, task: TaskContext) {
        for (let n = this.from; n > 0; n -= split.step) yield n * 10 + task.partitionId()
      }
    }`);
    expect((await type("const down = new Countdown(sc, 3)")).out).toMatch(
      /^down: Countdown = Countdown\[\d+\] at RDD at <console>:2$/,
    );
    expect(await value("down.cache().glom().collect()")).toBe("[ [ 30, 20, 10 ], [ 31, 11 ] ]");
  });

  test("with a parent, which may be behind a shuffle and read in any order", async () => {
    expect(
      await error(`class Reversed<T> extends RDD<T> {
        constructor(private prev: RDD<T>) { super(prev) }
        getPartitions() { return this.prev.partitions.toReversed().map((inner, index) => ({ index, inner })) }
        compute(split: Partition & { inner: Partition }, task: TaskContext) {
          return [...this.prev.iterator(split.inner, task), ...this.firstParent().iterator(split.inner, task)]
        }
      }`),
    ).toBe("");
    await type("const reversed = new Reversed(new Reversed(P([3, 1, 2]).sortBy(x => x, true, 3)))");
    expect(
      await value(
        "[reversed.distinct(1).collect(), reversed.count(), reversed.dependencies[0].rdd instanceof Reversed]",
      ),
    ).toBe("[ [ 1, 2, 3 ], 12, true ]");
  });

  test("that is incomplete says what it lacks", async () => {
    expect(await error("new (class Bare extends RDD<number> {})(sc).count()")).toContain("Bare has no getPartitions()");
  });
});

describe("shared variables", () => {
  test("an accumulator of one's own", async () => {
    await type(`class Longest extends AccumulatorV2<string, string> {
      #word = ""
      get value() { return this.#word }
      isZero() { return this.#word === "" }
      copy() { const copy = new Longest(); copy.add(this.#word); return copy }
      reset() { this.#word = "" }
      add(word: string) { if (word.length > this.#word.length) this.#word = word }
      merge(other: Longest) { this.add(other.value) }
    }`);
    await type("const longest = new Longest(), words = P(['a', 'ccc', 'bb'], 3)");
    expect(await error("words.foreach(w => longest.add(w))")).toContain("sc.register");
    expect(await type("sc.register(longest, 'longest'); words.foreach(w => longest.add(w))")).toEqual({
      out: "",
      err: "",
    });
    expect(await value("longest")).toMatch(/^Longest\(id: \d+, name: longest, value: 'ccc'\)$/);
  });

  test("an accumulator named by two functions is one, and adds across actions", async () => {
    await type(
      "const sum = sc.doubleAccumulator(), twice = P([0.5, 1]).map(x => (sum.add(x), x)).filter(x => (sum.add(x), true))",
    );
    expect(await value("twice.count(); twice.count(); [sum.value, sum.count]")).toBe("[ 6, 8 ]");
  });

  test("a broadcast reaches each executor once, until it is unpersisted or destroyed", async () => {
    await type(
      "const shared = sc.broadcast({ visits: 0 }), visit = P(Array(8).fill(0), 8).map(() => ++shared.value.visits)",
    );
    expect(await value("visit.filter(n => n === 1).count() <= 2")).toBe("true");
    expect(await value("shared.unpersist(); [visit.first(), shared.value.visits]")).toBe("[ 1, 0 ]");
    expect(await error("shared.destroy(); visit.count()")).toContain("after it was destroyed");
  });

  test("added files", async () => {
    await type('sc.addFile("stop.txt"); sc.addFile("shout.sh")');
    expect(
      await value(
        'P([1]).flatMap(() => SparkFiles.readText("stop.txt").split("\\n")).pipe(["sh", SparkFiles.get("shout.sh")]).collect()',
      ),
    ).toBe("[ 'THE', 'OF' ]");
    expect(await value('[sc.textFile(SparkFiles.get("stop.txt")).count(), sc.listFiles().length]')).toBe("[ 2, 2 ]");
    expect(await error('SparkFiles.readText("other.txt")')).toContain("was given stop.txt, shout.sh");
  });
});

describe("pipe", () => {
  test.each([
    ['sc.range(0, 5e5).pipe("cat").count()', "500000"],
    ['sc.range(0, 5e5, 1, 1).pipe("head -2").collect()', "[ '0', '1' ]"],
    ['P([1], 1).pipe("yes").take(2)', "[ 'y', 'y' ]"],
    ['P([1], 1).pipe(["sh", "-c", "printf $WORD"]).collect()', "[ 'set' ]"],
    [
      'P([[1, 2]], 1).pipe("cat", {}, print => print("top"), (pair, print) => pair.forEach(x => print(`${x}`))).collect()',
      "[ 'top', '1', '2' ]",
    ],
  ])("%s", async (code, expected) => {
    expect(await value(code)).toBe(expected);
  });

  test("of a missing command", async () => {
    expect(await error('P([1]).pipe("no-such-command").count()')).toContain('Cannot run program "no-such-command"');
  });
});

describe("jobs", () => {
  const ENDLESS = "sc.range(0, 1, 1, 1).map(() => { for (;;); })";

  test.each([
    ["job.cancel()", "cancel()"],
    ["sc.cancelJob(job.jobIds[0])", "cancelJob"],
    ["sc.cancelJobGroup('g')", "job group g"],
    ["sc.cancelJobsWithTag('t')", "job tag t"],
    ["sc.cancelStage(sc.statusTracker.getActiveStageIds()[0])", "stage"],
    ["sc.cancelAllJobs()", "all jobs"],
  ])("%s cancels one in the background, while others run", async (cancel, reason) => {
    await type(
      `sc.setJobGroup("g"); sc.addJobTag("t"); const job = ${ENDLESS}.countAsync(); sc.clearJobGroup(); sc.clearJobTags()`,
    );
    expect(
      await value("[P([1, 2]).count(), job.isCompleted, sc.statusTracker.getJobInfo(job.jobIds[0])?.status]"),
    ).toBe("[ 2, false, 'RUNNING' ]");
    expect(await value(`${cancel}; await job.catch(error => error.message)`)).toContain(reason);
    expect(await value("[job.isCompleted, sc.statusTracker.getJobIdsForGroup('g').includes(job.jobIds[0])]")).toBe(
      "[ true, true ]",
    );
  });

  test("two jobs at once share one shuffle", async () => {
    await type(
      "const mapped = sc.longAccumulator(), both = sc.range(0, 9).map(x => (mapped.add(1), x)).repartition(3)",
    );
    expect(await value("[await Promise.all([both.countAsync(), both.countAsync()]), mapped.value]")).toBe(
      "[ [ 9, 9 ], 9 ]",
    );
  });

  test("a listener hears each job, stage and task in order", async () => {
    const code = `const heard: string[] = [], ear: SparkListener = {
        onJobStart: () => heard.push("("), onJobEnd: e => heard.push(e.succeeded ? ")" : "!"),
        onStageSubmitted: e => heard.push("[" + e.numTasks), onStageCompleted: () => heard.push("]"), onTaskEnd: () => heard.push("."),
      };
      sc.addSparkListener(ear); const once = P([1, 2, 3], 3).repartition(2); once.count(); once.count();
      sc.removeSparkListener(ear); once.count(); heard.join("")`;
    expect(await value(code)).toBe("'([3...][2..])([2..])'");
  });

  test("a task sees its properties, and runs its listeners", async () => {
    const code = `sc.setLocalProperty("who", "me"); const log = sc.collectionAccumulator<string>(); P([1], 1).foreach(() => {
      const task = TaskContext.get().addTaskCompletionListener(t => log.add("end " + t.isCompleted()));
      log.add(task.getLocalProperty("who") + " of " + task.numPartitions()) }); [log.value, TaskContext.get()]`;
    expect(await value(code)).toBe("[ [ 'me of 1', 'end true' ], undefined ]");
  });

  test("a barrier stage's tasks meet, or the job says why they cannot", async () => {
    const gather = "barrier().mapPartitions(it => [BarrierTaskContext.get().allGather([...it].join('')).join()])";
    expect(await value(`P(['a', 'b'], 2).${gather}.collect()`)).toBe("[ 'a,b', 'a,b' ]");
    expect(await error(`P(['a'], 3).${gather}.collect()`)).toContain("a thread for each of its 3 partitions");
    expect(await error(`P(['a'], 2).${gather}.first()`)).toContain("cannot serve take");
    expect(
      await error(
        "P([1], 2).barrier().mapPartitionsWithIndex((i, it) => (i && BarrierTaskContext.get().barrier(), it)).count()",
      ),
    ).toContain("ended without reaching this barrier");
  });
});

describe("estimates", () => {
  test("an approximate action answers from the partitions that have finished", async () => {
    await type("const stuck = sc.range(0, 4000, 1, 4).map(x => { while (x === 0); return x % 10 })");
    for (const [action, truth] of [
      ["countApprox", 4000],
      ["sumApprox", 18000],
      ["meanApprox", 4.5],
    ]) {
      // The deadline grows until three partitions have made it, so that a busy machine cannot fail the test.
      const code = `let partial; for (let ms = 100; !partial?.initialValue.confidence; ms *= 2) { partial = stuck.${action}(ms); sc.cancelAllJobs() }
        const { low, high } = partial.initialValue; [partial.isInitialValueFinal, low < ${truth}, high > ${truth}, high - low < ${truth / 2}]`;
      expect(await value(code)).toBe("[ false, true, true, true ]");
    }
  });

  test("an evaluator of one's own gets each partition once", async () => {
    await type(
      "const sizes: number[] = [], own = { merge: (i: number, n: number) => sizes.push(i, n), currentResult: () => sizes.join() }",
    );
    expect(await value("sc.runApproximateJob(P([1, 2, 3]), it => [...it].length, own, 6e4).getFinalValue()")).toBe(
      "'0,1,1,2'",
    );
  });

  test.each([300, 2000, 300_000])("%d distinct values are counted within three deviations", async (count) => {
    const estimate = Number(
      await value(`sc.range(0, ${count * 2}).map(x => "u" + (x % ${count})).countApproxDistinct(0.03)`),
    );
    expect(Math.abs(estimate / count - 1)).toBeLessThan(0.09);
  });

  test("a precision may stand for the accuracy", async () => {
    const code =
      "[P([1, 2, 2]).countApproxDistinct(10, 0), P([['a', 1]]).countApproxDistinctByKey(10, 0, new HashPartitioner(3)).glom().collect()]";
    expect(await value(code)).toBe("[ 2, [ [], [ [ 'a', 1 ] ], [] ] ]");
  });

  test("sampling with replacement is Poisson, and repeatable", async () => {
    await type(
      "const draws = (seed: number) => sc.range(0, 2e4, 1, 3).sample(true, 2, seed), kept = draws(1).distinct().count() / 2e4",
    );
    const code =
      "[Math.abs(draws(1).count() - 4e4) < 800, Math.abs(kept - 1 + Math.exp(-2)) < 0.01, draws(1).sum() === draws(1).sum(), draws(1).sum() === draws(2).sum()]";
    expect(await value(code)).toBe("[ true, true, true, false ]");
  });

  test.each([false, true])(
    "an exact sample (replacement: %s) has its size, and favours no records",
    async (replacement) => {
      await type(
        `const exact = sc.range(0, 2e4, 1, 5).keyBy(x => x % 2).sampleByKeyExact(${replacement}, { 0: 0.1, 1: 0.33333 }, 4)`,
      );
      expect(await value("[[...exact.countByKey()], Math.abs(exact.values().mean() - 1e4) < 350]")).toBe(
        "[ [ [ 0, 1000 ], [ 1, 3334 ] ], true ]",
      );
    },
  );
});

test("a checkpoint stands in for the parents, and a local one is lost with its executor", async () => {
  await type(
    "sc.setCheckpointDir('points'); const saved = P([1, 2]).map(Math.random).cache(), held = P([1, 2]).map(Math.random).localCheckpoint()",
  );
  await type("saved.checkpoint(); const first = saved.union(held).collect()[0]");
  await type("void sc.killExecutors(sc.statusTracker.getExecutorInfos().map(e => e.executorId))");
  expect(
    await value("[saved.first() === first, sc.checkpointFile(saved.getCheckpointFile()!).first() === first]"),
  ).toBe("[ true, true ]");
  expect(await error("held.count()")).toContain("Checkpoint block");
});

test("settings are read as Spark reads them", async () => {
  await type('const conf = new SparkConf(false).setAll({ "a.size": "2g", "a.time": "3min", "a.flag": true, b: "x" })');
  expect(
    await value(
      '[conf.getSizeAsMb("a.size"), conf.getTimeAsSeconds("a.time"), conf.getBoolean("a.flag"), conf.getAllWithPrefix("a.").length]',
    ),
  ).toBe("[ 2048, 180, true, 3 ]");
  expect(await error('conf.getInt("b")')).toContain("b to be a whole number, but got 'x'");
});

test.each([
  ["64k", 65_536],
  ["32MB", 2 ** 25],
  ["1.5g", 1.5 * 2 ** 30],
  ["2 TiB", 2 ** 41],
  ["7b", 7],
])("Spark's settings and Hadoop's both read the size %s", async (size, bytes) => {
  const spark = `new SparkConf(false).set("a", "${size}").getSizeAsBytes("a")`;
  const hadoop = `new Configuration({ a: "${size}" }).getLongBytes("a", 0)`;
  expect(await value(`[${spark}, ${hadoop}]`)).toBe(`[ ${bytes}, ${bytes} ]`);
});

test("only Hadoop's sizes may be negative, and only Spark's are rounded", async () => {
  expect(await value('new Configuration({ a: "-1k" }).getLongBytes("a", 0)')).toBe("-1024");
  expect(await error('new SparkConf(false).set("a", "-1k").getSizeAsBytes("a")')).toContain("a to be a size");
  expect(await value('new SparkConf(false).set("a", "1.5").getSizeAsBytes("a")')).toBe("1");
  expect(await error('new Configuration({ a: "1.5" }).getInt("a", 0)')).toContain("a must be a whole number");
});

test("a subclass may depend on a shuffle", async () => {
  const code = `class Dealt extends RDD<number> {
      constructor(parent) { super(sc, [new ShuffleDependency(parent, new HashPartitioner(3))]) }
      getPartitions() { return [{ index: 0 }, { index: 1 }, { index: 2 }] }
      compute(split) { return this.firstParent().iterator(split).map(([key]) => key) }
    }
    const dealt = new Dealt(sc.range(0, 7).keyBy(x => x));
    [dealt.glom().collect(), dealt.dependencies[0].partitioner.numPartitions, dealt.toDebugString().includes("+-(2)")]`;
  expect(await valueOf(code)).toEqual([
    [
      [0, 3, 6],
      [1, 4],
      [2, 5],
    ],
    3,
    true,
  ]);
});

test("a coalescer chooses the groups", async () => {
  const code = `sc.range(0, 4, 1, 4).coalesce(2, false, { coalesce: (most, parent) =>
    [0, 1].map(group => ({ partitions: parent.partitions.filter(p => p.index % most === group) })) }).glom().collect()`;
  expect(await valueOf(code)).toEqual([
    [0, 2],
    [1, 3],
  ]);
});

test("a task sees its own metrics", async () => {
  const code = `sc.range(0, 99).repartition(1).map(() => TaskContext.get().taskMetrics().shuffleBytesRead).first()`;
  expect(await valueOf(code)).toBeGreaterThan(99);
});

describe("tasks that need the same partition of a cached RDD", () => {
  const slow = "x => { for (const end = Date.now() + 30; Date.now() < end; ); made.add(1); return Math.random() }";

  test("wait for one of them to compute it", async () => {
    await type(`const made = sc.longAccumulator(), once = sc.range(0, 10, 1, 1).map(${slow}).cache()`);
    expect(await value("[once.union(once).distinct().count(), made.value]")).toBe("[ 10, 10 ]");
    await type(`const twice = sc.range(0, 10, 1, 2).map(${slow}).cache().map(x => x).cache()`);
    expect(await value("twice.cartesian(twice).flatMap(pair => pair).distinct().count()")).toBe("10");
  });

  test("can be cancelled meanwhile, and leave the threads free", async () => {
    await type(`const endless = sc.range(0, 1e12, 1, 1).filter(x => x < 0).cache(), waiting = endless.union(endless).countAsync()
      await new Promise(go => setTimeout(go, 300)); waiting.cancel(); await waiting.catch(() => {})`);
    expect(await value("sc.range(0, 2, 1, 2).barrier().mapPartitions(xs => xs).count()")).toBe("2");
  });
});

test("a null among numbers is not to be converted, which would make it 0", async () => {
  expect(await error("P<any>([1, null]).mean()")).toMatch(/got null; leave those out first/);
});
