import type { PartitionsReport } from "../../protocol/inspections";
import { runPlan } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import type { Plan } from "../driver/plan";
import { preview } from "../platform/inspect";
import { CallSite } from "../platform/stack";
import { Records, type Transform } from "../task/records";
import { kernel, recipeOf } from "../values/kernels";

export type Glimpse = { count: number; first: string[] };

export const glimpsing = kernel("glimpsing", (most: number): Transform => ([input]) => {
  const glimpse: Glimpse = { count: 0, first: [] };
  input.forEach((record) => void (glimpse.count++ < most && glimpse.first.push(preview(record))));
  return Records.of([glimpse]);
});

export function reportPartitions(rdd: Lineage): PartitionsReport {
  const plan = rdd.freshPlan();
  const glimpses = runPlan<Glimpse>({
    context: rdd.context,
    plan,
    site: CallSite.named(":partitions"),
    transform: glimpsing(plan.partitions > 100 ? 3 : 12),
  }).flat();
  let node: Plan = plan;
  let isSource = true;
  while (node.parents.length === 1 && ["step", "transform"].includes(node.operation.kind)) {
    isSource &&= typeof node.fn === "function" && recipeOf(node.fn)?.[0] === "unchanged";
    [node] = node.parents;
  }
  const { source, splits } = node.operation.kind === "source" ? node.operation : {};
  return {
    rdd: String(rdd),
    partitions: glimpses.map((glimpse, index) => ({ ...glimpse, split: splits?.[index] })),
    source,
    isSource,
  };
}
