import { Partitioner } from "../core/partitioner";
import { RangePartitioner } from "./range-partitioner";
import { type Action, oneJob, perform } from "../driver/actions";
import { checkCount, checkFunctions, checkOptions, checkPartitionCount, expect } from "../platform/arguments";
import type { Lineage } from "../driver/lineage";
import { compareKeys } from "../keys/order";
import { notAPair } from "../task/blame";
import { Records, type Transform } from "../task/records";
import { sortPairs } from "../task/sorter";
import { kernel } from "../values/kernels";
import type { Unary } from "./combine";
import { regroup } from "./layout";
import { step, transform } from "./narrow";
import { deferBounds } from "./range-bounds";
import { partitionerFrom, type Partitioning, shuffled } from "./shuffle";

export interface SortOptions {
  ascending?: boolean;
  numPartitions?: number;
}

const sorting = kernel(
  "sorting",
  (ascending: boolean): Transform =>
    ([input]) =>
      new Records(sortPairs(input, ascending)),
);

/** Spark's `(ascending, numPartitions)`, with options in the place of either. */
export function sortOptions(order: boolean | SortOptions, count?: number | SortOptions): SortOptions {
  const first = typeof order === "object" ? order : { ascending: order };
  const options = {
    ...first,
    ...(typeof count === "object" ? count : count !== undefined && { numPartitions: count }),
  };
  checkOptions(options, ["ascending", "numPartitions"]);
  expect(typeof (options.ascending ?? true) === "boolean", "true or false for ascending", options.ascending);
  if (options.numPartitions !== undefined) checkPartitionCount(options.numPartitions);
  return options;
}

function checkKeyFunction(key: Unary): Unary {
  expect(key?.length < 2, "a function from one record to its key, not a comparator", key);
  checkFunctions(key);
  return key;
}

const ofPairsKey = kernel("ofPairsKey", (keyOf: Unary) => (pair: unknown) => {
  if (Array.isArray(pair) && pair.length === 2) return keyOf(pair[0] as never);
  throw notAPair(undefined, pair);
});

/** `keyOf` is PySpark's `keyfunc`, or Scala's `Ordering`. Its result is sorted by, and so has no partitioner. */
export function sortByKey(rdd: Lineage, options: SortOptions, keyOf?: unknown): Lineage {
  if (typeof keyOf === "function") return sortBy(rdd, ofPairsKey(checkKeyFunction(keyOf as Unary)), options);
  const { ascending = true, numPartitions } = options;
  const partitioner = new RangePartitioner(deferBounds(rdd, numPartitions), undefined, ascending);
  return shuffled(rdd, partitioner, { after: sorting(ascending) });
}

export function sortBy(rdd: Lineage, key: Unary, options: SortOptions, ordering?: unknown): Lineage {
  return step(sortByKey(step(rdd, "keyBy", checkKeyFunction(key)), options, ordering), "values");
}

const sortingBy = kernel("sortingBy", (ascending: boolean, keyOf: Unary): Transform => ([input], partition) => {
  const keyed = input.withStep({ kind: "keyBy", fn: ofPairsKey(keyOf) });
  return sorting(ascending)([keyed], partition).withStep({ kind: "values" });
});

/** The arguments are a partitioner, or PySpark's count and `partitionFunc`; and then an order and a key function. */
export function repartitionAndSort(rdd: Lineage, [partitioning, ...rest]: unknown[]): Lineage {
  const partitionFunc = partitioning instanceof Partitioner || typeof rest[0] === "boolean" ? undefined : rest.shift();
  const partitioner = partitionerFrom(rdd, partitioning as Partitioning | undefined, partitionFunc);
  const stray = rest.find((arg) => typeof arg === "string" || (arg as object | undefined)?.constructor === Object);
  expect(stray === undefined, "true or false for ascending, or a key function", stray);
  const ascending = !rest.includes(false);
  const keyOf = rest.findLast((arg) => typeof arg === "function") as Unary | undefined;
  const sort = keyOf ? sortingBy(ascending, checkKeyFunction(keyOf)) : sorting(ascending);
  if (partitioner.equals(rdd.partitioner)) return transform(rdd, sort, { keepsPartitioner: true });
  return shuffled(rdd, partitioner, { after: sort });
}

const inRange = kernel(
  "inRange",
  (lower: unknown, upper: unknown) =>
    ([key]: unknown[]) =>
      compareKeys(key, lower) >= 0 && compareKeys(key, upper) <= 0,
);

export function filterByRange(rdd: Lineage, lower: unknown, upper: unknown): Lineage {
  const { partitioner } = rdd;
  if (!(partitioner instanceof RangePartitioner)) return step(rdd, "filter", inRange(lower, upper));
  const pruned = regroup(rdd, "PartitionPruningRDD", () => {
    const [first, last] = [lower, upper].map((key) => partitioner.getPartition(key)).sort((a, b) => a - b);
    return Array.from({ length: last - first + 1 }, (_, index) => [first + index]);
  });
  return step(pruned, "filter", inRange(lower, upper));
}

/** Keeps the first `count` records in sorted order, and of equal ones the earliest. */
class Shortlist {
  readonly #entries: [key: unknown, record: unknown][] = [];
  readonly #count: number;
  readonly #sign: number;
  readonly #keyOf: Unary | undefined;
  #worst: [key: unknown, record: unknown] | undefined;

  constructor(count: number, sign: number, keyOf: Unary | undefined) {
    this.#count = count;
    this.#sign = sign;
    this.#keyOf = keyOf;
  }

  add(record: unknown): void {
    const keyOf = this.#keyOf;
    const key = keyOf ? keyOf(record as never) : record;
    if (this.#worst && this.#sign * compareKeys(key, this.#worst[0]) >= 0) return;
    if (this.#entries.push([key, record]) >= this.#count * 2 + 64) this.#trim();
  }

  #trim(): void {
    this.#entries.sort(([a], [b]) => this.#sign * compareKeys(a, b)).splice(this.#count);
    this.#worst = this.#entries[this.#count - 1];
  }

  records(): unknown[] {
    this.#trim();
    return this.#entries.map(([, record]) => record);
  }
}

const shortlisting = kernel("shortlisting", (count: number, sign: number, keyOf?: Unary): Transform => ([input]) => {
  const best = new Shortlist(count, sign, keyOf);
  input.forEach((record) => best.add(record));
  return Records.of(best.records());
});

export function shortlist(count: number, ascending: boolean, keyOf?: Unary): Action<unknown[]> {
  if (keyOf !== undefined) checkFunctions(keyOf);
  expect(!keyOf || keyOf.length < 2, "a function from one record to its key, not a comparator", keyOf);
  const transform = shortlisting(checkCount(count), ascending ? 1 : -1, keyOf);
  const finish = (results: unknown[][]): unknown[] => transform([Records.of(results.flat())], 0).toArray();
  return oneJob(transform, finish, count === 0 ? [] : undefined);
}

export function takeOrdered(rdd: Lineage, count: number, ascending: boolean, keyOf?: Unary): unknown[] {
  if (count > 0) rdd.context.newRddId();
  return perform(rdd, shortlist(count, ascending, keyOf));
}
