// Operations on the keys of several RDDs. Everything here is `cogroup`.
import { ByFirstElement, HashPartitioner, type Partitioner } from "../core/partitioner";
import { Lineage } from "../driver/lineage";
import { transformPlan } from "../driver/plan";
import type { Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { asKeys, combineInputs, grouping } from "./combine";
import { step, transform, unchanged } from "./narrow";
import { choosePartitioner, givenPartitioner, type Partitioning, shufflePlan } from "./shuffle";

type Groups = unknown[][];

/** Brings each key's pairs into one partition, shuffling only the inputs that are not partitioned so already. */
function coPartition(className: string, rdds: Lineage[], partitioner: Partitioner, fn: Transform): Lineage {
  const inPlace = rdds.map((rdd) => partitioner.equals(rdd.partitioner));
  return new Lineage(rdds[0].context, {
    className,
    parents: rdds.map((rdd, index) => ({ rdd, kind: inPlace[index] ? "one-to-one" : "shuffle" })),
    partitioner,
    build(parents, site) {
      const inputs = parents.map((parent, index) => (inPlace[index] ? parent : shufflePlan(site, parent, partitioner)));
      return transformPlan(site, inputs, fn);
    },
  });
}

export function cogroup(rdds: Lineage[], partitioning?: Partitioning): Lineage {
  const grouped = coPartition("CoGroupedRDD", rdds, choosePartitioner(rdds, partitioning), grouping());
  return transform(grouped, unchanged(), { keepsPartitioner: true }); // Spark's lineage has a step here.
}

const NO_MATCH = [undefined];

function* everyPair(left: unknown[], right: unknown[]): Generator<unknown> {
  for (const first of left) for (const second of right) yield [first, second];
}

/** The sides whose records are kept even without a match. */
export type Outer = "neither" | "left" | "right" | "both";

const matching = kernel("matching", (outer: Outer) => {
  const keepsLeft = outer === "left" || outer === "both";
  const keepsRight = outer === "right" || outer === "both";
  return (groups: Groups): Iterable<unknown> => {
    const left = groups[0].length === 0 && keepsRight ? NO_MATCH : groups[0];
    const right = groups[1].length === 0 && keepsLeft ? NO_MATCH : groups[1];
    if (left.length * right.length > 1024) return everyPair(left, right);
    const pairs = [];
    for (const first of left) for (const second of right) pairs.push([first, second]);
    return pairs;
  };
});

export function join(left: Lineage, right: Lineage, outer: Outer, partitioning?: Partitioning): Lineage {
  return step(cogroup([left, right], partitioning), "flatMapValues", matching(outer));
}

const inBoth = kernel(
  "inBoth",
  () =>
    ([, groups]: [unknown, Groups]) =>
      groups.every((group) => group.length > 0),
);

export function intersection(left: Lineage, right: Lineage, partitioning?: Partitioning): Lineage {
  return step(step(cogroup([asKeys(left), asKeys(right)], partitioning), "filter", inBoth()), "keys");
}

/** A key's values on the left, until the right shows the key too; the right's values are never kept. */
const subtracting = kernel(
  "subtracting",
  (): Transform => (inputs) =>
    combineInputs(inputs, {
      create: (value, input) => (input === 0 ? [value] : []),
      takesInput: true,
      merge(values: unknown[], value, input) {
        if (input !== 0) return [];
        values.push(value);
        return values;
      },
    }).withStep({ kind: "flatMapValues", fn: (values: unknown[]) => values }),
);

export function subtractByKey(left: Lineage, right: Lineage, partitioning?: Partitioning): Lineage {
  const partitioner = givenPartitioner(partitioning) ?? left.partitioner ?? new HashPartitioner(left.plan.partitions);
  return coPartition("SubtractedRDD", [left, right], partitioner, subtracting());
}

export function subtract(left: Lineage, right: Lineage, partitioning?: Partitioning): Lineage {
  let partitioner = givenPartitioner(partitioning) ?? left.partitioner ?? new HashPartitioner(left.plan.partitions);
  // The records are pairs, partitioned by their keys; they stay where they are when they become keys themselves.
  if (partitioner.equals(left.partitioner)) partitioner = new ByFirstElement(partitioner);
  return step(subtractByKey(asKeys(left), asKeys(right), partitioner), "keys");
}
