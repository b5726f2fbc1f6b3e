// Runs tasks in an isolate, one at a time: in an executor's thread, or in a worker on a cluster.
import { access, stoppedBy } from "../../storage/remote/access";
import { dispatch } from "../protocol/dispatch";
import { plainFailure } from "../protocol/failure";
import type { Stage } from "../protocol/plan";
import type { Task, TaskOutcome } from "../protocol/services";
import { formatBytes } from "../protocol/units";
import { Sandbox } from "../sandbox/sandbox";
import type { ExecutorSettings, Host, TaskEnding, TaskReport } from "./channel";
import type { Exchange } from "./exchange";
import { TaskSession } from "./task-session";

/** The compiler refuses the user's own promises in a task. This covers one that a package made. */
function dropped(rejection: string): TaskEnding {
  const message = `the task dropped a promise, which failed with ${rejection}. Tasks cannot wait: use a synchronous function`;
  return { kind: "failure", failure: plainFailure(message) };
}

export class TaskRunner {
  readonly #settings: ExecutorSettings;
  readonly #host: Host;
  #sandbox: Sandbox<{ runTask(task: Task): TaskOutcome }>;
  /** The latest stage, and whether it has been sent to the isolate. */
  #stage!: { definition: Stage; sent: boolean };
  #running: { taskId: number; session: TaskSession; verdict?: TaskEnding; rejection?: string } | undefined;
  #latest: Promise<TaskReport> | undefined;

  constructor(settings: ExecutorSettings, host: Host) {
    this.#settings = settings;
    this.#host = host;
    this.#sandbox = this.#newSandbox();
    access.jvm = () => host.call("jvm");
  }

  #newSandbox(): Sandbox<{ runTask(task: Task): TaskOutcome }> {
    const { memory, spillAfter, rewrites } = this.#settings;
    return new Sandbox({
      bundle: "executor",
      memory,
      settings: { spillAfter, rewrites },
      serve: (name, args) => {
        const { signal, services = {} } = this.#running?.session ?? {};
        return stoppedBy(signal, () => dispatch(services, name, args));
      },
      onOutOfMemory: () => this.#abandon(this.#outOfMemory()),
      // The isolate reports these just before it returns the task's outcome.
      onUnhandledRejection: (error) => {
        if (this.#running) this.#running.rejection ??= String(error);
      },
    });
  }

  #outOfMemory(): TaskEnding {
    const { memory, memorySetting } = this.#settings;
    const message =
      `the task ran out of memory: an executor has ${formatBytes(memory)}. The engine spills what it can, ` +
      "but not one key's group, a glom, or what a function builds up. Use more partitions, or reduceByKey for " +
      `groupByKey, or raise ${memorySetting}`;
    return { kind: "failure", failure: plainFailure(message) };
  }

  /** Stops the running task by throwing the isolate away. The cache and the shuffle files are not in it. */
  #abandon(verdict: TaskEnding): void {
    if (this.#running) this.#running.verdict = verdict;
    void this.#sandbox.dispose();
  }

  kill(taskId: number): void {
    if (this.#running?.taskId === taskId) this.#abandon({ kind: "killed" });
  }

  run(task: Task, exchange: Exchange): Promise<TaskReport> {
    return (this.#latest = this.#run(task, exchange));
  }

  async #run({ stores, ...task }: Task, exchange: Exchange): Promise<TaskReport> {
    access.settings = stores ?? access.settings;
    if (task.stage) this.#stage = { definition: task.stage, sent: false };
    const stage = this.#stage;
    if (this.#sandbox.isDisposed) {
      this.#sandbox = this.#newSandbox();
      stage.sent = false;
    }
    const sandbox = this.#sandbox;
    const session = new TaskSession(this.#host, exchange, this.#settings, task.taskId);
    this.#running = { taskId: task.taskId, session };
    const stopWatching = sandbox.watchHeap();
    const outcome = await sandbox
      .call("runTask", { ...task, stage: stage.sent ? undefined : stage.definition })
      .catch((error: unknown): TaskEnding =>
        /memory limit/.test(String(error))
          ? this.#outOfMemory()
          : { kind: "failure", failure: plainFailure(String(error)) },
      );
    stage.sent = true;
    if (outcome.kind === "success") session.metrics.recordsRead += outcome.recordsRead;
    stopWatching();
    const { rejection } = this.#running;
    const verdict = this.#running.verdict ?? (outcome.kind === "success" && rejection ? dropped(rejection) : undefined);
    this.#running = undefined;
    if (sandbox.isDisposed) await sandbox.dispose();
    await session.close();
    return { ...(verdict ?? outcome), metrics: session.metrics, problems: session.problems.take() };
  }

  async shutDown(): Promise<void> {
    this.#abandon({ kind: "killed" });
    await Promise.all([this.#latest, this.#sandbox.dispose()]);
  }
}
