// Transformations that put partitions together, or leave some out, without a shuffle.
import { rddOf } from "../driver/handles";
import type { Partition, RDD } from "../api/rdd";
import { checkFunctions, expect, refuse } from "../platform/arguments";
import type { Context } from "../driver/context";
import { Lineage } from "../driver/lineage";
import { newPlan, type Plan, transformPlan } from "../driver/plan";
import { SparkException } from "../platform/errors";
import type { CallSite } from "../platform/stack";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { overIterators, type PartitionFunction } from "./narrow";

const concatenating = kernel(
  "concatenating",
  (): Transform => (inputs) => Records.of(inputs.values().flatMap((input) => input.iterator())),
);

export function union(context: Context, rdds: Lineage[]): Lineage {
  // Counting partitions may list files or sample keys, so it is done only where it could matter.
  const filled = rdds.some((rdd) => rdd.partitioner) ? rdds.filter((rdd) => rdd.plan.partitions > 0) : [];
  const partitioner = filled.at(0)?.partitioner;
  if (partitioner && filled.every((rdd) => partitioner.equals(rdd.partitioner))) {
    return new Lineage(context, {
      className: "PartitionerAwareUnionRDD",
      parents: filled.map((rdd) => ({ rdd, kind: "one-to-one" })),
      partitioner,
      build: (parents, site) => transformPlan(site, parents, concatenating()),
    });
  }
  return new Lineage(context, {
    className: "UnionRDD",
    parents: rdds.map((rdd) => ({ rdd, kind: "range" })),
    build(parents, site) {
      let partitions = 0;
      const starts = parents.map((parent) => (partitions += parent.partitions) - parent.partitions);
      return newPlan({ operation: { kind: "union", starts }, partitions, parents, site });
    },
  });
}

export function regroupPlan(site: CallSite, parent: Plan, groups: number[][]): Plan {
  return newPlan({ operation: { kind: "regroup", groups }, partitions: groups.length, parents: [parent], site });
}

export function regroup(rdd: Lineage, className: string, groupsOf: (partitions: number) => number[][]): Lineage {
  return new Lineage(rdd.context, {
    className,
    parents: [{ rdd, kind: "narrow" }],
    build: ([parent], site) => regroupPlan(site, parent, groupsOf(parent.partitions)),
  });
}

/** Where slice `index` of `slices` begins, as Spark cuts a collection. */
export const sliceStart = (index: number, length: number, slices: number): number =>
  Number((BigInt(index) * BigInt(length)) / BigInt(slices));

/** Chooses which of the parent's partitions each new one holds. It runs in the driver. */
export interface PartitionCoalescer {
  coalesce(maxPartitions: number, parent: RDD<unknown>): { partitions: Partition[] }[];
}

function chosenGroups(rdd: Lineage, wanted: number, coalescer: PartitionCoalescer): number[][] {
  const groups = coalescer.coalesce(wanted, rddOf(rdd));
  const isKnown = (partition: Partition): boolean =>
    Number.isInteger(partition?.index) && partition.index >= 0 && partition.index < rdd.plan.partitions;
  const isValid = Array.isArray(groups) && groups.every((group) => group?.partitions?.every(isKnown));
  expect(isValid, "the coalescer to return [{ partitions }, ...], with partitions of the parent", groups);
  return groups.map(({ partitions }) => partitions.map(({ index }) => index));
}

export function coalesce(rdd: Lineage, wanted: number, coalescer?: PartitionCoalescer): Lineage {
  if (coalescer !== undefined) {
    expect(typeof coalescer?.coalesce === "function", "an object with a coalesce method", coalescer);
  }
  return regroup(rdd, "CoalescedRDD", (partitions) => {
    if (coalescer) return chosenGroups(rdd, wanted, coalescer);
    const length = Math.min(wanted, partitions);
    return Array.from({ length }, (_, group) => {
      const start = sliceStart(group, partitions, length);
      return Array.from({ length: sliceStart(group + 1, partitions, length) - start }, (_, index) => start + index);
    });
  });
}

export function cartesian(left: Lineage, right: Lineage): Lineage {
  return new Lineage(left.context, {
    className: "CartesianRDD",
    parents: [left, right].map((rdd) => ({ rdd, kind: "narrow" })),
    build(parents, site) {
      const width = parents[1].partitions;
      const partitions = parents[0].partitions * width;
      return newPlan({ operation: { kind: "cartesian", width }, partitions, parents, site });
    },
  });
}

export function zipPartitions(
  rdds: Lineage[],
  fn: PartitionFunction,
  { keepsPartitioner = false, withIndex = false } = {},
): Lineage {
  checkFunctions(fn);
  return new Lineage(rdds[0].context, {
    className: `ZippedPartitionsRDD${rdds.length}`,
    parents: rdds.map((rdd) => ({ rdd, kind: "one-to-one" })),
    partitioner: keepsPartitioner ? rdds[0].partitioner : undefined,
    build(parents, site) {
      const counts = parents.map((parent) => parent.partitions);
      if (new Set(counts).size === 1) return transformPlan(site, parents, overIterators(fn, withIndex));
      throw refuse(`Can't zip RDDs with unequal numbers of partitions: ${counts.join(", ")}, in ${site}`);
    },
  });
}

const zipping = kernel(
  "zipping",
  () =>
    function* (left: Iterator<unknown>, right: Iterator<unknown>) {
      for (;;) {
        const first = left.next();
        const second = right.next();
        if (first.done && second.done) return;
        if (first.done || second.done) {
          throw new SparkException("Can only zip RDDs with same number of elements in each partition");
        }
        yield [first.value, second.value];
      }
    },
);

export const zip = (left: Lineage, right: Lineage): Lineage => zipPartitions([left, right], zipping());
