// Approximate counts of distinct values, by HyperLogLog.
import { expect } from "../driver/arguments";
import type { Lineage } from "../driver/lineage";
import { spreadHash } from "../keys/key-table";
import { kernel, portable } from "../values/kernels";
import { aggregateByKey } from "./combine";
import { aggregate } from "./folds";
import { step } from "./narrow";
import type { Partitioning } from "./shuffle";

/** Keeps the hashes themselves while they take less room than the registers, so small counts are exact. */
class Sketch {
  readonly precision: number;
  hashes: Set<number> | undefined = new Set();
  registers = new Uint8Array(0);

  constructor(precision: number) {
    this.precision = precision;
  }

  addHash(hash: number): void {
    if (this.hashes) {
      if (this.hashes.add(hash).size > Math.max(16, 2 ** this.precision / 16)) useRegisters(this);
      return;
    }
    const index = hash >>> (32 - this.precision);
    const rank = Math.min(Math.clz32(hash << this.precision), 32 - this.precision) + 1;
    if (rank > this.registers[index]) this.registers[index] = rank;
  }
}

function useRegisters(sketch: Sketch): void {
  const { hashes } = sketch;
  if (!hashes) return;
  sketch.hashes = undefined;
  sketch.registers = new Uint8Array(2 ** sketch.precision);
  for (const hash of hashes) sketch.addHash(hash);
}

portable({ Sketch });

const addValue = kernel(
  "sketch.add",
  () => (sketch: Sketch, value: unknown) => (sketch.addHash(spreadHash(value)), sketch),
);

const mergeSketches = kernel("sketch.merge", () => (sketch: Sketch, other: Sketch) => {
  for (const hash of other.hashes ?? []) sketch.addHash(hash);
  if (!other.hashes) useRegisters(sketch);
  other.registers.forEach((rank, index) => (sketch.registers[index] = Math.max(rank, sketch.registers[index])));
  return sketch;
});

/** Ertl's correction for empty registers, which makes the estimate unbiased without tables. */
function sigma(share: number): number {
  let sum = share;
  for (let weight = 1, previous = NaN; sum !== previous; weight *= 2) {
    previous = sum;
    share *= share;
    sum += share * weight;
  }
  return sum;
}

const estimating = kernel("sketch.estimate", () => ({ hashes, registers }: Sketch) => {
  if (hashes) return hashes.size;
  const { length } = registers;
  const empty = registers.filter((rank) => rank === 0).length;
  const filled = registers.reduce((sum, rank) => sum + (rank > 0 ? 2 ** -rank : 0), 0);
  return Math.round((length * length) / (2 * Math.LN2) / (length * sigma(empty / length) + filled));
});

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
