import { checkPartitionCount, expect } from "../driver/arguments";
import { sameKey } from "../keys/equality";
import { hashKey } from "../keys/hash";
import { compareKeys } from "../keys/order";
import { deferBounds } from "../operators/sorting";
import { SparkException } from "../platform/errors";
import { INSPECT, preview } from "../platform/inspect";
import { portable, RECIPE, type Recipe, reviver } from "../values/kernels";
import { lineageOf } from "./handles";
import type { RDD } from "./rdd";

/** Says which partition each key belongs in. Extend it to choose for yourself. */
export abstract class Partitioner {
  abstract readonly numPartitions: number;

  /** A whole number from 0 to `numPartitions - 1`. */
  abstract getPartition(key: unknown): number;

  /** RDDs with equal partitioners are joined and combined without a shuffle. By default only one object is equal. */
  equals(other: unknown): boolean {
    return this === other;
  }

  /** @internal Whether asking for `numPartitions` would run a job. */
  get isPending(): boolean {
    return false;
  }
}

/**
 * Partitions by the JVM's hash of the key.
 * @example new HashPartitioner(4).getPartition("a") // 1
 */
export class HashPartitioner extends Partitioner {
  readonly numPartitions: number;

  constructor(numPartitions: number) {
    super();
    this.numPartitions = numPartitions === 0 ? 0 : checkPartitionCount(numPartitions);
  }

  getPartition(key: unknown): number {
    const remainder = (hashKey(key) % this.numPartitions) | 0;
    return remainder < 0 ? remainder + this.numPartitions : remainder;
  }

  override equals(other: unknown): boolean {
    return other instanceof HashPartitioner && other.numPartitions === this.numPartitions;
  }
}

/**
 * Partitions sorted keys into ranges of about equal size. The RDD is sampled when the ranges are first needed, and
 * there may be fewer of them than were asked for.
 * @example new RangePartitioner(2, sc.parallelize([1, 2, 3, 4]).keyBy(x => x)).getPartition(4) // 1
 */
export class RangePartitioner extends Partitioner {
  #bounds: unknown[] | undefined;
  #sample: (() => unknown[]) | undefined;
  readonly #ascending: boolean;

  constructor(
    partitions: number,
    rdd: RDD<readonly [unknown, unknown]>,
    ascending?: boolean,
    samplePointsPerPartitionHint?: number,
  );
  /** @internal */
  constructor(sample: () => unknown[], rdd: undefined, ascending: boolean);
  constructor(
    partitions: number | (() => unknown[]),
    rdd?: RDD<readonly [unknown, unknown]>,
    ascending = true,
    samples?: number,
  ) {
    super();
    expect(typeof ascending === "boolean", "true or false for ascending", ascending);
    expect(samples === undefined || (Number.isInteger(samples) && samples > 0), "1 or more sample points", samples);
    this.#sample =
      typeof partitions === "function"
        ? partitions
        : deferBounds(lineageOf(rdd), checkPartitionCount(partitions), samples);
    this.#ascending = ascending;
  }

  /** The largest key of each range but the last. */
  get rangeBounds(): readonly unknown[] {
    if (this.#sample) {
      this.#bounds = this.#sample();
      this.#sample = undefined;
    }
    return this.#bounds as unknown[];
  }

  get numPartitions(): number {
    return this.rangeBounds.length + 1;
  }

  getPartition(key: unknown): number {
    const bounds = this.rangeBounds;
    let low = 0;
    for (let high = bounds.length; low < high;) {
      const middle = (low + high) >> 1;
      const bound = bounds[middle];
      const isAbove = typeof key === "string" && typeof bound === "string" ? key > bound : compareKeys(key, bound) > 0;
      if (isAbove) low = middle + 1;
      else high = middle;
    }
    return this.#ascending ? low : bounds.length - low;
  }

  override equals(other: unknown): boolean {
    if (!(other instanceof RangePartitioner) || other.#ascending !== this.#ascending) return false;
    return other === this || sameKey(other.rangeBounds, this.rangeBounds);
  }

  /** @internal */
  override get isPending(): boolean {
    return this.#sample !== undefined;
  }

  /** @internal */
  [RECIPE](): Recipe {
    return withBounds(this.rangeBounds as unknown[], this.#ascending);
  }

  /** @internal */
  [INSPECT](): string {
    return `RangePartitioner { numPartitions: ${this.isPending ? "(not sampled yet)" : this.numPartitions} }`;
  }
}

const withBounds = reviver(
  "RangePartitioner",
  (bounds: unknown[], ascending: boolean) => new RangePartitioner(() => bounds, undefined, ascending),
);

/** @internal Places a pair that is used as a key where another partitioner places the pair's own key. */
export class ByFirstElement extends Partitioner {
  readonly inner: Partitioner;

  constructor(inner: Partitioner) {
    super();
    this.inner = inner;
  }

  get numPartitions(): number {
    return this.inner.numPartitions;
  }

  getPartition(pair: unknown): number {
    return this.inner.getPartition((pair as unknown[])[0]);
  }
}

/** @internal PySpark's `partitionFunc`: the remainder of what a function gives for the key. */
export class ByFunction extends Partitioner {
  constructor(
    readonly numPartitions: number,
    readonly fn: (key: unknown) => number | bigint,
  ) {
    super();
  }

  getPartition(key: unknown): number {
    const { fn, numPartitions } = this;
    const code = fn(key);
    const isWhole = Number.isInteger(code) || typeof code === "bigint" || typeof code === "boolean";
    if (!isWhole) {
      throw new SparkException(`partitionFunc gave ${preview(code)} for the key ${preview(key)}, not a whole number`);
    }
    const remainder = typeof code === "bigint" ? Number(code % BigInt(numPartitions)) : code % numPartitions;
    return (remainder + numPartitions) % numPartitions;
  }

  override equals(other: unknown): boolean {
    return other instanceof ByFunction && other.numPartitions === this.numPartitions && other.fn === this.fn;
  }
}

portable({ ByFirstElement, ByFunction });
