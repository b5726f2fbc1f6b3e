import type { Batch } from "../../../storage/portable/chunks";
import { BatchSizer, encodePairs, encodeRecords, sizeOf } from "../values/codec";
import type { CaptureObserver } from "../values/encoder";

/** Batches leave the isolate in groups of about this many bytes, since each trip has a fixed cost. */
export const GROUP_BYTES = 384 * 1024;

/** Encodes records as they come, and sends the batches on in groups. */
export class Batcher {
  readonly #send: (batches: Batch[]) => void;
  readonly #observer: CaptureObserver | undefined;
  readonly #sizer = new BatchSizer();
  /** Pairs fill both arrays; other records only `values`. */
  #keys: unknown[] = [];
  #values: unknown[] = [];
  #batches: Batch[] = [];
  #bytes = 0;

  constructor(send: (batches: Batch[]) => void, observer?: CaptureObserver) {
    this.#send = send;
    this.#observer = observer;
  }

  add(record: unknown): void {
    if (this.#keys.length > 0) this.#encode();
    if (this.#values.push(record) >= this.#sizer.records) this.#encode();
  }

  addPair(key: unknown, value: unknown): void {
    if (this.#keys.length < this.#values.length) this.#encode();
    this.#keys.push(key);
    if (this.#values.push(value) >= this.#sizer.records) this.#encode();
  }

  /** Returns the batches that have not been sent. */
  finish(): Batch[] {
    if (this.#values.length > 0) this.#encode();
    return this.#batches;
  }

  #encode(): void {
    const keys = this.#keys;
    const values = this.#values;
    this.#keys = [];
    this.#values = [];
    const batch = keys.length > 0 ? encodePairs(keys, values, this.#observer) : encodeRecords(values, this.#observer);
    this.#batches.push(this.#sizer.learn(batch));
    this.#bytes += sizeOf(batch);
    if (this.#bytes < GROUP_BYTES) return;
    this.#send(this.#batches);
    this.#batches = [];
    this.#bytes = 0;
  }
}
