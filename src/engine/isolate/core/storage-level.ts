import { INSPECT } from "../platform/inspect";

/**
 * Where a persisted RDD's partitions are kept. Records are always stored encoded and once, so only `useMemory` and
 * `useDisk` change what happens.
 * @example StorageLevel.DISK_ONLY.description // "Disk Serialized 1x Replicated"
 */
export class StorageLevel {
  static readonly NONE = new StorageLevel(false, false, false, false);
  static readonly DISK_ONLY = new StorageLevel(true, false, false, false);
  static readonly DISK_ONLY_2 = new StorageLevel(true, false, false, false, 2);
  static readonly DISK_ONLY_3 = new StorageLevel(true, false, false, false, 3);
  static readonly MEMORY_ONLY = new StorageLevel(false, true, false, true);
  static readonly MEMORY_ONLY_2 = new StorageLevel(false, true, false, true, 2);
  static readonly MEMORY_ONLY_SER = new StorageLevel(false, true, false, false);
  static readonly MEMORY_ONLY_SER_2 = new StorageLevel(false, true, false, false, 2);
  static readonly MEMORY_AND_DISK = new StorageLevel(true, true, false, true);
  static readonly MEMORY_AND_DISK_2 = new StorageLevel(true, true, false, true, 2);
  static readonly MEMORY_AND_DISK_SER = new StorageLevel(true, true, false, false);
  static readonly MEMORY_AND_DISK_SER_2 = new StorageLevel(true, true, false, false, 2);
  static readonly OFF_HEAP = new StorageLevel(true, true, true, false);

  constructor(
    readonly useDisk: boolean,
    readonly useMemory: boolean,
    readonly useOffHeap: boolean,
    readonly deserialized: boolean,
    readonly replication = 1,
  ) {}

  static fromString(name: string): StorageLevel {
    const level: unknown = Reflect.get(StorageLevel, name);
    if (level instanceof StorageLevel) return level;
    throw new RangeError(`Invalid StorageLevel: ${name}; the levels are ${Object.keys(StorageLevel).join(", ")}`);
  }

  get isValid(): boolean {
    return (this.useMemory || this.useDisk) && this.replication > 0;
  }

  get description(): string {
    const memory = this.useMemory ? (this.useOffHeap ? "Memory (off heap) " : "Memory ") : "";
    const form = this.deserialized ? "Deserialized" : "Serialized";
    return `${this.useDisk ? "Disk " : ""}${memory}${form} ${this.replication}x Replicated`;
  }

  equals(other: unknown): boolean {
    return other instanceof StorageLevel && String(other) === String(this);
  }

  toString(): string {
    const flags = {
      disk: this.useDisk,
      memory: this.useMemory,
      offheap: this.useOffHeap,
      deserialized: this.deserialized,
    };
    const words = Object.entries(flags).flatMap(([word, on]) => (on ? [word] : []));
    return `StorageLevel(${[...words, `${this.replication} replicas`].join(", ")})`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
