// Actions that bring records, or counts of them, to the driver.
import { type Action, oneJob, perform, runJob } from "../driver/actions";
import { checkCount, checkFunctions, expect, refuse } from "../platform/arguments";
import { RunningJob } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import { sameKey } from "../keys/equality";
import { KeyMap } from "../keys/key-map";
import { host } from "../platform/bridge";
import { promised } from "../platform/promises";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { type Binary, combineInputs, combining, reduceByKey, type Unary } from "./combine";
import { counting, step, unchanged } from "./narrow";
import { partitionOf } from "./shuffle";

type Pair = [key: unknown, value: unknown];

export const total = (counts: number[][]): number => counts.reduce((sum, [count]) => sum + count, 0);

export const collect = (): Action<unknown[]> => oneJob(unchanged(), (results) => results.flat());

export const count = (): Action<number, number> => oneJob(counting(), total);

const taking = kernel(
  "taking",
  (limit: number): Transform =>
    ([input]) =>
      Records.of(input.toArray(limit)),
);

/** Tries one partition, then as many more as the records found so far suggest, as Spark does. */
export function take(wanted: number): Action<unknown[]> {
  checkCount(wanted);
  return function* (partitionCount) {
    let records: unknown[] = [];
    for (let scanned = 0; records.length < wanted && scanned < partitionCount;) {
      const left = wanted - records.length;
      const guess = records.length === 0 ? Infinity : Math.ceil((1.5 * left * scanned) / records.length);
      const length = Math.min(guess, Math.max(1, scanned * 4), partitionCount - scanned);
      const results = yield { transform: taking(left), partitions: Array.from({ length }, () => scanned++) };
      records = records.concat(results.flat().slice(0, left));
    }
    return records;
  };
}

export function only<T>(records: T[]): T {
  if (records.length === 0) throw refuse("empty collection");
  return records[0];
}

export function* toLocalIterator(rdd: Lineage, prefetches: boolean): Generator<unknown, undefined> {
  const plan = rdd.freshPlan();
  const start = (partition: number): RunningJob =>
    new RunningJob({ context: rdd.context, plan, transform: unchanged(), partitions: [partition], site: rdd.site });
  let next: RunningJob | undefined;
  try {
    for (let partition = 0; partition < plan.partitions; partition++) {
      const job = next ?? start(partition);
      next = undefined;
      job.wait();
      if (prefetches && partition + 1 < plan.partitions) next = start(partition + 1);
      yield* job.results[0] as unknown[];
    }
  } finally {
    if (next) {
      host.cancelJobs({ job: next.id }, "because its iterator was closed");
      next.finished().catch(() => {});
    }
  }
}

const visiting = kernel("visiting", (fn: Unary): Transform => ([input]) => {
  input.withStep({ kind: "map", fn }).count();
  return Records.of([]);
});

export function foreach(fn: Unary): Action<void> {
  checkFunctions(fn);
  return oneJob(visiting(fn), () => {});
}

/** Calls a user's function on the partition's iterator. */
export const applying = kernel("applying", (fn: Unary, keepResult: boolean): Transform => ([input]) => {
  const result = fn(input.iterator() as never);
  if (result instanceof Promise) throw promised();
  return Records.of(keepResult ? [result] : []);
});

export function foreachPartition(fn: Unary): Action<void> {
  checkFunctions(fn);
  return oneJob(applying(fn, false), () => {});
}

/**
 * `sc.runJob`: one result for each of the chosen partitions. Scala's further arguments may follow those: a function that
 * is given each result after its position, and one that then makes the job's value.
 */
export function applyToPartitions(fn: Unary, args: unknown[]): Action<unknown> {
  const partitions = (typeof args[0] === "function" ? undefined : args[0]) as number[] | undefined;
  const [handle, finish] = args.filter((arg) => typeof arg === "function") as (
    ((...args: unknown[]) => unknown) | undefined
  )[];
  checkFunctions(fn);
  return function* (partitionCount) {
    const exists = (index: number): boolean => Number.isInteger(index) && index >= 0 && index < partitionCount;
    const valid = partitions === undefined || (Array.isArray(partitions) && partitions.every(exists));
    expect(valid, `partitions from 0 to ${partitionCount - 1}`, partitions);
    const results = (yield { transform: applying(fn, true), partitions }).map(([result]) => result);
    for (const [position, result] of results.entries()) handle?.(position, result);
    return finish ? finish() : results;
  };
}

const checkingPairs = kernel(
  "checkingPairs",
  (): Transform =>
    ([input]) =>
      input.withStep({ kind: "mapValues", fn: (value: unknown) => value }),
);

export const collectAsMap = (rdd: Lineage): Map<unknown, unknown> =>
  new KeyMap(runJob<Pair>(rdd, checkingPairs()).flat());

const one = kernel("one", () => () => 1);
export const add = kernel("add", () => (left: number, right: number) => left + right);

export function countByKey(rdd: Lineage): Map<unknown, number> {
  return collectAsMap(reduceByKey(step(rdd, "mapValues", one()), add())) as Map<unknown, number>;
}

/** Counts within each partition, with no shuffle. */
export const countingByKey = kernel(
  "countingByKey",
  (): Transform => (inputs) => combineInputs(inputs, { create: () => 1, merge: (sum: number) => sum + 1 }),
);

export function mergeByKey<V>(results: [unknown, V][][], fn: (left: V, right: V) => V): Map<unknown, V> {
  const merged = new KeyMap<unknown, V>();
  for (const [key, value] of results.flat()) merged.set(key, merged.has(key) ? fn(merged.get(key) as V, value) : value);
  return merged;
}

export function reduceByKeyLocally(rdd: Lineage, fn: Binary): Map<unknown, unknown> {
  checkFunctions(fn);
  rdd.context.newRddId();
  return mergeByKey(runJob<Pair>(rdd, combining(undefined, fn)), fn as (left: unknown, right: unknown) => unknown);
}

const valuesOfKey = kernel("valuesOfKey", (wanted: unknown): Transform => ([input]) => {
  const values: unknown[] = [];
  input.forEachPair({ add: (key, value) => void (sameKey(key, wanted) && values.push(value)) });
  return Records.of(values);
});

/** With a partitioner, only the key's own partition is read. */
export function lookup(rdd: Lineage, key: unknown): unknown[] {
  const { partitioner } = rdd;
  if (!partitioner) rdd.context.newRddId(2);
  const count = rdd.plan.partitions;
  const partitions = partitioner && (count > 0 ? [partitionOf(key, partitioner, count)] : []);
  return perform(
    rdd,
    oneJob(valuesOfKey(key), (results) => results.flat(), partitions),
  );
}
