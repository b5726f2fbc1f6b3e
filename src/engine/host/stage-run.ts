// One attempt at a stage: its tasks, their retries, and the events that report them.
import type { Batch } from "../../storage/portable/chunks";
import type { TaskReport } from "../executor/channel";
import type { SparkEvent, SparkEvents } from "../protocol/events";
import type { Failure } from "../protocol/failure";
import type { Job, Stage } from "../protocol/plan";
import { Barrier } from "./barrier";
import type { CachedBlocks } from "./cached-blocks";
import type { Executor } from "./executor";
import { type JobState, resultSize } from "./job-state";
import type { ExecutorPool } from "./pool";

export interface Cluster {
  pool: ExecutorPool;
  blocks: CachedBlocks<Executor>;
  maxFailures: number;
  nextId(kind: "stage" | "task", job: Job): number;
  emit(event: SparkEvent): void;
  warn(message: string, cause: string): void;
}

export type StageOrigin = Pick<SparkEvents["StageSubmitted"], "shuffleId" | "isRerun">;

export type Success = Extract<TaskReport, { kind: "success" }>;

/** A task to be done. It outlives a stage attempt, and so counts its tries across them. */
export interface TaskSlot {
  partition: number;
  attempts: number;
  failures: number;
  onSuccess(report: Success, executor: Executor): void;
}

export const isBarrier = ({ nodes }: Stage): boolean =>
  nodes.some(({ operation }) => operation.kind === "transform" && operation.barrier);

export class StageRun {
  /** Shuffles in which a task found output missing. */
  readonly lostShuffles = new Set<number>();
  readonly #cluster: Cluster;
  readonly #job: JobState;
  readonly #stage: Stage;
  readonly #id: number;
  readonly #attempt: number;
  readonly #abort = new AbortController();
  readonly #busy = new Set<Executor>();
  #barrier: Barrier | undefined;

  constructor(cluster: Cluster, job: JobState, stage: Stage, id: number, attempt: number) {
    this.#cluster = cluster;
    this.#job = job;
    this.#stage = stage;
    this.#id = id;
    this.#attempt = attempt;
  }

  /** Returns the tasks that are still to be done, once none is running. */
  async run(slots: TaskSlot[], origin: StageOrigin): Promise<TaskSlot[]> {
    const { emit, blocks } = this.#cluster;
    const { nodes } = this.#stage;
    const name = this.#stage === this.#job.job.result ? this.#job.job.site : nodes[nodes.length - 1].site;
    const info = { jobId: this.#job.id, stageId: this.#id, name, numTasks: slots.length };
    if (isBarrier(this.#stage)) this.#barrier = new Barrier(slots.length);
    const prefer = this.#barrier ? () => undefined : blocks.locality(this.#stage);
    const stop = (): void => this.#stop();

    emit({ type: "StageSubmitted", ...info, call: nodes[nodes.length - 1].call, ...origin });
    this.#job.signal.addEventListener("abort", stop);
    const results = await Promise.all(slots.map((slot) => this.#runTask(slot, prefer)));
    this.#job.signal.removeEventListener("abort", stop);
    const succeeded = results.every(Boolean);
    emit({ type: "StageCompleted", ...info, succeeded });

    if (!this.#barrier) return slots.filter((_, index) => !results[index]);
    // A barrier stage's tasks count only if all have succeeded, and none has lost its executor since.
    if (!results.every((result) => result?.executor.alive)) return slots;
    for (const [index, result] of results.entries()) if (result) slots[index].onSuccess(result.report, result.executor);
    return [];
  }

  #stop(): void {
    this.#abort.abort();
    this.#cluster.pool.dropAbandoned();
    for (const executor of this.#busy) executor.killTask();
  }

  async #runTask(
    slot: TaskSlot,
    prefer: (partition: number) => Executor | undefined,
  ): Promise<{ report: Success; executor: Executor } | undefined> {
    const { pool } = this.#cluster;
    const { signal } = this.#abort;
    for (let executor; (executor = await pool.acquire(prefer(slot.partition), signal));) {
      const report = signal.aborted ? undefined : await this.#tryOn(executor, slot);
      if (report?.kind === "success" && !this.#barrier) slot.onSuccess(report, executor);
      if (report?.kind === "failure" && !signal.aborted) this.#countFailure(slot, report.failure);
      pool.release(executor);
      this.#barrier?.leave();

      if (report?.kind === "success") return { report, executor };
      if (report?.kind === "input-lost" && report.shuffle !== undefined) this.lostShuffles.add(report.shuffle);
      if (this.#barrier) this.#stop();
      if (report?.kind === "input-lost") break;
    }
    return undefined;
  }

  #countFailure(slot: TaskSlot, failure: Failure): void {
    const { maxFailures, warn } = this.#cluster;
    const { partition } = slot;
    if (++slot.failures >= maxFailures) return this.#job.fail({ ...failure, partition, attempts: slot.failures });
    const message = `a task of ${this.#job.job.site} failed on partition ${partition} and is tried again: ${failure.message}`;
    warn(message, `${this.#job.job.site} retry`);
  }

  async #tryOn(executor: Executor, slot: TaskSlot): Promise<TaskReport> {
    const { emit, nextId, warn } = this.#cluster;
    const job = this.#job;
    const { partition } = slot;
    const task = { stageId: this.#id, taskId: nextId("task", job.job), partition, attempt: slot.attempts++ };
    const { stageId, taskId, attempt: attemptNumber } = task;
    const info = { jobId: job.id, stageId, taskId, partitionId: partition, attemptNumber, executorId: executor.id };
    const results: Batch[] = [];
    const sendResult = (batches: Batch[]): void => {
      job.countResult(resultSize(batches));
      for (const batch of batches) results.push(batch);
    };

    emit({ type: "TaskStart", ...info });
    const start = performance.now();
    this.#busy.add(executor);
    const report = await executor.run(
      { ...task, stageAttempt: this.#attempt, properties: job.job.properties },
      this.#stage,
      {
        sendResult,
        barrier: (message) => (this.#barrier as Barrier).arrive(partition, message),
        warn: (message, cause = message) => warn(message, `${job.job.site} ${cause}`),
      },
    );
    this.#busy.delete(executor);
    const succeeded = report.kind === "success";
    emit({ type: "TaskEnd", ...info, succeeded, duration: performance.now() - start, metrics: report.metrics });

    for (const problem of (succeeded && report.problems) || []) job.problems.settle(problem);
    if (succeeded) sendResult(report.results);
    else job.countResult(-resultSize(results));
    return succeeded ? { ...report, results } : report;
  }
}
