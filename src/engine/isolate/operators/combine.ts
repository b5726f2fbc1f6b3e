// Aggregation by key. Everything here is `combineByKey`, but for plain grouping.
import { HashPartitioner } from "../core/partitioner";
import { checkFunctions, type Count, partitionCount } from "../platform/arguments";
import type { Lineage } from "../driver/lineage";
import { type Aggregator, Combiner } from "../task/combiner";
import { groupInputs } from "../task/grouper";
import { Records, type Transform } from "../task/records";
import { copier } from "../values/codec";
import { kernel } from "../values/kernels";
import { step, transform } from "./narrow";
import { choosePartitioner, type Partitioning, shuffled } from "./shuffle";

export type Unary = (value: never) => unknown;
export type Binary = (left: never, right: never) => unknown;

/** Combines the inputs by key when the result is first read. */
export function combineInputs(inputs: Records[], aggregator: Aggregator): Records {
  function* pages(): ReturnType<Combiner["results"]> {
    const combiner = new Combiner(aggregator);
    for (const [index, input] of inputs.entries()) combiner.addAll(input, index);
    yield* combiner.results();
  }
  return new Records(pages());
}

/** Without `create`, a key's first value is its combined value. */
export const combining = kernel(
  "combining",
  (create: Unary | undefined, merge: Binary): Transform =>
    (inputs) =>
      combineInputs(inputs, {
        create: (value) => (create ? create(value as never) : value),
        merge: merge as Aggregator["merge"],
      }),
);

export interface Combining {
  create?: Unary;
  mergeValue: Binary;
  /** Without it, values are not combined before the shuffle. */
  mergeCombiners?: Binary;
}

/** Runs `combine` where each key's pairs are together. With `merge`, it runs before the shuffle, and that after it. */
function byKey(rdd: Lineage, partitioning: Partitioning | undefined, combine: Transform, merge?: Transform): Lineage {
  const partitioner = choosePartitioner([rdd], partitioning);
  if (partitioner.equals(rdd.partitioner)) return transform(rdd, combine, { keepsPartitioner: true });
  return shuffled(rdd, partitioner, merge ? { before: combine, after: merge } : { after: combine });
}

export function combineByKey(rdd: Lineage, functions: Combining, partitioning?: Partitioning): Lineage {
  const { create, mergeValue, mergeCombiners } = functions;
  checkFunctions(...Object.values(functions));
  return byKey(
    rdd,
    partitioning,
    combining(create, mergeValue),
    mergeCombiners && combining(undefined, mergeCombiners),
  );
}

export function reduceByKey(rdd: Lineage, fn: Binary, partitioning?: Partitioning): Lineage {
  return combineByKey(rdd, { mergeValue: fn, mergeCombiners: fn }, partitioning);
}

const fromZero = kernel("fromZero", (zero: unknown, merge: Binary): Unary => {
  const copy = copier(zero);
  return (value) => merge(copy() as never, value);
});

export function aggregateByKey(
  rdd: Lineage,
  zero: unknown,
  [mergeValue, mergeCombiners]: Binary[],
  partitioning?: Partitioning,
): Lineage {
  return combineByKey(rdd, { create: fromZero(copier(zero)(), mergeValue), mergeValue, mergeCombiners }, partitioning);
}

export const grouping = kernel("grouping", (): Transform => (inputs) => new Records(groupInputs(inputs)));

export function groupByKey(rdd: Lineage, partitioning?: Partitioning): Lineage {
  return byKey(rdd, partitioning, grouping());
}

export function groupBy(rdd: Lineage, fn: Unary, partitioning?: Partitioning): Lineage {
  const partitioner = choosePartitioner([rdd], partitioning);
  return groupByKey(step(rdd, "keyBy", fn), partitioner);
}

export const keyedBySelf = kernel(
  "keyedBySelf",
  (value: unknown): Transform =>
    ([input]) =>
      input.withStep({ kind: "keyBy" }).withStep({ kind: "mapValues", fn: () => value }),
);

const itself = (record: unknown): unknown => record;

/** Makes each record a key, with the same value for all. */
export const asKeys = (rdd: Lineage, value: unknown = 0): Lineage => transform(rdd, keyedBySelf(value));

const keepFirst = kernel("keepFirst", () => itself);

const distinctWithin = kernel("distinctWithin", (): Transform => (inputs, partition) => {
  const keyed = keyedBySelf(0)(inputs, partition);
  return combining(undefined, itself)([keyed], partition).withStep({ kind: "keys" });
});

export function distinct(rdd: Lineage, numPartitions?: Count<"numPartitions">): Lineage {
  const count = partitionCount(numPartitions, "numPartitions") ?? rdd.plan.partitions;
  if (rdd.partitioner && count === rdd.plan.partitions) {
    return transform(rdd, distinctWithin(), { keepsPartitioner: true });
  }
  return step(reduceByKey(asKeys(rdd), keepFirst(), new HashPartitioner(count)), "keys");
}
