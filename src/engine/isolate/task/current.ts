// The task that this isolate is running, for the parts of the API that are called from inside one.
import type { Stage } from "../../protocol/plan";
import type { Task, TaskSettings } from "../../protocol/services";
import type { Records } from "./records";

export interface RunningTask {
  task: Task;
  stage: Stage;
  /** The task's own copies, by id. */
  accumulators: Map<number, { copy(): unknown }>;
  /** The ids of each custom RDD's parents, by its own. */
  parentIds: Map<number, number[]>;
  /** The partitions of a custom RDD's parents, by the parent's id. */
  parents: Map<number, (partition: number) => Records>;
  onCompletion: (() => void)[];
  onFailure: ((error: unknown) => void)[];
  /** Counts only records that came from files and collections. */
  recordsRead: number;
  state: "running" | "completed" | "failed";
}

/** The driver runs loops too, over results, and keeps these defaults. */
export const settings: TaskSettings = { spillAfter: Infinity, rewrites: true };

export let running: RunningTask | undefined;

export function setRunning(task: RunningTask | undefined): void {
  running = task;
}

/** Broadcast values that this executor has fetched, by blob. */
export const broadcastValues = new Map<number, unknown>();

/** `Stage.steady`, of the stage that is being run or explained. */
export let steadyVariables: ReadonlySet<string> = new Set();

export function setSteadyVariables(names: string[]): void {
  steadyVariables = new Set(names);
}
