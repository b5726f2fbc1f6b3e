// Actions that answer by a deadline, with an estimate from the partitions that have finished.
import { BoundedDouble, PartialResult } from "../core/partial-result";
import type { StatCounter } from "../core/stat-counter";
import { checkFunctions, expect } from "../platform/arguments";
import { RunningJob } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import { KeyMap } from "../keys/key-map";
import type { Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { keyedBySelf, type Unary } from "./combine";
import { add, applying, countingByKey, mergeByKey, total } from "./gather";
import { counting, step } from "./narrow";
import { mergeCounters, summarizing } from "./statistics";

export interface Deadline {
  timeout: number;
  confidence: number;
}

/** `results` are those of the finished `partitions`, which are this `share` of all. */
type Estimator<T, R> = (results: T[][], share: number, partitions: number[]) => R;

function approximate<T, R>(
  rdd: Lineage,
  transform: Transform,
  { timeout, confidence }: Deadline,
  estimate: Estimator<T, R>,
): PartialResult<R> {
  expect(timeout >= 0, "a timeout in milliseconds", timeout);
  expect(confidence >= 0 && confidence <= 1, "a confidence from 0 to 1", confidence);
  const job = new RunningJob<T>({ context: rdd.context, plan: rdd.freshPlan(), transform });
  const current = (): R => {
    const partitions = job.results.flatMap((records, partition) => (records ? [partition] : []));
    const finished = job.results.filter((records) => records !== undefined);
    return estimate(finished, job.results.length === 0 ? 1 : finished.length / job.results.length, partitions);
  };
  const isFinal = job.wait(timeout);
  return new PartialResult(current(), isFinal, {
    wait: () => {
      job.wait();
      return current();
    },
    finished: () => job.finished().then(current),
  });
}

/** Takes the partitions' results as they come, and says at any time what they amount to. */
export interface ApproximateEvaluator<U, R> {
  merge(partition: number, result: U): void;
  currentResult(): R;
}

export function runApproximateJob<U, R>(
  rdd: Lineage,
  fn: Unary,
  evaluator: ApproximateEvaluator<U, R>,
  timeout: number,
): PartialResult<R> {
  checkFunctions(fn);
  const merged = new Set<number>();
  return approximate(rdd, applying(fn, true), { timeout, confidence: 1 }, (results: U[][], _, partitions) => {
    for (const [index, partition] of partitions.entries()) {
      if (!merged.has(partition)) evaluator.merge(partition, results[index][0]);
      merged.add(partition);
    }
    return evaluator.currentResult();
  });
}

/** How many standard deviations on each side of a normal distribution's mean hold this share of it. */
function deviationsFor(confidence: number): number {
  const STEP = 1e-3;
  let width = 0;
  for (let held = 0; held < confidence && width < 9; width += STEP) {
    held += STEP * Math.sqrt(2 / Math.PI) * Math.exp(-((width + STEP / 2) ** 2) / 2);
  }
  return width;
}

const exactly = (value: number): BoundedDouble => new BoundedDouble(value, 1, value, value);

function around(mean: number, variance: number, confidence: number, least = -Infinity): BoundedDouble {
  const margin = Number.isNaN(variance) ? Infinity : deviationsFor(confidence) * Math.sqrt(variance);
  return new BoundedDouble(mean, confidence, Math.max(least, mean - margin), mean + margin);
}

/** The records not yet seen are taken to be Poisson-distributed. */
function boundCount(seen: number, share: number, confidence: number): BoundedDouble {
  if (share === 1) return exactly(seen);
  if (seen === 0) return new BoundedDouble(0, 0, 0, Infinity);
  return around(seen / share, (seen * (1 - share)) / share ** 2, confidence, seen);
}

export function countApprox(rdd: Lineage, deadline: Deadline): PartialResult<BoundedDouble> {
  const estimate: Estimator<number, BoundedDouble> = (counts, share) =>
    boundCount(total(counts), share, deadline.confidence);
  return approximate(rdd, counting(), deadline, estimate);
}

const countingByValue = kernel(
  "countingByValue",
  (): Transform => (inputs, partition) => countingByKey()([keyedBySelf(0)(inputs, partition)], partition),
);

export function countByValueApprox<T>(rdd: Lineage, deadline: Deadline): PartialResult<Map<T, BoundedDouble>> {
  return approximate(rdd, countingByValue(), deadline, (results: [T, number][][], share) => {
    const counts = [...mergeByKey(results, add())];
    return new KeyMap(counts.map(([value, seen]) => [value as T, boundCount(seen, share, deadline.confidence)]));
  });
}

export function countByKeyApprox<K>(rdd: Lineage, deadline: Deadline): PartialResult<Map<K, BoundedDouble>> {
  return countByValueApprox(step(rdd, "keys"), deadline);
}

export function statisticApprox(
  rdd: Lineage,
  statistic: "mean" | "sum",
  deadline: Deadline,
): PartialResult<BoundedDouble> {
  rdd.context.newRddId();
  return approximate(rdd, summarizing(), deadline, (results: StatCounter[][], share) => {
    const counter = mergeCounters(results);
    const { count, mean } = counter;
    if (share === 1) return exactly(counter[statistic]);
    if (count === 0) return new BoundedDouble(0, 0, -Infinity, Infinity);
    const ofMean = counter.sampleVariance / count;
    if (statistic === "mean") return around(mean, ofMean, deadline.confidence);
    // The rest of the sum is a product of two estimates: how many records are left, and their mean.
    const left = (count * (1 - share)) / share;
    const ofLeft = (count * (1 - share)) / share ** 2;
    const variance = mean ** 2 * ofLeft + left ** 2 * ofMean + ofMean * ofLeft;
    return around(counter.sum + left * mean, variance, deadline.confidence);
  });
}
