// Follows a few records through an RDD's plan. The plan is copied with each source cut down to those, and the copy is
// run by the real executors and partitioners, a node at a time.
import type { TraceStep } from "../../protocol/inspections";
import { runPlan } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import { newPlan, type Plan, postOrder, transformPlan } from "../driver/plan";
import { prepare } from "../driver/stages";
import { shufflePlan } from "../operators/shuffle";
import { host } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { shufflesOf } from "./explain";
import { type Glimpse, glimpsing } from "./partitions";

const MOST_RDDS = 200;
const SHOWN = 12;

const limiting = kernel(
  "limiting",
  (limits: number[] | number): Transform =>
    ([input], partition) =>
      Records.of(input.toArray(typeof limits === "number" ? limits : (limits[partition] ?? 0))),
);

/** Deals `wanted` records out among the first partitions that have any. */
function limitsFor(rdd: Lineage, plan: Plan, wanted: number): number[] {
  const available: number[] = [];
  while (available.length < Math.min(plan.partitions, 64) && available.filter(Boolean).length < wanted) {
    const sampled = transformPlan(plan.site, [plan], limiting(wanted));
    available.push(
      runPlan<Glimpse>({
        context: rdd.context,
        plan: sampled,
        transform: glimpsing(0),
        partitions: [available.length],
        aside: true,
      })[0][0].count,
    );
  }
  const limits = available.map(() => 0);
  for (let round = 0, left = wanted; round < wanted; round++) {
    for (const [index, count] of available.entries()) if (count > round && left-- > 0) limits[index]++;
  }
  return limits;
}

function copyPlan(rdd: Lineage, root: Plan, wanted: number): Map<Plan, Plan> {
  const copies = new Map<Plan, Plan>();
  const copyOf = (plan: Plan): Plan => copies.get(plan) as Plan;
  for (const plan of postOrder(root, ({ parents, shuffle }) => (shuffle ? shuffle.writer.parents : parents))) {
    prepare(plan);
    const { operation, partitions, site, parents, fn, holds, shuffle } = plan;
    const own = newPlan({ operation, partitions, site, fn, holds, parents: parents.map(copyOf) });
    let copy = own;
    if (shuffle) copy = shufflePlan(site, copyOf(shuffle.writer.parents[0]), shuffle.partitioner);
    else if (parents.length === 0) copy = transformPlan(site, [own], limiting(limitsFor(rdd, own, wanted)));
    // Each node is cached, so that each function sees each record once.
    copy.cache = { memory: true, disk: true };
    copies.set(plan, copy);
  }
  return copies;
}

export function trace(root: Lineage, wanted: number): TraceStep[] {
  const plan = root.freshPlan();
  const rdds = postOrder(root, ({ parents }) => parents.map(({ rdd }) => rdd));
  if (rdds.length > MOST_RDDS) {
    throw new SparkException(`:trace follows up to ${MOST_RDDS} RDDs, and this lineage has ${rdds.length}`);
  }
  const copies = copyPlan(root, plan, wanted);
  const run = <T>(node: Plan, transform: Transform): T[][] =>
    runPlan<T>({ context: root.context, plan: copies.get(node) as Plan, transform, aside: true });
  try {
    return rdds.map((rdd) => ({
      operation: rdd.site.operation,
      title: rdd.title,
      moves: shufflesOf(rdd).flatMap(({ writer, partitioner }) =>
        run<[unknown, unknown]>(writer.parents[0], limiting(SHOWN)).flatMap((pairs, from) =>
          pairs.map((pair) => ({ record: preview(pair), from, to: partitioner.getPartition(pair[0]) })),
        ),
      ),
      partitions: run<Glimpse>(rdd.plan, glimpsing(SHOWN)).flatMap(([glimpse], index) =>
        glimpse.count > 0 ? { index, ...glimpse } : [],
      ),
    }));
  } finally {
    for (const { key, shuffle } of copies.values()) {
      host.release({ cache: key });
      if (shuffle) host.release({ shuffle: shuffle.id });
    }
  }
}
