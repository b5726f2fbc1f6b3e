// Actions on RDDs of numbers.
import { lastAtMost } from "../../protocol/plan";
import { StatCounter } from "../api/stat-counter";
import { runJob } from "../driver/actions";
import { expect, refuse } from "../driver/arguments";
import type { Lineage } from "../driver/lineage";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { aggregate } from "./folds";

/** Adding a string would give a wrong answer, not an error. */
function numeric(value: unknown): number {
  if (typeof value === "number") return value;
  if (typeof value === "bigint") return Number(value);
  const remedy =
    value === null || value === undefined || value === ""
      ? `leave those out first, as in filter(x => x !== ${JSON.stringify(value)})`
      : "convert the records first, as in map(Number)";
  throw new SparkException(`expected a number, but got ${preview(value)}; ${remedy}`);
}

const addNumber = kernel("addNumber", () => (sum: number, value: unknown) => sum + numeric(value));

/** In Scala, these methods reach an RDD of integers through a `map`, which takes an id. */
const SCALA_CONVERSION = 1;

export function sum(rdd: Lineage): number {
  rdd.context.newRddId(SCALA_CONVERSION);
  return aggregate(rdd, [0], [addNumber(), addNumber()]) as number;
}

export const summarizing = kernel("summarizing", (): Transform => ([input]) => {
  const counter = new StatCounter();
  input.forEach((value) => void counter.merge(numeric(value)));
  return Records.of([counter]);
});

export const mergeCounters = (results: StatCounter[][]): StatCounter =>
  results.reduce((all, [counter]) => all.merge(counter), new StatCounter());

export function stats(rdd: Lineage): StatCounter {
  rdd.context.newRddId(SCALA_CONVERSION + 1);
  return mergeCounters(runJob(rdd, summarizing()));
}

/** Each bucket includes its lower edge; the last includes its upper edge too. */
function bucketOf(edges: number[], value: number): number {
  if (!(value >= edges[0] && value <= edges[edges.length - 1])) return -1;
  return Math.min(lastAtMost(edges, value), edges.length - 2);
}

const bucketing = kernel("bucketing", (edges: number[]): Transform => ([input]) => {
  const counts = Array<number>(edges.length - 1).fill(0);
  input.forEach((value) => {
    const bucket = bucketOf(edges, numeric(value));
    if (bucket >= 0) counts[bucket]++;
  });
  return Records.of(counts);
});

function countInBuckets(rdd: Lineage, edges: number[]): number[] {
  const results = runJob<number>(rdd, bucketing(edges));
  return edges.slice(1).map((_, bucket) => results.reduce((count, counts) => count + counts[bucket], 0));
}

export function histogram(rdd: Lineage, buckets: number | number[]): number[] | [number[], number[]] {
  if (Array.isArray(buckets)) {
    const sorted = buckets.every((edge, index) => edge >= (buckets[index - 1] ?? -Infinity));
    expect(sorted && buckets.length >= 2, "two or more edges in ascending order", buckets);
    rdd.context.newRddId(SCALA_CONVERSION + 1);
    return countInBuckets(rdd, buckets);
  }
  expect(Number.isInteger(buckets) && buckets >= 1, "a number of buckets, or their edges", buckets);
  const { min, max } = stats(rdd);
  if (!Number.isFinite(min) || !Number.isFinite(max)) {
    throw refuse("Histogram on either an empty RDD or RDD containing +/-infinity or NaN");
  }
  const length = min === max ? 1 : buckets;
  const edges = [...Array.from({ length }, (_, index) => min + (index * (max - min)) / length), max];
  rdd.context.newRddId();
  return [edges, countInBuckets(rdd, edges)];
}
