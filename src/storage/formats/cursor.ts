/** Reads a block that is in memory. Running past its end is an error. */
export class Cursor {
  readonly bytes: Buffer;
  at = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** Passes that many bytes, and returns where they start. */
  pass(length: number): number {
    if (!(length >= 0 && length <= this.left)) {
      throw new RangeError(`a value claims ${length} bytes, but its block has ${this.left} left`);
    }
    return (this.at += length) - length;
  }

  byte(): number {
    return this.bytes[this.pass(1)];
  }

  view(length: number): Buffer {
    return this.bytes.subarray(this.pass(length), this.at);
  }

  /** A copy, so that it can travel without the rest of the block. */
  copy(length: number): Uint8Array {
    return new Uint8Array(this.view(length));
  }

  text(length: number): string {
    return this.bytes.toString("utf8", this.pass(length), this.at);
  }
}

/** A block that is being written. */
export class Builder {
  #bytes = Buffer.allocUnsafe(1024);
  length = 0;

  /** Has `write` fill the next `count` bytes. */
  put(count: number, write: (bytes: Buffer, at: number) => unknown): void {
    if (this.length + count > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], (this.length + count) * 2);
    write(this.#bytes, this.length);
    this.length += count;
  }

  byte(value: number): void {
    this.put(1, (bytes, at) => (bytes[at] = value));
  }

  int(value: number): void {
    this.put(4, (bytes, at) => bytes.writeInt32BE(value, at));
  }

  append(part: Uint8Array): void {
    this.put(part.length, (bytes, at) => bytes.set(part, at));
  }

  /** Gives what has been written, and starts again. */
  take(): Buffer {
    const taken = Buffer.from(this.#bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }
}
