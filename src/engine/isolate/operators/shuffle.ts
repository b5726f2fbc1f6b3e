// Moving pairs to the partitions that their keys belong in.
import { ByFunction, HashPartitioner, Partitioner } from "../core/partitioner";
import { checkFunctions, type Count, expect, partitionCount } from "../platform/arguments";
import { Lineage } from "../driver/lineage";
import { newPlan, type Plan, transformPlan } from "../driver/plan";
import { lease, newKey } from "../platform/resources";
import { services, thread } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import type { CallSite } from "../platform/stack";
import { BucketWriter } from "../task/buckets";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import type { Binary } from "./combine";
import { coalesce, type PartitionCoalescer } from "./layout";
import { step, transform } from "./narrow";
import { XorShiftRandom } from "./random";

/** How a keyed operation's result is to be partitioned: a count, a partitioner, or `{ numPartitions }`. */
export type Partitioning = Count<"numPartitions"> | Partitioner;

/** PySpark's way to partition: a function from a key to any whole number. */
export type PartitionFunc<K> = (key: K) => number | bigint;

/** The key's partition, which has to be one of `count`. */
export function partitionOf(key: unknown, partitioner: Partitioner, count: number): number {
  const partition = partitioner.getPartition(key);
  if ((partition | 0) === partition && partition >= 0 && partition < count) return partition;
  const range = `partitions are 0 to ${count - 1}`;
  throw new SparkException(`the partitioner gave ${preview(partition)} for the key ${preview(key)}, but ${range}`);
}

class ShuffleWriter {
  readonly buckets: BucketWriter;
  readonly #partitioner: Partitioner;
  readonly #count: number;

  constructor(shuffle: number, partitioner: Partitioner) {
    this.buckets = new BucketWriter((groups) => thread.writeShuffle(shuffle, groups));
    this.#partitioner = partitioner;
    this.#count = partitioner.numPartitions;
  }

  add(key: unknown, value: unknown): void {
    this.buckets.add(partitionOf(key, this.#partitioner, this.#count), key, value);
  }
}

const writingShuffle = kernel("writingShuffle", (shuffle: number, partitioner: Partitioner): Transform => ([input]) => {
  const writer = new ShuffleWriter(shuffle, partitioner);
  input.forEachPair(writer);
  writer.buckets.flush();
  return Records.of([]);
});

/** The node that reads `parent`'s pairs, each in its partition. */
export function shufflePlan(site: CallSite, parent: Plan, partitioner: Partitioner): Plan {
  const partitions = partitioner.numPartitions;
  expect(Number.isInteger(partitions) && partitions >= 0, "the partitioner to have a numPartitions", partitions);
  const id = newKey();
  const writer = transformPlan(site, [parent], writingShuffle(id, partitioner));
  const shuffle = { id, writer, partitioner, finished: false, holds: [lease({ shuffle: id })] };
  return newPlan({ operation: { kind: "shuffle", shuffle: id }, partitions, site, shuffle });
}

/** Spark's ShuffledRDD. `before` runs on the side that writes, and `after` on the side that reads. */
export function shuffled(
  rdd: Lineage,
  partitioner: Partitioner,
  { before, after }: { before?: Transform; after?: Transform } = {},
): Lineage {
  return new Lineage(rdd.context, {
    className: "ShuffledRDD",
    parents: [{ rdd, kind: "shuffle" }],
    partitioner,
    build([parent], site) {
      const read = shufflePlan(site, before ? transformPlan(site, [parent], before) : parent, partitioner);
      return after ? transformPlan(site, [read], after) : read;
    },
  });
}

export function checkPartitioner(partitioner: Partitioner): Partitioner {
  expect(partitioner instanceof Partitioner, "a Partitioner, such as new HashPartitioner(4)", partitioner);
  return partitioner;
}

export function partitionBy(rdd: Lineage, partitioning: Partitioning, fn?: unknown): Lineage {
  const isUsable = partitioning instanceof Partitioner || typeof partitioning === "number" || typeof fn === "function";
  expect(isUsable, "a Partitioner, such as new HashPartitioner(4), or a number of partitions", partitioning);
  const partitioner = partitionerFrom(rdd, partitioning, fn);
  return partitioner.equals(rdd.partitioner) ? rdd : shuffled(rdd, partitioner);
}

/** Applies PySpark's `partitionFunc`. Anything else in its place, such as what `Array.map` passes, is left out. */
export function withFunction(
  rdd: Lineage,
  partitioning: Partitioning | undefined,
  fn: unknown,
): Partitioning | undefined {
  if (typeof fn !== "function") return partitioning;
  if (partitioning instanceof Partitioner) {
    services.warn("a function after a partitioner is ignored; to partition by the function, pass a count before it");
    return partitioning;
  }
  checkFunctions(fn);
  return new ByFunction(choosePartitioner([rdd], partitioning).numPartitions, fn as PartitionFunc<unknown>);
}

/** A partitioner, or PySpark's count and `partitionFunc`. */
export function partitionerFrom(rdd: Lineage, partitioning: Partitioning | undefined, fn: unknown): Partitioner {
  return choosePartitioner([rdd], withFunction(rdd, partitioning, fn));
}

/** Scala's curried overloads put the partitioning before the functions, and others after them. Both are taken. */
export function splitPartitioning(rdd: Lineage, args: unknown[], count: number): [Binary[], Partitioning | undefined] {
  const leads = typeof args[0] !== "function" && args.length > count;
  const functions = Array.from({ length: count }, (_, index) => args[leads ? index + 1 : index] as Binary);
  return [functions, withFunction(rdd, args[leads ? 0 : count] as Partitioning | undefined, args[count + 1])];
}

/** The partitioner that was asked for, if one was. */
export function givenPartitioner(partitioning: Partitioning | undefined): Partitioner | undefined {
  if (partitioning instanceof Partitioner) return partitioning;
  const count = partitionCount(partitioning, "numPartitions");
  return count === undefined ? undefined : new HashPartitioner(count);
}

/** Spark's rule: keep the largest partitioner that an input has, unless it has far too few partitions. */
export function choosePartitioner(rdds: Lineage[], partitioning?: Partitioning): Partitioner {
  const given = givenPartitioner(partitioning);
  if (given) return given;
  const { settings, info } = rdds[0].context;
  const size = (rdd: Lineage): number => rdd.plan.partitions;
  const most = (): number => Math.max(...rdds.map(size));
  const fallback = "spark.default.parallelism" in settings ? info.defaultParallelism : most();
  const best = rdds.filter((rdd) => rdd.partitioner && size(rdd) > 0).sort((a, b) => size(b) - size(a))[0];
  const fits = best && (most() < size(best) * 10 || fallback <= size(best));
  return fits ? (best.partitioner as Partitioner) : new HashPartitioner(fallback);
}

/** Deals records out in turn, from a place that depends on the partition as it does in Spark. */
const dealing = kernel("dealing", (count: number): Transform => ([input], partition) => {
  let position = new XorShiftRandom(partition).nextInt(count);
  return input.withStep({ kind: "keyBy", fn: () => (position = (position + 1) % count) });
});

export function repartition(rdd: Lineage, count: number, coalescer?: PartitionCoalescer): Lineage {
  return step(
    coalesce(shuffled(transform(rdd, dealing(count)), new HashPartitioner(count)), count, coalescer),
    "values",
  );
}
