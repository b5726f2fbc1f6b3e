// Finds a column's distinct values, where storing those once makes it much smaller. Values are compared by their bytes,
// so 0 and -0 stay apart.
import type { PlainValues } from "./plain-values";

export interface Dictionary {
  /** For each entry, the first of the column's values that is equal to it. */
  entries: Int32Array;
  /** For each value, its entry. */
  indices: Int32Array;
  /** Of all the entries, in bytes. */
  size: number;
}

const SAMPLE_LENGTH = 1000;

/** Serves every column of the thread, so a dictionary lasts only until the next is made. */
let scratch = new Int32Array(0);

export const bitWidthOf = (entries: number): number => 32 - Math.clz32(Math.max(entries - 1, 0));

/** Each value has at least four bytes. The last word may overlap the one before it. */
function hashOf(view: DataView, start: number, end: number): number {
  let hash = Math.imul(view.getInt32(end - 4, true), 0x9e3779b1);
  for (let at = start; at < end - 4; at += 4) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at, true), 0x85ebca6b);
  }
  return Math.imul(hash ^ (hash >>> 16), 0xc2b2ae35);
}

/** Byte arrays of different lengths differ in their first word. */
function areEqual(view: DataView, start: number, other: number, length: number): boolean {
  for (let at = 0; at < length - 4; at += 4) {
    if (view.getInt32(start + at, true) !== view.getInt32(other + at, true)) return false;
  }
  return view.getInt32(start + length - 4, true) === view.getInt32(other + length - 4, true);
}

/** Looks at every `step`-th value, and gives up once `isWorthwhile` says no to the entries so far. */
function collect(
  { view, starts, count }: PlainValues,
  step: number,
  isWorthwhile: (entries: number, size: number) => boolean,
): Dictionary | undefined {
  const total = Math.ceil(count / step);
  const bits = bitWidthOf(total) + 1;
  if (scratch.length < 2 << bits) scratch = new Int32Array(2 << bits);
  const indices = scratch.subarray(0, total);
  const entries = scratch.subarray(total, 2 * total);
  /** Each holds an entry's number plus one. At most half are taken. */
  const slots = scratch.subarray(1 << bits, 2 << bits).fill(0);
  let length = 0;
  let size = 0;
  for (let index = 0; index < indices.length; index++) {
    const start = starts[index * step];
    const end = starts[index * step + 1];
    let slot = hashOf(view, start, end) >>> (32 - bits);
    while (slots[slot] !== 0 && !areEqual(view, start, starts[entries[slots[slot] - 1]], end - start)) {
      slot = (slot + 1) & (slots.length - 1);
    }
    if (slots[slot] === 0) {
      entries[length] = index * step;
      slots[slot] = ++length;
      size += end - start;
      if (!isWorthwhile(length, size)) return undefined;
    }
    indices[index] = slots[slot] - 1;
  }
  return { entries: entries.subarray(0, length), indices, size };
}

/** Gives one only if the entries and the indices take at most half the bytes of the plain values. */
export function dictionaryOf(values: PlainValues): Dictionary | undefined {
  const { count, size: plainSize } = values;
  const step = Math.ceil(count / SAMPLE_LENGTH);
  // Where a sample has hardly any repeats, the codec does better with those that there are.
  if (count === 0 || !collect(values, step, (_, size) => size <= (0.9 * plainSize) / step)) return undefined;
  return collect(values, 1, (entries, size) => size + (count * bitWidthOf(entries)) / 8 <= plainSize / 2);
}

/** In the plain encoding. */
export function encodeEntries(values: PlainValues, { entries, size }: Dictionary): Buffer {
  const { bytes, starts } = values;
  const page = Buffer.allocUnsafe(size);
  let to = 0;
  for (const entry of entries) for (let at = starts[entry]; at < starts[entry + 1]; at++) page[to++] = bytes[at];
  return page;
}
