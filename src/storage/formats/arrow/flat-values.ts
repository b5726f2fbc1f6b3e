// The vectors of the types that have no children: numbers, times, text and bytes.
import { type Integers, isValid, type Vector } from "../../portable/tables/column-batch";
import { exactDecimal, exactInteger, uuidOf } from "../../portable/tables/data-types";
import { millisecondsOf } from "../../portable/tables/times";
import { instantVector } from "../instant-vectors";
import { decodeTexts } from "../text-vectors";
import type { FixedType } from "./schema";
import { bitsAt, numbersOf, offsetsOf, type Slice, valuesAt } from "./slices";

const VIEW_SIZE = 16;
const LONGEST_INLINE = 12;

const integersOf = (buffer: ArrayBuffer, size: number): Integers =>
  size === 4 ? new Int32Array(buffer) : new BigInt64Array(buffer);

function eachOf(buffer: ArrayBuffer, size: number, read: (bytes: Buffer) => unknown): Vector {
  const length = buffer.byteLength / size;
  return { type: "values", values: Array.from({ length }, (_, row) => read(Buffer.from(buffer, row * size, size))) };
}

function wideInteger(bytes: Buffer, isSigned: boolean): bigint {
  let value = 0n;
  for (let at = bytes.length - 8; at >= 0; at -= 8) value = (value << 64n) | bytes.readBigUInt64LE(at);
  return isSigned ? BigInt.asIntN(bytes.length * 8, value) : value;
}

/** Integers of 8 bytes or more as longs, if all fit. */
function narrowed(buffer: ArrayBuffer, size: number, isSigned: boolean): BigInt64Array | undefined {
  const words = new Int32Array(buffer);
  const step = size / 4;
  const longs = new Int32Array((2 * words.length) / step);
  for (let from = 0, to = 0; from < words.length; from += step) {
    const sign = words[from + 1] >> 31;
    if (sign !== 0 && !isSigned) return undefined;
    for (let at = from + 2; at < from + step; at++) if (words[at] !== sign) return undefined;
    longs[to++] = words[from];
    longs[to++] = words[from + 1];
  }
  return new BigInt64Array(longs.buffer);
}

function floatsOf(buffer: ArrayBuffer, size: number): Float32Array | Float64Array {
  if (size === 2) return new Float32Array(new Float16Array(buffer));
  return size === 4 ? new Float32Array(buffer) : new Float64Array(buffer);
}

/** Months and days have no fixed length, so they stay apart from the rest. */
function intervalVector(buffer: ArrayBuffer, size: number): Vector {
  if (size === 4) return { type: "number", values: new Int32Array(buffer) };
  return eachOf(buffer, size, (bytes) => {
    const [first, second] = [0, 4].map((at) => bytes.readInt32LE(at));
    if (size === 8) return { months: 0, days: first, milliseconds: second };
    return { months: first, days: second, milliseconds: millisecondsOf(bytes.readBigInt64LE(8), "nanos") };
  });
}

function boundsOf(count: number, offsetAt: (row: number) => number): Int32Array {
  const bounds = new Int32Array(2 * count);
  for (let row = 0; row < count; row++) {
    bounds[2 * row] = offsetAt(row);
    bounds[2 * row + 1] = offsetAt(row + 1);
  }
  return bounds;
}

