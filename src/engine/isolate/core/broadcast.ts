import type { Batch } from "../../../storage/portable/chunks";
import { lease, newKey } from "../platform/resources";
import { host, side, thread } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { INSPECT } from "../platform/inspect";
import { broadcastValues } from "../task/current";
import { decodeValue, encodeValue } from "../values/codec";
import { RECIPE, type Recipe, reviver } from "../values/kernels";

/** A read-only value that is copied to each executor once, where a captured variable is copied to each task. */
export class Broadcast<T> {
  readonly id: number;
  readonly #blob: number;
  #held: { value: T; lease?: object } | undefined;
  #destroyed = false;

  /** @internal */
  constructor(id: number, blob: number, held?: { value: T; lease?: object }) {
    this.id = id;
    this.#blob = blob;
    this.#held = held;
  }

  get value(): T {
    return (this.#held ?? this.#fetch()).value;
  }

  #fetch(): { value: T } {
    this.#assertValid();
    if (side === "driver") throw new SparkException(`${this} came back from a task; use the driver's own variable`);
    if (!broadcastValues.has(this.#blob)) {
      const [batch] = thread.read(thread.openBlob(this.#blob, 0)) as Batch[];
      broadcastValues.set(this.#blob, decodeValue(batch));
    }
    return (this.#held = { value: broadcastValues.get(this.#blob) as T });
  }

  #assertValid(): void {
    if (this.#destroyed) throw new SparkException(`Attempted to use ${this} after it was destroyed`);
  }

  /** Drops the executors' copies. They fetch the value again if a task needs it. */
  unpersist(_blocking?: boolean): void {
    this.#assertValid();
    host.release({ copiesOfBlob: this.#blob });
  }

  /** Drops the value everywhere, for good. */
  destroy(_blocking?: unknown): void {
    this.#assertValid();
    this.#destroyed = true;
    this.#held = undefined;
    host.release({ blob: this.#blob });
  }

  toString(): string {
    return `Broadcast(${this.id})`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  [RECIPE](): Recipe {
    this.#assertValid();
    return arriving(this.id, this.#blob);
  }
}

const arriving = reviver("broadcast", (id: number, blob: number) => new Broadcast(id, blob));

let count = 0;

/** @internal */
export function broadcast<T>(value: T): Broadcast<T> {
  const blob = newKey();
  host.putBlob(blob, [[encodeValue(value)]]);
  return new Broadcast(count++, blob, { value, lease: lease({ blob }) });
}
