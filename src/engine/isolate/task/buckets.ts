// Pairs sorted into numbered buckets and sent out of the isolate: a shuffle's output, and everything that spills.
import type { Batch } from "../../../storage/specs";
import type { Segment } from "../../protocol/services";
import { thread } from "../platform/bridge";
import { BatchSizer, encodePairs, sizeOf } from "../values/codec";
import { GROUP_BYTES } from "./batcher";
import { type Pairs, readPieces, toPairs } from "./pieces";

export type BucketGroups = [bucket: number, batches: Batch[]][];

/** With many buckets, the buffers together hold no more than this many full batches. */
const MOST_BUFFERED = 64;

export class BucketWriter {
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
      buffer = this.#buffers[bucket] = { keys: [], values: [] };
      this.#used.push(bucket);
    }
    buffer.keys.push(key);
    const { records } = this.#sizer;
    this.#buffered++;
    if (buffer.values.push(value) >= records) this.#encode(bucket);
    else if (this.#buffered >= records * MOST_BUFFERED) this.flush();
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

/** Buckets in the task's temporary file. */
export class Spill extends BucketWriter {
  readonly #segments: Segment[][];

  constructor() {
    const segments: Segment[][] = [];
    super((groups) => {
      const batches = groups.flatMap(([bucket, batches]) => batches.map((batch) => ({ bucket, batch })));
      const written = thread.spill(batches.map(({ batch }) => batch));
      for (const [index, { bucket }] of batches.entries()) (segments[bucket] ??= []).push(written[index]);
    });
    this.#segments = segments;
  }

  read(bucket: number): Iterable<Pairs> {
    this.flush();
    const segments = this.#segments[bucket];
    return segments ? readPieces(() => thread.openSegments(segments), toPairs) : [];
  }
}
