// An executor's cached partitions. They are kept encoded and outside the isolate, so that they survive a cancelled
// task, cannot be changed by one, and have an exact size.
import type IsolatedVM from "isolated-vm";
import { sizeOfBatches } from "../../storage/formats/frames";
import type { Batch } from "../../storage/portable/chunks";
import type { CacheLevel } from "../protocol/plan";
import { ivm } from "../sandbox/sandbox";
import type { BlockSize, ExecutorSettings } from "./channel";
import { readSegments, type Segment, TemporaryFile } from "./temporary-file";

export type StoredPage = IsolatedVM.ExternalCopy<Batch[]>;

class Block {
  readonly key: number;
  readonly partition: number;
  readonly level: CacheLevel;
  readonly size: BlockSize = { memory: 0, disk: 0 };
  readonly #file: TemporaryFile;
  #pages: (StoredPage | Segment)[] = [];

  constructor(key: number, partition: number, level: CacheLevel, path: string) {
    this.key = key;
    this.partition = partition;
    this.level = level;
    this.#file = new TemporaryFile(path);
  }

  get pageCount(): number {
    return this.#pages.length;
  }

  page(index: number): StoredPage | Batch[] {
    const page = this.#pages[index];
    return "file" in page ? readSegments([page]) : page;
  }

  *pages(): Generator<StoredPage | Batch[]> {
    for (let index = 0; index < this.pageCount; index++) yield this.page(index);
  }

  appendToMemory(batches: Batch[], size: number): void {
    this.#pages.push(new ivm.ExternalCopy(batches));
    this.size.memory += size;
  }

  appendToDisk(batches: Batch[]): void {
    this.moveToDisk();
    this.#pages.push(this.#write(batches));
  }

  moveToDisk(): void {
    if (this.size.memory === 0) return;
    const segments = this.#pages.map((page) => ("file" in page ? page : this.#write(page.copy())));
    this.#releaseMemory();
    this.#pages = segments;
  }

  #write(batches: Batch[]): Segment {
    try {
      const segment = this.#file.append(batches);
      this.size.disk += segment.length;
      return segment;
    } finally {
      this.#file.close();
    }
  }

  #releaseMemory(): void {
    for (const page of this.#pages) if (!("file" in page)) page.release();
    this.size.memory = 0;
  }

  free(): void {
    this.#releaseMemory();
    this.#pages = [];
    this.#file.delete();
  }
}

export class Cache {
  readonly #settings: ExecutorSettings;
  readonly #onChange: (key: number, partition: number, size?: BlockSize) => void;
  /** Least recently used first. */
  readonly #blocks = new Map<string, Block>();
  /** The blocks that the running task uses. Any that are not in `#blocks` are freed when it ends. */
  readonly #inUse = new Set<Block>();
  /** Complete blocks that the running task wrote, but that there is no room to keep. */
  readonly #overflow = new Map<string, Block>();
  #memory = 0;
  #files = 0;

  constructor(settings: ExecutorSettings, onChange: (key: number, partition: number, size?: BlockSize) => void) {
    this.#settings = settings;
    this.#onChange = onChange;
  }

  get(key: number, partition: number): Block | undefined {
    const name = `${key}/${partition}`;
    const block = this.#blocks.get(name);
    if (block && this.#blocks.delete(name)) this.#blocks.set(name, block);
    return block;
  }

  /** Returns the block, and keeps it from being freed until the running task ends. */
  use(key: number, partition: number): Block | undefined {
    const block = this.get(key, partition) ?? this.#overflow.get(`${key}/${partition}`);
    if (block) this.#inUse.add(block);
    return block;
  }

  create(key: number, partition: number, level: CacheLevel): Block {
    const block = new Block(key, partition, level, `${this.#settings.directory}/cache-${this.#files++}`);
    this.#inUse.add(block);
    return block;
  }

  /** A block that does not fit goes to disk whatever its level, since its task has yet to read it. */
  append(block: Block, batches: Batch[]): void {
    const size = sizeOfBatches(batches);
    const fits = block.level.memory && block.size.disk === 0 && this.#makeRoom(size, block.key);
    this.#track(block, () => (fits ? block.appendToMemory(batches, size) : block.appendToDisk(batches)));
  }

  /** Returns false if the block will be dropped after this task, for want of memory. */
  commit(block: Block): boolean {
    const kept = block.level.disk || block.size.disk === 0;
    (kept ? this.#blocks : this.#overflow).set(`${block.key}/${block.partition}`, block);
    this.#onChange(block.key, block.partition, kept ? block.size : undefined);
    return kept;
  }

  /** As in Spark, an RDD never evicts its own partitions: a scan would then push out just what it needs next. */
  #makeRoom(size: number, key: number): boolean {
    let excess = this.#memory + size - this.#settings.cacheMemory;
    const victims: Block[] = [];
    for (const block of this.#blocks.values()) {
      if (excess <= 0) break;
      if (block.key === key || block.size.memory === 0 || (this.#inUse.has(block) && !block.level.disk)) continue;
      victims.push(block);
      excess -= block.size.memory;
    }
    if (excess > 0) return false;
    for (const block of victims) {
      if (!block.level.disk) this.#remove(block);
      else this.#track(block, () => block.moveToDisk());
      this.#onChange(block.key, block.partition, block.level.disk ? block.size : undefined);
    }
    return true;
  }

  #track(block: Block, change: () => void): void {
    const before = block.size.memory;
    try {
      change();
    } finally {
      this.#memory += block.size.memory - before;
    }
  }

  #remove(block: Block): void {
    this.#blocks.delete(`${block.key}/${block.partition}`);
    if (!this.#inUse.has(block)) this.#track(block, () => block.free());
  }

  drop(key?: number, partition?: number): void {
    for (const block of this.#blocks.values()) {
      if (block.key !== (key ?? block.key) || block.partition !== (partition ?? block.partition)) continue;
      this.#remove(block);
      this.#onChange(block.key, block.partition);
    }
  }

  endTask(): void {
    for (const block of this.#inUse) {
      if (this.#blocks.get(`${block.key}/${block.partition}`) !== block) this.#track(block, () => block.free());
    }
    this.#inUse.clear();
    this.#overflow.clear();
  }
}
