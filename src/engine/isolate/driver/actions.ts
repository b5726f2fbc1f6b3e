// An action is written once, as a generator of jobs, and is then either waited for or run in the background.
import { host } from "../platform/bridge";
import { CallSite } from "../platform/stack";
import type { Transform } from "../task/records";
import { countComputation, hintAtCache } from "./performance-hints";
import { RunningJob, runPlan } from "./job";
import type { Lineage } from "./lineage";
import { postOrder } from "./plan";

/** Yields each job that it wants, and is given that job's records by partition. */
export type Action<Result, T = unknown> = (
  partitionCount: number,
) => Generator<{ transform: Transform; partitions?: number[] }, Result, T[][]>;

/** A promise of an action's result, whose jobs can be cancelled. */
export interface FutureAction<T> extends Promise<T> {
  /** Stops the running job. The promise is then rejected. */
  cancel(reason?: string): void;
  readonly isCompleted: boolean;
  readonly isCancelled: boolean;
  readonly jobIds: number[];
}

export function oneJob<Result, T>(
  transform: Transform,
  finish: (results: T[][]) => Result,
  partitions?: number[],
): Action<Result, T> {
  return function* () {
    return finish(yield { transform, partitions });
  };
}

/** After an action, as in Spark: the marked RDDs nearest to the action's, and none behind those. */
export function makeCheckpoints(root: Lineage): void {
  if (root.context.pendingCheckpoints === 0) return;
  for (const rdd of postOrder(root, ({ checkpoint, parents }) => (checkpoint ? [] : parents.map(({ rdd }) => rdd)))) {
    if (rdd.checkpoint?.done === false) rdd.checkpoint.make();
  }
}

export function perform<Result, T>(rdd: Lineage, action: Action<Result, T>): Result {
  const plan = rdd.freshPlan();
  const steps = action(plan.partitions);
  let step = steps.next();
  const repeated = !step.done && !step.value.partitions ? countComputation(rdd) : undefined;
  while (!step.done) step = steps.next(runPlan({ context: rdd.context, plan, ...step.value }));
  if (repeated) hintAtCache(repeated);
  makeCheckpoints(rdd);
  return step.value;
}

/** Runs `transform` on partitions of the RDD, all by default, and returns what it yields for each. */
export function runJob<T>(rdd: Lineage, transform: Transform, partitions?: number[]): T[][] {
  const action = oneJob(transform, (results: T[][]) => results, partitions);
  return perform(rdd, action);
}

export function performAsync<Result, T>(rdd: Lineage, action: Action<Result, T>): FutureAction<Result> {
  const site = new CallSite();
  const state = { isCompleted: false, isCancelled: false, jobIds: [] as number[] };

  async function run(): Promise<Result> {
    try {
      const plan = rdd.freshPlan();
      const steps = action(plan.partitions);
      let step = steps.next();
      while (!step.done) {
        const job = new RunningJob<T>({ context: rdd.context, plan, site, ...step.value });
        state.jobIds.push(job.id);
        if (state.isCancelled) cancel();
        await job.finished();
        step = steps.next(job.results as T[][]);
      }
      return step.value;
    } finally {
      state.isCompleted = true;
    }
  }

  function cancel(reason = "by a call of cancel()"): void {
    if (state.isCompleted) return;
    state.isCancelled = true;
    promise.catch(() => {}); // Whoever cancels expects the rejection.
    for (const job of state.jobIds) host.cancelJobs({ job }, reason);
  }

  const promise = run();
  return Object.defineProperties(promise, {
    cancel: { value: cancel },
    jobIds: { value: state.jobIds },
    isCompleted: { get: () => state.isCompleted },
    isCancelled: { get: () => state.isCancelled },
  }) as FutureAction<Result>;
}
