// Approximate counts of distinct values.
import { expect } from "../platform/arguments";
import type { Lineage } from "../driver/lineage";
import { spreadHash } from "../keys/key-table";
import { estimate, merged, Sketch } from "../keys/sketch";
import { kernel } from "../values/kernels";
import { aggregateByKey } from "./combine";
import { aggregate } from "./folds";
import { step } from "./narrow";
import type { Partitioning } from "./shuffle";

const addValue = kernel("sketch.add", () => (sketch: Sketch, value: unknown) => {
  sketch.addHash(spreadHash(value));
  return sketch;
});

const mergeSketches = kernel("sketch.merge", () => (sketch: Sketch, other: Sketch) => merged(sketch, other));

const estimating = kernel("sketch.estimate", () => (sketch: Sketch) => estimate(sketch));

/** A relative error, or else 2^p registers. */
export type Accuracy = { relativeSD: number } | { p: number };

function sketchFor(accuracy: Accuracy): Sketch {
  if ("p" in accuracy) {
    expect(Number.isInteger(accuracy.p) && accuracy.p >= 4, "a precision p of 4 or more", accuracy.p);
    return new Sketch(Math.min(24, accuracy.p));
  }
  const { relativeSD } = accuracy;
  expect(relativeSD > 0.000017 && relativeSD < 1, "a relative accuracy above 0.000017 and below 1", relativeSD);
  return new Sketch(Math.min(24, Math.max(4, Math.ceil(2 * Math.log2(1.054 / relativeSD)))));
}

export function countApproxDistinct(rdd: Lineage, accuracy: Accuracy): number {
  return estimating()(aggregate(rdd, [sketchFor(accuracy)], [addValue(), mergeSketches()]) as Sketch);
}

export function countApproxDistinctByKey(rdd: Lineage, accuracy: Accuracy, partitioning?: Partitioning): Lineage {
  const sketches = aggregateByKey(rdd, sketchFor(accuracy), [addValue(), mergeSketches()], partitioning);
  return step(sketches, "mapValues", estimating());
}
