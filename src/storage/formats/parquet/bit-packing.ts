// Parquet's two encodings of integers in few bits: runs, and deltas. Every count and length in them is checked.
import type { Cursor } from "../cursor";

/** Writers may pad their last run. */
const PADDING = 2 ** 16;

export const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, length);

function varint(cursor: Cursor): number {
  let value = 0;
  for (let scale = 1; scale < 2 ** 64; scale *= 128) {
    const byte = cursor.byte();
    value += (byte & 127) * scale;
    if (byte < 128) return value;
  }
  throw new RangeError("a number has more than ten bytes");
}

/** Up to 32 bits, lowest first. They are known to be in the view. */
function bitsAt(view: DataView, bit: number, width: number): number {
  if (width === 0) return 0;
  const at = bit >>> 3;
  const shift = bit & 7;
  let word = 0;
  if (at + 4 <= view.byteLength) word = view.getInt32(at, true);
  else for (let last = view.byteLength - 1; last >= at; last--) word = (word << 8) | view.getUint8(last);
  word >>>= shift;
  if (shift + width > 32) word |= view.getUint8(at + 4) << (32 - shift);
  return word & (-1 >>> (32 - width));
}

/** Fills `into` from `start` to `end` with values that are packed at that offset. */
export function unpack(
  view: DataView,
  offset: number,
  width: number,
  into: Int32Array,
  start: number,
  end: number,
): void {
  let bit = 8 * offset;
  let at = start;
  if (width > 0 && width <= 25) {
    const mask = (1 << width) - 1;
    const safe = Math.min(end, start + Math.floor((8 * (view.byteLength - 4) - bit) / width));
    for (; at < safe; at++, bit += width) into[at] = (view.getInt32(bit >>> 3, true) >>> (bit & 7)) & mask;
  }
  for (; at < end; at++, bit += width) into[at] = bitsAt(view, bit, width);
}

function repeatedValue(cursor: Cursor, width: number): number {
  let value = 0;
  for (let shift = 0; shift < width; shift += 8) value |= cursor.byte() << shift;
  if (width < 32 && value >>> width !== 0) throw new RangeError(`a run's value has more than its ${width} bits`);
  return value;
}

/** Levels, dictionary indices and booleans come in runs, each either one value repeated or values packed in bits. */
export function readRuns(cursor: Cursor, width: number, values: Int32Array): Int32Array {
  if (width > 32) throw new RangeError(`its values claim ${width} bits each`);
  const count = values.length;
  const view = viewOf(cursor.bytes);
  for (let at = 0; at < count;) {
    const header = varint(cursor);
    const length = header % 2 === 1 ? (header - 1) * 4 : header / 2;
    if (length > count - at + PADDING) throw new Error(`a run claims ${length} values, where ${count - at} are left`);
    const end = Math.min(count, at + length);
    if (header % 2 === 1) unpack(view, cursor.pass(Math.ceil(((end - at) * width) / 8)), width, values, at, end);
    else for (const value = repeatedValue(cursor, width); at < end; at++) values[at] = value;
    at = end;
  }
  return values;
}

/** Whether the runs are just one, of that value. The cursor stays where it is. */
export function isOneRun(cursor: Cursor, width: number, count: number, value: number): boolean {
  const { at } = cursor;
  const isOne = varint(cursor) === 2 * count && repeatedValue(cursor, width) === value;
  cursor.at = at;
  return isOne;
}

/** A signed number of 64 bits, as its low and its high word. */
function zigzag(cursor: Cursor): [low: number, high: number] {
  let bits = 0n;
  const start = cursor.at;
  varint(cursor);
  for (let at = cursor.at - 1; at >= start; at--) bits = (bits << 7n) | BigInt(cursor.bytes[at] & 127);
  const value = (bits >> 1n) ^ -(bits & 1n);
  return [Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n))];
}

/** The carry out of a sum of words, given the sum and one of its terms. */
const carry = (sum: number, term: number): number => (sum >>> 0 < term >>> 0 ? 1 : 0);

/** DELTA_BINARY_PACKED: blocks with a least delta, each of miniblocks with a width. A value has `size` words. */
export function readDeltas(cursor: Cursor, size: number, words: Int32Array): Int32Array {
  const count = words.length / size;
  const blockLength = varint(cursor);
  const miniblocks = varint(cursor);
  const total = varint(cursor);
  const length = blockLength / miniblocks;
  if (!(length > 0 && length % 8 === 0)) throw new Error("its deltas have no size");
  if (total < count) throw new Error(`it has ${total} deltas for ${count} values`);
  const view = viewOf(cursor.bytes);
  let [low, high] = zigzag(cursor);
  words.set([low, high].slice(0, size));
  for (let at = 1; at < count;) {
    const [leastLow, leastHigh] = zigzag(cursor);
    for (const width of cursor.view(miniblocks)) {
      if (at === count) break;
      if (width > 64) throw new RangeError(`its deltas claim ${width} bits each`);
      const end = Math.min(count, at + length);
      const used = Math.ceil(((end - at) * width) / 8);
      let bit = 8 * cursor.pass(Math.max(used, Math.min((length * width) / 8, cursor.left)));
      for (; at < end; at++, bit += width) {
        const step = (bitsAt(view, bit, Math.min(width, 32)) + leastLow) | 0;
        words[at * size] = low = (low + step) | 0;
        if (size === 1) continue;
        const upper = width > 32 ? bitsAt(view, bit + 32, width - 32) : 0;
        words[2 * at + 1] = high = (high + upper + leastHigh + carry(step, leastLow) + carry(low, step)) | 0;
      }
    }
  }
  return words;
}
