// The least and the greatest value of a flat column, by which readers skip row groups.
import type { ParquetType, Statistics } from "hyparquet";
import type { PlainValues } from "./plain-values";

/** Takes the places of two values in the plain encoding. */
type IsBelow = (view: DataView, left: number, right: number) => boolean;

interface Ordering {
  isBelow: IsBelow;
  read(view: DataView, at: number): Statistics["min_value"];
}

/** By unsigned bytes, which for UTF-8 is the order of code points. */
const isArrayBelow: IsBelow = (view, left, right) => {
  const leftLength = view.getInt32(left, true);
  const rightLength = view.getInt32(right, true);
  for (let at = 4, end = 4 + Math.min(leftLength, rightLength); at < end; at++) {
    const difference = view.getUint8(left + at) - view.getUint8(right + at);
    if (difference !== 0) return difference < 0;
  }
  return leftLength < rightLength;
};

const isLongBelow: IsBelow = (view, left, right) => {
  const high = view.getInt32(left + 4, true);
  const otherHigh = view.getInt32(right + 4, true);
  return high === otherHigh ? view.getUint32(left, true) < view.getUint32(right, true) : high < otherHigh;
};

/** A copy, since the bytes are used again for the next row group. */
function readArray(view: DataView, at: number): Uint8Array {
  return new Uint8Array(view.buffer, at + 4, view.getInt32(at, true)).slice();
}

const ORDERINGS = {
  BOOLEAN: { isBelow: (view, a, b) => view.getUint8(a) < view.getUint8(b), read: (view, at) => view.getUint8(at) > 0 },
  INT32: {
    isBelow: (view, a, b) => view.getInt32(a, true) < view.getInt32(b, true),
    read: (view, at) => view.getInt32(at, true),
  },
  INT64: { isBelow: isLongBelow, read: (view, at) => view.getBigInt64(at, true) },
  DOUBLE: {
    isBelow: (view, a, b) => view.getFloat64(a, true) < view.getFloat64(b, true),
    read: (view, at) => view.getFloat64(at, true),
  },
  BYTE_ARRAY: { isBelow: isArrayBelow, read: readArray },
} satisfies Partial<Record<ParquetType, Ordering>>;

export type FlatType = keyof typeof ORDERINGS;

function countNaNs({ view, size }: PlainValues): number {
  let count = 0;
  for (let at = 0; at < size; at += 8) if (Number.isNaN(view.getFloat64(at, true))) count++;
  return count;
}

/** With `distinct`, only those of the values are compared. Beside NaN the bounds mean nothing. */
export function boundsOf(
  type: FlatType,
  values: PlainValues,
  distinct?: Int32Array,
): Statistics & { nan_count?: bigint } {
  const nanCount = type === "DOUBLE" ? BigInt(countNaNs(values)) : undefined;
  if (values.count === 0) return { nan_count: nanCount };
  const { isBelow, read }: Ordering = ORDERINGS[type];
  const { view, starts } = values;
  let least = 0;
  let greatest = 0;
  for (let index = 1, count = distinct?.length ?? values.count; index < count; index++) {
    const at = starts[distinct ? distinct[index] : index];
    if (isBelow(view, greatest, at)) greatest = at;
    else if (isBelow(view, at, least)) least = at;
  }
  const min = read(view, least);
  const max = read(view, greatest);
  // The format wants a zero to stand for both zeros.
  return { min_value: min === 0 ? -0 : min, max_value: max === 0 ? 0 : max, nan_count: nanCount };
}
