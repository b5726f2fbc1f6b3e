import { Worker } from "node:worker_threads";
import { access } from "../../storage/remote/access";
import { Channel, type ExecutorSettings, type HostCalls, type TaskReport, type ThreadCalls } from "../executor/channel";
import { plainFailure } from "../protocol/failure";
import type { Stage } from "../protocol/plan";
import type { Implementation, Task } from "../protocol/services";
import type { Claims } from "./claims";

/** What a running task may ask of its job. */
export type TaskCalls = Implementation<Pick<HostCalls, "sendResult" | "barrier" | "warn">>;

export type ContextCalls = Omit<Implementation<HostCalls>, keyof TaskCalls>;

/** The host's handle on an executor's thread, which starts when it is first needed. */
export class Executor {
  readonly id: string;
  readonly settings: ExecutorSettings;
  alive = true;
  running: { taskId: number; calls: TaskCalls; isOver?: boolean } | undefined;
  /** Blobs whose copies the thread should drop. The list is sent with its next task. */
  readonly #releasedBlobs: number[] = [];
  readonly #calls: ContextCalls;
  readonly #claims: Claims;
  readonly #onCrash: (reason: string) => void;
  #thread: { worker: Worker; channel: Channel<HostCalls, ThreadCalls> } | undefined;
  #lastStage: WeakRef<Stage> | undefined;
  #lastStores: unknown;

  constructor(
    id: string,
    settings: ExecutorSettings,
    calls: ContextCalls,
    claims: Claims,
    onCrash: (reason: string) => void,
  ) {
    this.id = id;
    this.settings = settings;
    this.#calls = calls;
    this.#claims = claims;
    this.#onCrash = onCrash;
  }

  get channel(): Channel<HostCalls, ThreadCalls> | undefined {
    return this.#thread?.channel;
  }

  start(): Channel<HostCalls, ThreadCalls> {
    if (this.#thread) return this.#thread.channel;
    const worker = new Worker(new URL("executor.mjs", import.meta.url), { workerData: this.settings });
    const task = (): TaskCalls => (this.running as { calls: TaskCalls }).calls;
    const channel = new Channel<HostCalls, ThreadCalls>(worker, {
      ...this.#calls,
      sendResult: (batches) => task().sendResult(batches),
      barrier: (message) => {
        this.#claims.releaseAll(this); // Tasks that wait for these claims may hold threads that the barrier needs.
        return task().barrier(message);
      },
      warn: (message, cause) => task().warn(message, cause),
    });
    worker.on("error", (error: Error) => {
      this.#thread = undefined;
      this.#onCrash(error.message);
      channel.close(error);
    });
    this.#thread = { worker, channel };
    return channel;
  }

  releaseBlob(blob: number): void {
    if (this.#thread) this.#releasedBlobs.push(blob);
  }

  async run(task: Omit<Task, "releasedBlobs" | "stage">, stage: Stage, calls: TaskCalls): Promise<TaskReport> {
    if (!this.alive) return { kind: "killed" };
    const isNew = this.#lastStage?.deref() !== stage || this.#lastStores !== access.settings;
    this.#lastStores = access.settings;
    if (isNew) this.#lastStage = new WeakRef(stage);
    this.running = { taskId: task.taskId, calls };
    try {
      const news = isNew && { stage, stores: access.settings };
      const whole = { ...task, ...news, releasedBlobs: this.#releasedBlobs.splice(0) };
      const report = await this.start().call("runTask", whole);
      return this.alive ? report : { kind: "killed" };
    } catch (error) {
      return { kind: "failure", failure: plainFailure(`executor ${this.id} died: ${(error as Error).message}`) };
    } finally {
      this.#giveUpClaims();
      this.running = undefined;
    }
  }

  #giveUpClaims(): void {
    if (this.running) this.running.isOver = true;
    this.#claims.releaseAll(this);
  }

  killTask(): void {
    if (this.running) this.channel?.notify("killTask", this.running.taskId);
    this.#giveUpClaims();
  }

  async stop(): Promise<void> {
    this.alive = false;
    this.#giveUpClaims();
    const thread = this.#thread;
    if (!thread) return;
    this.#thread = undefined;
    await thread.channel.call("shutDown").catch(() => {});
    await thread.worker.terminate();
    thread.channel.close(new Error("it was stopped"));
  }
}
