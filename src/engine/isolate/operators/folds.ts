// Actions that combine all records into one value. Partitions' results are always merged in partition order.
import { HashPartitioner } from "../core/partitioner";
import { runJob } from "../driver/actions";
import { checkFunctions, expect } from "../platform/arguments";
import type { Lineage } from "../driver/lineage";
import { Records, type Transform } from "../task/records";
import { copier } from "../values/codec";
import { kernel } from "../values/kernels";
import { aggregateByKey, type Binary, reduceByKey } from "./combine";
import { only } from "./gather";
import { step, transform } from "./narrow";

/** One zero value, or none for a reduce. */
type Zero = [unknown?];

const copyOf = (zero: Zero): Zero => zero.map((value) => copier(value)()) as Zero;

const folding = kernel(
  "folding",
  (zero: Zero, fn: Binary): Transform =>
    ([input]) =>
      Records.of(input.fold(fn as (sum: unknown, record: unknown) => unknown, copyOf(zero))),
);

export function aggregate(rdd: Lineage, zero: Zero, [withinPartition, betweenPartitions]: Binary[]): unknown {
  checkFunctions(withinPartition, betweenPartitions);
  const [first, ...rest] = [copyOf(zero), ...runJob(rdd, folding(zero, withinPartition))].filter((part) => part.length);
  return rest.reduce((sum, [part]) => betweenPartitions(sum as never, part as never), only(first ?? []));
}

const keyedByPartition = kernel(
  "keyedByPartition",
  (count: number): Transform =>
    ([input], partition) =>
      input.withStep({ kind: "keyBy", fn: () => partition % count }),
);

/** Merges the partitions' results on the executors, in `depth` rounds, so that few reach the driver. */
export function treeAggregate(
  rdd: Lineage,
  zero: Zero,
  [withinPartition, merge]: Binary[],
  depth: number,
  endsOnExecutor = false,
): unknown {
  checkFunctions(withinPartition, merge);
  expect(Number.isInteger(depth) && depth >= 1, "a depth of 1 or more", depth);
  let count = rdd.freshPlan().partitions;
  if (zero.length === 0) rdd.context.newRddId();
  let partial = transform(rdd, folding(zero, withinPartition));
  const scale = Math.max(Math.ceil(count ** (1 / depth)), 2);
  const mergeInto = (partitions: number): void => {
    const keyed = transform(partial, keyedByPartition((count = partitions)));
    const partitioner = new HashPartitioner(count);
    const merged =
      zero.length > 0
        ? aggregateByKey(keyed, zero[0], [merge, merge], partitioner)
        : reduceByKey(keyed, merge, partitioner);
    partial = step(merged, "values");
  };
  while (count > scale + Math.ceil(count / scale)) mergeInto(Math.floor(count / scale));
  if (endsOnExecutor && count > 1) mergeInto(1);
  return aggregate(partial, zero, [merge, merge]);
}
