// An executor: a worker thread that does the I/O, and an isolate that runs the tasks.
import { rmSync } from "node:fs";
import { dirname } from "node:path";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { confineTo } from "../../storage/confinement";
import { access, stoppedBy } from "../../storage/remote/access";
import { spoolIn } from "../../storage/spool";
import { dispatch } from "../protocol/dispatch";
import { plainFailure } from "../protocol/failure";
import type { Stage } from "../protocol/plan";
import type { Task, TaskOutcome } from "../protocol/services";
import { formatBytes } from "../protocol/units";
import { Sandbox } from "../sandbox/sandbox";
import { Cache } from "./cache";
import { Channel, type ExecutorSettings, type HostCalls, type Page, type TaskEnding, type TaskReport } from "./channel";
import type { ThreadCalls } from "./channel";
import { shuffleFile, TaskSession } from "./task-session";

const settings = workerData as ExecutorSettings;
spoolIn(dirname(settings.directory));
if (settings.confinement) confineTo(settings.confinement);

const host = new Channel<ThreadCalls, HostCalls>(parentPort as MessagePort, {
  runTask: (task) => (lastTask = runTask(task)),
  killTask: (taskId) => void (running?.taskId === taskId && abandon({ kind: "killed" })),
  readCached,
  dropCached: (key, partition) => cache.drop(key, partition),
  dropShuffle: (shuffle) => rmSync(shuffleFile(settings, shuffle), { force: true }),
  async shutDown() {
    abandon({ kind: "killed" });
    await Promise.all([lastTask, sandbox.dispose()]);
    cache.drop();
    // isolated-vm aborts if one of its handles is collected while the thread is being torn down.
    gc?.();
  },
});

access.jvm = () => host.call("jvm");

const cache = new Cache(settings, (key, partition, size) => host.notify("cacheChanged", key, partition, size));
let sandbox = newSandbox();
/** The latest stage, and whether the isolate has it. */
let stage: { definition: Stage; sent: boolean };
let running: { taskId: number; session: TaskSession } | undefined;
let lastTask: Promise<TaskReport> | undefined;

function newSandbox(): Sandbox<{ runTask(task: Task): TaskOutcome }> {
  return new Sandbox({
    bundle: "executor",
    memory: settings.memory,
    settings: { spillAfter: settings.spillAfter, rewrites: settings.rewrites },
    serve: (name, args) =>
      stoppedBy(running?.session.signal, () => dispatch(running?.session.services ?? {}, name, args)),
    onOutOfMemory: () => abandon(outOfMemory()),
  });
}

function outOfMemory(): TaskEnding {
  const message =
    `the task ran out of memory: an executor has ${formatBytes(settings.memory)}. The engine spills what it can, ` +
    "but not one key's group, a glom, or what a function builds up. Use more partitions, or reduceByKey for " +
    "groupByKey, or raise --executor-memory";
  return { kind: "failure", failure: plainFailure(message) };
}

/** Stops the running task by throwing the isolate away. The cache and the shuffle files are not in it. */
function abandon(verdict: TaskEnding): void {
  if (running) running.session.verdict = verdict;
  void sandbox.dispose();
}

async function runTask({ stores, ...task }: Task): Promise<TaskReport> {
  access.settings = stores ?? access.settings;
  if (task.stage) stage = { definition: task.stage, sent: false };
  if (sandbox.isDisposed) [sandbox, stage.sent] = [newSandbox(), false];
  const session = new TaskSession(host, cache, settings, task.taskId);
  running = { taskId: task.taskId, session };
  const stopWatching = sandbox.watchHeap();
  const outcome = await sandbox
    .call("runTask", { ...task, stage: stage.sent ? undefined : stage.definition })
    .catch((error: unknown): TaskEnding => {
      return /memory limit/.test(String(error))
        ? outOfMemory()
        : { kind: "failure", failure: plainFailure(String(error)) };
    });
  stage.sent = true;
  if (outcome.kind === "success") session.metrics.recordsRead += outcome.recordsRead;
  stopWatching();
  running = undefined;
  if (sandbox.isDisposed) await sandbox.dispose();
  await session.close();
  return {
    ...(session.verdict ?? outcome),
    metrics: session.metrics,
    output: session.output,
    problems: session.problems.take(),
  };
}

function readCached(key: number, partition: number, index: number): Page | undefined {
  const block = cache.get(key, partition);
  if (!block) return undefined;
  const page = block.page(index);
  return { batches: Array.isArray(page) ? page : page.copy(), last: index === block.pageCount - 1 };
}
