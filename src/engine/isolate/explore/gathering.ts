import { HashPartitioner } from "../core/partitioner";
import type { Context } from "../driver/context";
import { runPlan } from "../driver/job";
import type { Plan, Shuffle } from "../driver/plan";
import { shufflePlan } from "../operators/shuffle";
import { host } from "../platform/bridge";
import type { Transform } from "../task/records";

/**
 * Shuffles a plan's pairs into that many tasks, which take them a few at a time, and returns what those give. So the
 * driver needs the same memory for any number of partitions. No RDD has the shuffle, so it goes at once.
 */
export function gatherInTasks<T>(context: Context, pairs: Plan, transform: Transform, tasks = 1): T[] {
  const { site } = pairs;
  const plan = shufflePlan(site, pairs, new HashPartitioner(tasks));
  try {
    return runPlan<T>({ context, plan, site, transform }).flat();
  } finally {
    host.release({ shuffle: (plan.shuffle as Shuffle).id });
  }
}
