import { checkPartitionCount } from "../platform/arguments";
import { hashKey } from "../keys/hash";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { portable } from "../values/kernels";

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
