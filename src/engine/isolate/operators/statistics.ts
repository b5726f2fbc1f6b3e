// Actions on RDDs of numbers.
import { StatCounter } from "../core/stat-counter";
import { runJob } from "../driver/actions";
import type { Lineage } from "../driver/lineage";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { aggregate } from "./folds";

/** Adding a string would give a wrong answer, not an error. */
export function numeric(value: unknown): number {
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
export const SCALA_CONVERSION = 1;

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
