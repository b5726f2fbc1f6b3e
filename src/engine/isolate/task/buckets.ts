// Pairs sorted into numbered buckets and sent out of the isolate: a shuffle's output, and everything that spills.
import type { Batch } from "../../../storage/portable/chunks";
import type { BucketGroups, Handle } from "../../protocol/services";
import { thread } from "../platform/bridge";
import { batchBytes, BatchSizer, encodePairs, sizeOf } from "../values/codec";
import { GROUP_BYTES } from "./batcher";
import { type Pairs, readPages, toPairs } from "./pages";

/** With many buckets, the buffers together hold no more than this many full batches. */
const MOST_BUFFERED = 64;

export class BucketWriter {
  /** The buckets that have been given anything. */
  readonly filled = new Set<number>();
  readonly #send: (groups: BucketGroups) => void;
  readonly #sizer = new BatchSizer();
  /** Sparse, so that a task costs nothing for the partitions that it does not write to. */
  #buffers: { keys: unknown[]; values: unknown[] }[] = [];
  #used: number[] = [];
  #buffered = 0;
  readonly #encoded = new Map<number, Batch[]>();
  #bytes = 0;

  constructor(send: (groups: BucketGroups) => void) {
    this.#send = send;
  }

  add(bucket: number, key: unknown, value: unknown): void {
    let buffer = this.#buffers[bucket];
    if (buffer === undefined) {
      this.filled.add(bucket);
      buffer = this.#buffers[bucket] = { keys: [], values: [] };
      this.#used.push(bucket);
    }
    buffer.keys.push(key);
    const { records } = this.#sizer;
    this.#buffered++;
    if (buffer.values.push(value) >= records) this.#encode(bucket);
    else if (this.#buffered >= records * MOST_BUFFERED) this.flush();
  }

  /** Makes the next batch a single record, for when the next records may be far larger than the last. */
  startSmall(): void {
    this.#sizer.records = 1;
  }

  flush(): void {
    for (const bucket of this.#used) this.#encode(bucket);
    this.#buffers = [];
    this.#used = [];
    this.#sendEncoded();
  }

  #encode(bucket: number): void {
    const buffer = this.#buffers[bucket];
    if (buffer.keys.length === 0) return;
    const batch = this.#sizer.learn(encodePairs(buffer.keys, buffer.values));
    this.#buffered -= batch.count;
    buffer.keys = [];
    buffer.values = [];
    this.#encoded.set(bucket, [...(this.#encoded.get(bucket) ?? []), batch]);
    this.#bytes += sizeOf(batch);
    if (this.#bytes >= GROUP_BYTES) this.#sendEncoded();
  }

  #sendEncoded(): void {
    if (this.#encoded.size > 0) this.#send([...this.#encoded]);
    this.#encoded.clear();
    this.#bytes = 0;
  }
}

/** Buckets in the task's temporary file. Where each part lies is noted outside the isolate, whose memory is short. */
export class Spill extends BucketWriter {
  readonly #handle: Handle;

  constructor() {
    const handle = thread.createSpill();
    super((groups) => thread.writeSpill(handle, groups));
    this.#handle = handle;
  }

  /** Many runs may be read at once, so by default each brings only one batch at a time. A bucket can be read once. */
  read(bucket: number, bytesAtOnce = batchBytes() / 2): Iterable<Pairs> {
    this.flush();
    return readPages(() => thread.openSpill(this.#handle, bucket, bytesAtOnce), toPairs);
  }

  /** `read`, one batch at each call. It keeps nothing of a batch that it has given. */
  readBatches(bucket: number): () => Pairs | undefined {
    this.flush();
    const handle = thread.openSpill(this.#handle, bucket, 1);
    return () => thread.read(handle)?.map(toPairs)[0];
  }
}
