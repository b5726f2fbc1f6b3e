// The one partitioner that runs a job: it samples an RDD to find its ranges.
import type { RDD } from "../api/rdd";
import { Partitioner } from "../core/partitioner";
import { lineageOf } from "../driver/handles";
import { sameKey } from "../keys/equality";
import { compareKeys } from "../keys/order";
import { checkPartitionCount, expect } from "../platform/arguments";
import { INSPECT } from "../platform/inspect";
import { RECIPE, type Recipe, reviver } from "../values/kernels";
import { deferBounds } from "./range-bounds";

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
