// Counts of numbers between edges.
import { lastAtMost } from "../../protocol/plan";
import { runJob } from "../driver/actions";
import { expect, refuse } from "../platform/arguments";
import type { Lineage } from "../driver/lineage";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { numeric, SCALA_CONVERSION, stats } from "./statistics";

/** Gives a value's bucket, or -1. */
type BucketOf = (value: number) => number;

/** Each bucket includes its lower edge, and the last its upper edge too. NaN is above every number. */
function searching(edges: number[]): BucketOf {
  const last = edges.length - 2;
  const top = edges[last + 1];
  return (value) => {
    if (Number.isNaN(value)) return Number.isNaN(top) ? last : -1;
    return value < edges[0] || value > top ? -1 : Math.min(lastAtMost(edges, value), last);
  };
}

/** Goes by the outer edges alone. It rounds as Spark does, which decides the side for a value on an inner edge. */
function dividing(edges: number[]): BucketOf {
  const count = edges.length - 1;
  const { 0: min, [count]: max } = edges;
  return (value) => {
    if (!(value >= min) || value > max) return -1;
    return Math.min(Math.trunc(((value - min) / (max - min)) * count) || 0, count - 1);
  };
}

const bucketing = kernel("bucketing", (edges: number[], areEven = false): Transform => ([input]) => {
  const bucketOf = areEven ? dividing(edges) : searching(edges);
  const counts = Array<number>(edges.length - 1).fill(0);
  input.forEach((value) => {
    const bucket = bucketOf(numeric(value));
    if (bucket >= 0) counts[bucket]++;
  });
  return Records.of(counts);
});

function countInBuckets(rdd: Lineage, edges: number[], areEven: boolean): number[] {
  const results = runJob<number>(rdd, bucketing(edges, areEven));
  return edges.slice(1).map((_, bucket) => results.reduce((count, counts) => count + counts[bucket], 0));
}

export function histogram(rdd: Lineage, buckets: number | number[], areEven: boolean): number[] | [number[], number[]] {
  if (Array.isArray(buckets)) {
    const ordered = Number.isNaN(buckets.at(-1)) ? buckets.slice(0, -1) : buckets;
    const sorted = ordered.every((edge, index) => edge >= (buckets[index - 1] ?? -Infinity));
    expect(sorted && buckets.length >= 2, "two or more edges in ascending order, with NaN only as the last", buckets);
    rdd.context.newRddId(SCALA_CONVERSION + 1);
    return countInBuckets(rdd, buckets, areEven);
  }
  expect(Number.isInteger(buckets) && buckets >= 1, "a number of buckets, or their edges", buckets);
  const { min, max } = stats(rdd);
  if (!Number.isFinite(min) || !Number.isFinite(max)) {
    throw refuse("Histogram on either an empty RDD or RDD containing +/-infinity or NaN");
  }
  const length = min === max ? 1 : buckets;
  const edges = [...Array.from({ length }, (_, index) => min + (index * (max - min)) / length), max];
  rdd.context.newRddId();
  return [edges, countInBuckets(rdd, edges, true)];
}
