// An RDD that is a user's subclass: the driver calls its `getPartitions`, and tasks its `compute`.
import type { Partition, RDD } from "../api/rdd";
import { TaskContext } from "../core/task-context";
import { expect } from "../platform/arguments";
import { type Context, driverOnly } from "../driver/context";
import { Lineage, type Parent } from "../driver/lineage";
import { newPlan } from "../driver/plan";
import { asIterable } from "../task/blame";
import { running } from "../task/current";
import type { CustomCompute } from "../task/partitions";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { shufflePlan } from "./shuffle";

const computing = kernel(
  "computing",
  (rdd: RDD<unknown>, partitions: Partition[]): Transform =>
    (_, partition) =>
      Records.of(asIterable(rdd.compute(partitions[partition], TaskContext.get()))),
);

/** What each custom RDD's `getPartitions` returned. */
export const customPartitions = new WeakMap<Lineage, Partition[]>();

export function customLineage(rdd: RDD<unknown>, context: Context, parents: Parent[]): Lineage {
  const lineage: Lineage = new Lineage(context, {
    className: rdd.constructor.name,
    parents,
    build(plans, site) {
      const partitions = rdd.getPartitions();
      const valid = Array.isArray(partitions) && partitions.every((partition, index) => partition?.index === index);
      expect(valid, `${lineage.className}.getPartitions to return [{ index: 0 }, { index: 1 }, ...]`, partitions);
      customPartitions.set(lineage, partitions);
      const fn: CustomCompute = {
        id: lineage.id,
        parentIds: parents.map(({ rdd }) => rdd.id),
        transform: computing(rdd, partitions),
      };
      const inputs = parents.map(({ partitioner }, index) =>
        partitioner ? shufflePlan(site, plans[index], partitioner) : plans[index],
      );
      return newPlan({ operation: { kind: "custom" }, partitions: partitions.length, parents: inputs, site, fn });
    },
  });
  return lineage;
}

/** In a task: a partition of the RDD with this id, which has to be a parent of the one being computed. */
export function parentIterator<T>(id: number, split: Partition): IteratorObject<T, undefined> {
  const open = running?.parents.get(id);
  if (!open) throw driverOnly("iterator() is for the parents of a custom RDD, in its compute(). Any other RDD");
  expect(Number.isInteger(split?.index), "a partition, which has an index", split);
  return open(split.index).iterator<T>();
}

/** In a task: the id of a parent of the custom RDD that is being computed. */
export function parentIdOf(id: number, index: number): number | undefined {
  return running?.parentIds.get(id)?.[index];
}