export async function fixedVector(slice: Slice, type: FixedType): Promise<Vector> {
  const { size } = type;
  const { column, allowance, count } = slice;
  allowance.spend(count * size);
  const buffer = await valuesAt(slice.array.buffers[0], slice, size);
  switch (type.kind) {
    case "integer": {
      if (size < 8) return { type: "number", values: numbersOf(buffer, size, type.isSigned) };
      const values = narrowed(buffer, size, type.isSigned);
      if (values) return { type: "long", values };
      return eachOf(buffer, size, (bytes) => exactInteger(wideInteger(bytes, type.isSigned)));
    }
    case "decimal": {
      const values = size === 4 ? new Int32Array(buffer) : narrowed(buffer, size, true);
      if (values) return { type: "decimal", values, scale: type.scale };
      return eachOf(buffer, size, (bytes) => exactDecimal(wideInteger(bytes, true), type.scale));
    }
    case "float":
      return { type: "number", values: floatsOf(buffer, size) };
    case "date":
    case "timestamp":
      return instantVector(integersOf(buffer, size), type.unit, {
        column,
        report: (problem) => allowance.problems.push(problem),
      });
    case "time":
    case "duration":
      return { type: type.kind, values: integersOf(buffer, size), unit: type.unit };
    case "interval":
      return intervalVector(buffer, size);
    case "uuid":
      return eachOf(buffer, size, (bytes) => uuidOf(bytes.toString("hex")));
    case "fixed-binary":
      return { type: "bytes", bytes: new Uint8Array(buffer), bounds: boundsOf(count, (row) => row * size) };
  }
}

export async function booleanVector({ array, start, count }: Slice): Promise<Vector> {
  const bits = await bitsAt(array.buffers[0], start, count);
  const values = new Uint8Array(count);
  for (let row = 0; row < count; row++) values[row] = Number(isValid(bits, row));
  return { type: "boolean", values };
}

const textOrBytes = (bytes: Buffer, bounds: Int32Array, isText: boolean): Vector =>
  isText ? decodeTexts({ bytes, bounds }) : { type: "bytes", bytes: new Uint8Array(bytes), bounds };

/** For values that lie end to end. */
export async function variableVector(slice: Slice, offsetSize: number, isText: boolean): Promise<Vector> {
  const { array, count, allowance } = slice;
  const offsets = await offsetsOf(slice, offsetSize);
  const [first] = offsets;
  allowance.spend(offsets[count] - first);
  const bytes = await array.buffers[1].read(first, offsets[count]);
  return textOrBytes(
    bytes,
    boundsOf(count, (row) => offsets[row] - first),
    isText,
  );
}

/** A view is four words: a length, and then the value itself, or its first bytes, a buffer's index and an offset. */
export async function viewVector(slice: Slice, isText: boolean): Promise<Vector> {
  const { array, count, allowance } = slice;
  const [own, ...data] = array.buffers;
  const views = Buffer.from(await valuesAt(own, slice, VIEW_SIZE));
  const words = new Int32Array(views.buffer);
  const spans = new Map<number, { start: number; end: number; bytes?: Buffer }>();
  const ends = [0];
  for (let at = 0; at < words.length; at += 4) {
    const length = words[at];
    if (length < 0 || (length > LONGEST_INLINE && !data[words[at + 2]])) throw new Error("a view points nowhere");
    ends.push(ends[at / 4] + length);
    if (length <= LONGEST_INLINE) continue;
    const span = spans.get(words[at + 2]) ?? { start: Infinity, end: 0 };
    span.start = Math.min(span.start, words[at + 3]);
    span.end = Math.max(span.end, words[at + 3] + length);
    spans.set(words[at + 2], span);
  }
  allowance.spend(ends[count]);
  for (const [index, region] of spans.size > 0 ? data.entries() : []) {
    const span = spans.get(index);
    if (span) span.bytes = await region.read(span.start, span.end);
    else await region.pass();
  }
  const bytes = Buffer.allocUnsafe(ends[count]);
  for (let row = 0; row < count; row++) {
    const length = words[4 * row];
    const span = length > LONGEST_INLINE ? spans.get(words[4 * row + 2]) : undefined;
    const from = span ? words[4 * row + 3] - span.start : row * VIEW_SIZE + 4;
    if (span?.bytes) span.bytes.copy(bytes, ends[row], from, from + length);
    else for (let at = 0; at < length; at++) bytes[ends[row] + at] = views[from + at];
  }
  return textOrBytes(
    bytes,
    boundsOf(count, (row) => ends[row]),
    isText,
  );
}
