// The two parts of a batch. Strings stay strings, joined into one, because an isolate has no fast way to or from bytes.
import type { Batch } from "../../../storage/portable/chunks";

/** These numbers are stored in checkpoints: add to them, but never change one. */
export enum Tag {
  Undefined = 0,
  Null = 1,
  False = 2,
  True = 3,
  Integer = 4,
  Float = 5,
  String = 6,
  BigInt = 7,
  Symbol = 8,
  /** An object written earlier in the batch. */
  Seen = 9,
  /** A value, then another that is built on it: a prototype and its instance, or a parent class and its child. */
  Given = 10,
  Object = 11,
  Array = 12,
  Map = 13,
  Set = 14,
  Date = 15,
  RegExp = 16,
  Error = 17,
  Binary = 18,
  Function = 19,
  Member = 20,
  Bound = 21,
  Prototype = 22,
  Known = 23,
  Recipe = 24,
  Accessor = 25,
  /** A typed array over a buffer that others share. */
  View = 26,
  /** A hole in an array, or a member that was deleted from a class. */
  Absent = 27,
  /** A class's method, and the properties that were put on it. */
  Decorated = 28,
}

type NumberArray = Uint8Array | Int32Array | Float64Array | BigInt64Array;

export interface NumberArrayType<T extends NumberArray> {
  new (buffer: ArrayBufferLike, offset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

const scratch = new Float64Array(1);
const scratchBytes = new Uint8Array(scratch.buffer);

const alignUp = (offset: number, size: number): number => Math.ceil(offset / size) * size;

export class WireWriter {
  #bytes = new Uint8Array(64);
  #length = 0;
  readonly #strings: string[] = [];

  #reserve(count: number): void {
    if (this.#length + count <= this.#bytes.length) return;
    const larger = new Uint8Array(Math.max(this.#length + count + 16, this.#bytes.length * 2));
    larger.set(this.#bytes);
    this.#bytes = larger;
  }

  byte(value: number): void {
    this.#reserve(1);
    this.#bytes[this.#length++] = value;
  }

  /** An unsigned 32-bit number, in groups of seven bits. */
  size(value: number): void {
    for (; value > 127; value >>>= 7) this.byte((value & 127) | 128);
    this.byte(value);
  }

  float(value: number): void {
    scratch[0] = value;
    for (let index = 0; index < 8; index++) this.byte(scratchBytes[index]);
  }

  string(value: string): void {
    this.size(value.length);
    this.#strings.push(value);
  }

  /** Room for `count` numbers, aligned so that the reader can view them in place. Fill it before the next write. */
  numbers<T extends NumberArray>(type: NumberArrayType<T>, count: number): T {
    this.#reserve((count + 1) * type.BYTES_PER_ELEMENT);
    const start = alignUp(this.#length, type.BYTES_PER_ELEMENT);
    this.#length = start + count * type.BYTES_PER_ELEMENT;
    return new type(this.#bytes.buffer, start, count);
  }

  finish(count: number): Batch {
    return { count, bytes: this.#bytes.slice(0, this.#length), text: this.#strings.join("") };
  }
}

export class WireReader {
  readonly #bytes: Uint8Array;
  readonly #text: string;
  #at = 0;
  #textAt = 0;

  constructor({ bytes, text }: Batch) {
    this.#bytes = bytes;
    this.#text = text;
  }

  byte(): number {
    return this.#bytes[this.#at++];
  }

  size(): number {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.byte();
      value |= (byte & 127) << shift;
      if (!(byte & 128)) return value >>> 0;
    }
  }

  float(): number {
    for (let index = 0; index < 8; index++) scratchBytes[index] = this.byte();
    return scratch[0];
  }

  string(): string {
    const start = this.#textAt;
    this.#textAt += this.size();
    return this.#text.slice(start, this.#textAt);
  }

  numbers<T extends NumberArray>(type: NumberArrayType<T>, count: number): T {
    const start = alignUp(this.#at, type.BYTES_PER_ELEMENT);
    this.#at = start + count * type.BYTES_PER_ELEMENT;
    return new type(this.#bytes.buffer, this.#bytes.byteOffset + start, count);
  }
}
