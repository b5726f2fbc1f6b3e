import type { TaskMetrics } from "../../protocol/events";
import type { Task } from "../../protocol/services";
import { thread } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { RECIPE, type Recipe, reviver } from "../values/kernels";
import { running, type RunningTask } from "../task/current";

const contexts = new WeakMap<RunningTask, TaskContext>();

/** All that a context tells. One that has left its task keeps this. */
interface Facts {
  task: Pick<Task, "partition" | "attempt" | "taskId" | "stageId" | "stageAttempt" | "properties">;
  partitions: number;
  metrics: TaskMetrics;
}

/** What a task knows about itself. */
export class TaskContext {
  readonly #about: RunningTask | Facts;

  /** @internal */
  constructor(about: RunningTask | Facts) {
    this.#about = about;
  }

  get #running(): RunningTask {
    if (this.#about === running) return running;
    throw new SparkException("this TaskContext has left its task: it can tell about the task, but no longer act on it");
  }

  /**
   * The running task's context. In the driver it is `undefined`, where Spark's is null.
   * @example sc.parallelize([1, 2], 2).map(() => TaskContext.get().partitionId()).collect() // [0, 1]
   */
  static get(): TaskContext {
    if (running && !contexts.has(running)) {
      const isBarrier = running.stage.nodes.some(({ operation }) => "barrier" in operation && operation.barrier);
      contexts.set(running, isBarrier ? new BarrierTaskContext(running) : new TaskContext(running));
    }
    return (running && contexts.get(running)) as TaskContext;
  }

  /** The running task's partition, or 0 in the driver. */
  static getPartitionId(): number {
    return running?.task.partition ?? 0;
  }

  partitionId(): number {
    return this.#about.task.partition;
  }

  /** How many partitions the task's stage has. */
  numPartitions(): number {
    return "stage" in this.#about ? (this.#about.stage.nodes.at(-1)?.partitions ?? 0) : this.#about.partitions;
  }

  /** 0 for a task's first try, 1 for its second. */
  attemptNumber(): number {
    return this.#about.task.attempt;
  }

  /** Different for every try of every task. */
  taskAttemptId(): number {
    return this.#about.task.taskId;
  }

  stageId(): number {
    return this.#about.task.stageId;
  }

  stageAttemptNumber(): number {
    return this.#about.task.stageAttempt;
  }

  cpus(): number {
    return 1;
  }

  /** Devices such as GPUs that a cluster manager has given the task. A thread has none. */
  resources(): Map<string, never> {
    return new Map<string, never>();
  }

  /** What the task has read, shuffled, spilled and taken from the cache so far. */
  taskMetrics(): TaskMetrics {
    if ("metrics" in this.#about) return this.#about.metrics;
    const metrics = thread.taskMetrics();
    return { ...metrics, recordsRead: metrics.recordsRead + this.#running.recordsRead };
  }

  /** What the driver gave to `sc.setLocalProperty`. */
  getLocalProperty(key: string): string | undefined {
    const { properties } = this.#about.task;
    return Object.hasOwn(properties, key) ? properties[key] : undefined;
  }

  isCompleted(): boolean {
    return !("state" in this.#about) || this.#about.state !== "running";
  }

  isFailed(): boolean {
    return "state" in this.#about && this.#about.state === "failed";
  }

  /** A cancelled task is stopped at once, so its code never sees true here. */
  isInterrupted(): boolean {
    return false;
  }

  /** Runs when the task succeeds or fails, latest listener first. */
  addTaskCompletionListener(listener: (context: TaskContext) => void): this {
    this.#running.onCompletion.push(() => listener(this));
    return this;
  }

  addTaskFailureListener(listener: (context: TaskContext, error: unknown) => void): this {
    this.#running.onFailure.push((error) => listener(this, error));
    return this;
  }

  /** @internal */
  [RECIPE](): Recipe {
    const { partition, attempt, taskId, stageId, stageAttempt, properties } = this.#about.task;
    const task = { partition, attempt, taskId, stageId, stageAttempt, properties };
    return arriving({ task, partitions: this.numPartitions(), metrics: this.taskMetrics() });
  }
}

const arriving = reviver("taskContext", (facts: Facts) => new TaskContext(facts));

/** The context of a task in a barrier stage, whose tasks all run at once and may wait for each other. */
export class BarrierTaskContext extends TaskContext {
  static override get(): BarrierTaskContext {
    const context = TaskContext.get();
    if (context instanceof BarrierTaskContext) return context;
    throw new SparkException("BarrierTaskContext.get() is for tasks of rdd.barrier().mapPartitions(...)");
  }

  /** Waits until every task of the stage has called it. */
  barrier(): void {
    thread.barrier("");
  }

  /** Waits likewise, and returns every task's message in partition order. */
  allGather(message = ""): string[] {
    return thread.barrier(String(message));
  }

  getTaskInfos(): { address: string }[] {
    return Array.from({ length: this.numPartitions() }, () => ({ address: "localhost" }));
  }
}
