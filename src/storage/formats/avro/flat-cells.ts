// Encodes the cells of flat columns straight from their vectors.
import { type Vector, wordsOf } from "../../portable/tables/column-batch";

/** Up to this length a loop copies bytes faster than a call does. */
const SHORT = 32;

/** The records of one block. */
export class BlockBytes {
  size = 0;
  #bytes = Buffer.allocUnsafeSlow(2 ** 17);

  #reserve(count: number): Buffer {
    if (this.size + count > this.#bytes.length) {
      this.#bytes = Buffer.concat([this.#bytes], Math.max(this.size + count, 2 * this.#bytes.length));
    }
    return this.#bytes;
  }

  /** Takes the two words of a 64-bit integer. */
  long(low: number, high = low >> 31): void {
    const bytes = this.#reserve(10);
    const sign = high >> 31;
    high = ((high << 1) | (low >>> 31)) ^ sign;
    low = (low << 1) ^ sign;
    for (; high !== 0 || low >>> 7 !== 0; high >>>= 7) {
      bytes[this.size++] = low | 128;
      low = (low >>> 7) | (high << 25);
    }
    bytes[this.size++] = low;
  }

  raw(source: Uint8Array, start = 0, end = source.length): void {
    const bytes = this.#reserve(end - start);
    const shift = this.size - start;
    if (end - start > SHORT) bytes.set(source.subarray(start, end), this.size);
    else for (let at = start; at < end; at++) bytes[at + shift] = source[at];
    this.size += end - start;
  }

  sized(source: Uint8Array, start = 0, end = source.length): void {
    this.long(end - start);
    this.raw(source, start, end);
  }

  /** Gives the bytes so far, which last until the next are added. */
  take(): Buffer {
    const taken = this.#bytes.subarray(0, this.size);
    this.size = 0;
    return taken;
  }
}

export type CellWriter = (row: number) => void;

function fixedWidth(out: BlockBytes, { buffer, byteOffset, byteLength }: ArrayBufferView, width: number): CellWriter {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  return (row) => out.raw(bytes, row * width, (row + 1) * width);
}

function sized(out: BlockBytes, bytes: Uint8Array, bounds: Int32Array): CellWriter {
  return (row) => out.sized(bytes, bounds[2 * row], bounds[2 * row + 1]);
}

/** For the rows that are not null. Gives nothing for a nested column. */
export function flatCellWriter(out: BlockBytes, vector: Vector): CellWriter | undefined {
  switch (vector.type) {
    case "boolean":
      return fixedWidth(out, vector.values, 1);
    case "number": {
      const { values } = vector;
      return values instanceof Int32Array ? (row) => out.long(values[row]) : fixedWidth(out, values, 8);
    }
    case "long":
    case "instant": {
      const words = wordsOf(vector.values as BigInt64Array);
      return (row) => out.long(words[2 * row], words[2 * row + 1]);
    }
    case "bytes":
      return sized(out, vector.bytes, vector.bounds);
    case "text": {
      const { text, bounds } = vector;
      if (Buffer.byteLength(text) === text.length) return sized(out, Buffer.from(text, "latin1"), bounds);
      return (row) => out.sized(Buffer.from(text.slice(bounds[2 * row], bounds[2 * row + 1])));
    }
    default:
      return undefined;
  }
}
