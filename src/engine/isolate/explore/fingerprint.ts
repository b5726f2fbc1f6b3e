// A 64-bit hash of a value, as two words. Among a billion rows, two that differ share one about once in forty files.
import { murmurFinish } from "../keys/hash";

/** The latest hash. Keeping it here spares an array for each value. */
export const words = new Int32Array(2);

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

export const TIME_SEED = 0x51ed270b;

export function ofNumber(value: number, seed: number): void {
  double[0] = value === value ? value + 0 : NaN;
  const low = murmurFinish(halves[0] ^ seed, 1);
  words[0] = murmurFinish(halves[1] ^ low, 2);
  words[1] = murmurFinish(low + words[0], 3);
}

export function ofText(text: string, seed: number, start = 0, end = text.length): void {
  let first = 0x811c9dc5 ^ seed;
  let second = end - start;
  for (let index = start; index < end; index++) {
    const unit = text.charCodeAt(index);
    first = Math.imul(first ^ unit, 0x01000193);
    second = Math.imul(((second << 13) | (second >>> 19)) + unit, 0x9e3779b1);
  }
  words[0] = murmurFinish(first, second);
  words[1] = murmurFinish(second, 4);
}

/** The order of an object's fields does not count, and that of a list's items does. */
function ofParts(value: object): void {
  const isOrdered = Array.isArray(value) || ArrayBuffer.isView(value);
  const parts = Symbol.iterator in value ? (value as Iterable<unknown>) : Object.entries(value);
  let first = Number(isOrdered);
  let second = 7;
  for (const part of parts) {
    fingerprint(part);
    first = isOrdered ? murmurFinish(first, words[0]) + words[1] : (first + words[0]) | 0;
    second = isOrdered ? murmurFinish(second, words[1]) + first : (second + words[1]) | 0;
  }
  words[0] = murmurFinish(first, 5);
  words[1] = murmurFinish(second, 6);
}

export function fingerprint(value: unknown): void {
  if (typeof value === "string") ofText(value, 0);
  else if (typeof value === "number") ofNumber(value, 0);
  else if (value instanceof Date) ofNumber(value.getTime(), TIME_SEED);
  else if (typeof value === "object" && value !== null) ofParts(value);
  else ofText(String(value), 0x2f0b4c47);
}
