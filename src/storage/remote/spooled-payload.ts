import * as fs from "node:fs";
import { attempt, StorageError } from "../errors";
import { newSpoolPath } from "../listing/spool";
import type { Payload } from "./web";

const BLOCK = 2 ** 18;

/** A request's body that may be too large for memory. Its file has no name, so that not even a crash leaves it behind. */
export class SpooledPayload implements Payload {
  length = 0;
  readonly #action: string;
  #file: number | undefined;

  /** `target` is where the bytes are going. */
  constructor(target: string) {
    const path = newSpoolPath();
    this.#action = `gather ${target} in a temporary file`;
    this.#file = attempt(this.#action, () => fs.openSync(path, "wx+", 0o600));
    fs.rmSync(path);
  }

  #use<T>(call: (file: number) => T): T {
    const file = this.#file;
    if (file === undefined) throw new StorageError(`cannot ${this.#action}: it has been given up`);
    return attempt(this.#action, () => call(file));
  }

  add(bytes: Uint8Array): void {
    this.#use((file) => fs.writeFileSync(file, bytes));
    this.length += bytes.length;
  }

  *blocks(): Generator<Uint8Array> {
    for (let position = 0; position < this.length;) {
      const block = Buffer.allocUnsafe(BLOCK);
      const count = this.#use((file) => fs.readSync(file, block, 0, BLOCK, position));
      position += count;
      yield block.subarray(0, count);
    }
  }

  close(): void {
    if (this.#file !== undefined) fs.closeSync(this.#file);
    this.#file = undefined;
  }
}
