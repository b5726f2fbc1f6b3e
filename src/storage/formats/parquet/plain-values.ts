// The values of a flat column, without its nulls, gathered in Parquet's plain encoding.
import { isValid } from "../../portable/tables/column-batch";

/** Up to this length a loop copies a value faster than a call into Node does. */
const SHORT = 96;

export class PlainValues {
  count = 0;
  bytes = Buffer.allocUnsafeSlow(256);
  view = new DataView(this.bytes.buffer);
  /** Where each value starts in `bytes`, and where the last ends. A byte array starts with its length. */
  starts = new Int32Array(64);

  get size(): number {
    return this.starts[this.count];
  }

  /** Keeps the memory for the next row group. */
  clear(): void {
    this.count = 0;
  }

  #reserve(values: number, size: number): void {
    if (this.count + values >= this.starts.length) {
      const starts = new Int32Array(2 * (this.count + values));
      starts.set(this.starts);
      this.starts = starts;
    }
    if (this.size + size <= this.bytes.length) return;
    const bytes = Buffer.allocUnsafeSlow(Math.max(this.size + size, 2 * this.bytes.length));
    this.bytes.copy(bytes, 0, 0, this.size);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }

  /** Adds the rows `from` up to `to` of an array whose items are laid out as Parquet's are. */
  addFixed(array: Uint8Array | Int32Array | Float64Array | BigInt64Array, { from, to, validity }: Rows): void {
    const width = array.BYTES_PER_ELEMENT;
    const source = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
    this.#reserve(to - from, (to - from) * width);
    const { bytes, starts } = this;
    let { count, size } = this;
    if (!validity) bytes.set(source.subarray(from * width, to * width), size);
    for (let row = from; row < to; row++) {
      if (!isValid(validity, row)) continue;
      if (validity) for (let at = 0; at < width; at++) bytes[size + at] = source[row * width + at];
      starts[++count] = size += width;
    }
    this.count = count;
  }

  /** A lone surrogate becomes U+FFFD. */
  addTexts(text: string, bounds: Int32Array, rows: Rows): void {
    if (Buffer.byteLength(text) === text.length) return this.addBytes(Buffer.from(text, "latin1"), bounds, rows);
    const { from, to, validity } = rows;
    for (let row = from; row < to; row++) {
      if (!isValid(validity, row)) continue;
      const start = bounds[2 * row];
      const end = bounds[2 * row + 1];
      if (end - start > SHORT) this.#addLongText(text.slice(start, end));
      else this.#addShortText(text, start, end);
    }
  }

  #addLongText(text: string): void {
    this.#reserve(1, 4 + Buffer.byteLength(text));
    this.#endArray(this.bytes.write(text, this.size + 4));
  }

  #addShortText(text: string, start: number, end: number): void {
    this.#reserve(1, 4 + 3 * SHORT);
    const { bytes } = this;
    const first = this.size + 4;
    let to = first;
    for (let at = start; at < end; at++) {
      const unit = text.charCodeAt(at);
      if (unit < 0x80) {
        bytes[to++] = unit;
      } else if (unit < 0x800) {
        bytes[to++] = 0xc0 | (unit >> 6);
        bytes[to++] = 0x80 | (unit & 63);
      } else if ((unit & 0xf800) !== 0xd800) {
        bytes[to++] = 0xe0 | (unit >> 12);
        bytes[to++] = 0x80 | ((unit >> 6) & 63);
        bytes[to++] = 0x80 | (unit & 63);
      } else {
        return this.#addLongText(text.slice(start, end));
      }
    }
    this.#endArray(to - first);
  }

  addBytes(source: Uint8Array, bounds: Int32Array, { from, to, validity }: Rows): void {
    let total = 0;
    for (let row = from; row < to; row++) total += 4 + bounds[2 * row + 1] - bounds[2 * row];
    this.#reserve(to - from, total + 4);
    const words = new DataView(source.buffer, source.byteOffset, source.length);
    const lastWord = source.length - 4;
    const { bytes, view, starts } = this;
    let { count, size } = this;
    for (let row = from; row < to; row++) {
      if (!isValid(validity, row)) continue;
      const start = bounds[2 * row];
      const length = bounds[2 * row + 1] - start;
      view.setInt32(size, length, true);
      size += 4;
      if (length > SHORT || start + length > lastWord) bytes.set(source.subarray(start, start + length), size);
      // What the last word has beyond the value is written over by the next.
      else for (let at = 0; at < length; at += 4) view.setInt32(size + at, words.getInt32(start + at, true), true);
      starts[++count] = size += length;
    }
    this.count = count;
  }

  #endArray(length: number): void {
    const start = this.size;
    this.view.setInt32(start, length, true);
    this.starts[++this.count] = start + 4 + length;
  }

  /** The bytes of the values `from` up to `to`. */
  encoded(from: number, to: number): Buffer {
    return this.bytes.subarray(this.starts[from], this.starts[to]);
  }
}

/** Some rows of a vector. */
export interface Rows {
  from: number;
  to: number;
  validity?: Uint8Array;
}
