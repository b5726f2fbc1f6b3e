// What Spark's listener tells, turned into our events and into a picture of the executors, the cache and the shuffles.
import { CachedBlocks } from "../host/cached-blocks";
import type { JobState } from "../host/job-state";
import type { ShuffleState } from "../host/shuffles";
import type { SparkEvent, SparkExecutorInfo, StageInfo, TaskInfo, TaskMetrics } from "../protocol/events";

interface Executor {
  id: string;
  maxCacheSize: number;
}

type Task = Omit<TaskInfo, "jobId">;

export class ClusterView {
  readonly blocks = new CachedBlocks<Executor>();
  readonly shuffles = new Map<number, ShuffleState>();
  /** Of tasks that have succeeded, until their ends are told. */
  readonly metrics = new Map<number, TaskMetrics>();
  readonly #executors = new Map<string, Executor>();
  readonly #stages = new Map<number, StageInfo & { shuffleId?: number }>();
  readonly #running = new Map<number, TaskInfo>();
  readonly #emit: (event: SparkEvent) => void;
  readonly #jobOf: (id: number) => JobState | undefined;

  constructor(emit: (event: SparkEvent) => void, jobOf: (id: number) => JobState | undefined) {
    this.#emit = emit;
    this.#jobOf = jobOf;
  }

  get executors(): SparkExecutorInfo[] {
    return [...this.#executors.values()].map((executor) => ({
      executorId: executor.id,
      numRunningTasks: [...this.#running.values()].filter(({ executorId }) => executorId === executor.id).length,
      cacheSize: this.blocks.memoryOf(executor),
      maxCacheSize: executor.maxCacheSize,
    }));
  }

  hasTasksOf(job: number): boolean {
    return this.#running.values().some(({ jobId }) => jobId === job);
  }

  forgetJob(job: number): void {
    for (const stage of this.#stages.values()) if (stage.jobId === job) this.#stages.delete(stage.stageId);
  }

  /** Events.scala calls these. */
  readonly listener = {
    stageSubmitted: (jobId: number, stageId: number, numTasks: number, written: number | null): void => {
      const state = this.#jobOf(jobId);
      const shuffleId = written ?? undefined;
      const shuffle = this.shuffles.get(written ?? NaN);
      if (!state) return;
      const info = { jobId, stageId, numTasks, name: shuffle?.stage.nodes.at(-1)?.site ?? state.job.site };
      state.stageIds.add(stageId);
      this.#stages.set(stageId, { ...info, shuffleId });
      const call = (shuffle?.stage ?? state.job.result).nodes.at(-1)?.call;
      this.#emit({ type: "StageSubmitted", ...info, call, shuffleId, isRerun: (shuffle?.counted.size ?? 0) > 0 });
    },

    stageCompleted: (stageId: number, succeeded: boolean): void => {
      const stage = this.#stages.get(stageId);
      if (stage) this.#emit({ type: "StageCompleted", ...stage, succeeded });
    },

    taskStart: (task: Task): void => {
      const { jobId } = this.#stages.get(task.stageId) ?? {};
      if (jobId === undefined) return;
      this.#running.set(task.taskId, { ...task, jobId });
      this.#emit({ type: "TaskStart", ...task, jobId });
    },

    taskEnd: ({ taskId }: Task, succeeded: boolean, duration: number): void => {
      const task = this.#running.get(taskId);
      const metrics = this.metrics.get(taskId);
      for (const each of [this.#running, this.metrics]) each.delete(taskId);
      if (!task) return;
      const shuffle = this.shuffles.get(this.#stages.get(task.stageId)?.shuffleId ?? NaN);
      const executor = this.#executors.get(task.executorId);
      const output = { file: "", segments: [0, 0, metrics?.shuffleBytesWritten ?? 0] };
      if (succeeded && executor) shuffle?.record(task.partitionId, executor, output);
      this.#emit({ type: "TaskEnd", ...task, succeeded, duration, metrics });
    },

    executorAdded: (executorId: string, maxCacheSize: number): void => {
      if (this.#executors.has(executorId)) return;
      this.#executors.set(executorId, { id: executorId, maxCacheSize });
      this.#emit({ type: "ExecutorAdded", executorId });
    },

    executorRemoved: (executorId: string, reason: string): void => {
      const executor = this.#executors.get(executorId);
      if (!executor) return;
      this.#executors.delete(executorId);
      this.blocks.forgetExecutor(executor);
      for (const shuffle of this.shuffles.values()) shuffle.forget(executor);
      this.#emit({ type: "ExecutorRemoved", executorId, reason });
    },

    block: (
      key: number,
      partition: number,
      executorId: string,
      isKept: boolean,
      memory: number,
      disk: number,
    ): void => {
      const executor = this.#executors.get(executorId);
      if (executor && this.blocks.knows(key)) {
        this.blocks.update(key, partition, executor, isKept ? { memory, disk } : undefined);
      }
    },
  };
}
