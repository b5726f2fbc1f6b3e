// Transformations in which each partition comes from the same partition of one parent.
import type { StepKind } from "../../protocol/plan";
import { checkFunctions } from "../platform/arguments";
import { runPlan } from "../driver/job";
import { Lineage } from "../driver/lineage";
import { newPlan, type Plan, type PlanParts } from "../driver/plan";
import { asIterable } from "../task/blame";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";

interface Naming {
  className?: string;
  keepsPartitioner?: boolean;
}

/** An RDD of one node, over one parent. */
export function derive(
  rdd: Lineage,
  parts: (parent: Plan) => Partial<PlanParts>,
  { className = "MapPartitionsRDD", keepsPartitioner }: Naming = {},
): Lineage {
  return new Lineage(rdd.context, {
    className,
    parents: [{ rdd, kind: "one-to-one" }],
    partitioner: keepsPartitioner ? rdd.partitioner : undefined,
    build: ([parent], site) =>
      newPlan({
        operation: { kind: "transform" },
        partitions: parent.partitions,
        parents: [parent],
        site,
        ...parts(parent),
      }),
  });
}

export function step(rdd: Lineage, kind: StepKind, fn?: unknown, keepsKeys = false): Lineage {
  if (kind !== "keys" && kind !== "values") checkFunctions(fn);
  const keepsPartitioner = keepsKeys || kind === "filter" || kind.endsWith("Values");
  return derive(rdd, () => ({ operation: { kind: "step", step: kind }, fn }), { keepsPartitioner });
}

export function transform(rdd: Lineage, fn: Transform, naming?: Naming): Lineage {
  return derive(rdd, () => ({ fn }), naming);
}

export const unchanged = kernel(
  "unchanged",
  (): Transform =>
    ([input]) =>
      input,
);

export type PartitionFunction = (...args: never[]) => Iterable<unknown>;

/** Calls a user's function with an iterator for each input, and first with the partition's index if it wants that. */
export const overIterators = kernel(
  "overIterators",
  (fn: PartitionFunction, withIndex: boolean): Transform =>
    (inputs, partition) => {
      const args = [...(withIndex ? [partition] : []), ...inputs.map((input) => input.iterator())];
      return Records.of(asIterable(fn(...(args as never[]))));
    },
);

/** Makes what evaluates a partition: Spark's `PartitionEvaluatorFactory`. */
export interface PartitionEvaluatorFactory<T, U> {
  createEvaluator(): { eval(partitionIndex: number, ...inputs: IteratorObject<T, undefined>[]): Iterable<U> };
}

export const evaluating = kernel(
  "evaluating",
  (factory: PartitionEvaluatorFactory<never, unknown>) =>
    (index: number, ...inputs: IteratorObject<never, undefined>[]) =>
      factory.createEvaluator().eval(index, ...inputs),
);

export function mapPartitions(
  rdd: Lineage,
  fn: PartitionFunction,
  options: { withIndex?: boolean; keepsPartitioner?: boolean; barrier?: boolean },
): Lineage {
  checkFunctions(fn);
  const { withIndex = false, barrier } = options;
  return derive(rdd, () => ({ operation: { kind: "transform", barrier }, fn: overIterators(fn, withIndex) }), options);
}

const asOneArray = kernel(
  "asOneArray",
  (): Transform =>
    ([input]) =>
      Records.of([input.toArray()]),
);

export const glom = (rdd: Lineage): Lineage => transform(rdd, asOneArray());

const isDefined = kernel("isDefined", () => (value: unknown) => value !== undefined);

/** Scala's `collect` with a partial function. */
export const mapDefined = (rdd: Lineage, fn: unknown): Lineage => step(step(rdd, "map", fn), "filter", isDefined());

export const counting = kernel(
  "counting",
  (): Transform =>
    ([input]) =>
      Records.of([input.count()]),
);

/** Without `starts`, partition `p` numbers its records from `p`. */
const numbering = kernel("numbering", (stride: number, starts?: number[]): Transform => ([input], partition) => {
  let next = (starts?.[partition] ?? partition) - stride;
  return input.withStep({ kind: "map", fn: (record: unknown) => [record, (next += stride)] });
});

export function zipWithIndex(rdd: Lineage): Lineage {
  const prepare = (plan: Plan) => (): Transform => {
    const partitions = Array.from({ length: Math.max(0, plan.partitions - 1) }, (_, index) => index);
    const counts =
      partitions.length > 0 ? runPlan<number>({ context: rdd.context, plan, transform: counting(), partitions }) : [];
    const starts = [0];
    for (const [index, [count]] of counts.entries()) starts.push(starts[index] + count);
    return numbering(1, starts);
  };
  return derive(rdd, (parent) => ({ prepare: prepare(parent) }), { className: "ZippedWithIndexRDD" });
}

export function zipWithUniqueId(rdd: Lineage): Lineage {
  return derive(rdd, (parent) => ({ fn: numbering(parent.partitions) }));
}
