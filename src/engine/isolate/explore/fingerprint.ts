// A 64-bit hash of a value, as two words. Among a billion rows, two that differ share one about once in forty files.
import { murmurFinish } from "../keys/hash";

/** The latest hash. Keeping it here spares an array for each value. */
export const words = new Int32Array(2);

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

export const TIME_SEED = 0x51ed270b;

/** Writes two words, at `at` and after it. So does `ofText`. */
function ofNumber(value: number, seed: number, into: Int32Array, at: number): void {
  double[0] = value === value ? value + 0 : NaN;
  const low = murmurFinish(halves[0] ^ seed, 1);
  const hash = murmurFinish(halves[1] ^ low, 2);
  into[at] = hash;
  into[at + 1] = murmurFinish((low + hash) | 0, 3);
}

function ofText(text: string, start: number, end: number, seed: number, into: Int32Array, at: number): void {
  let first = 0x811c9dc5 ^ seed;
  let second = (end - start) | 0;
  for (let index = start; index < end; index++) {
    const unit = text.charCodeAt(index);
    first = Math.imul(first ^ unit, 0x01000193);
    second = Math.imul(((second << 13) | (second >>> 19)) + unit, 0x9e3779b1);
  }
  into[at] = murmurFinish(first, second);
  into[at + 1] = murmurFinish(second, 4);
}

/** The hashes of the first `count` numbers, or with `TIME_SEED` of the dates that they stand for. */
export function ofNumbers(numbers: Float64Array, count: number, seed: number, into: Int32Array): void {
  for (let cell = 0; cell < count; cell++) ofNumber(numbers[cell], seed, into, 2 * cell);
}

/** The hashes of `count` parts of a text. */
export function ofTexts(text: string, bounds: Int32Array, count: number, into: Int32Array): void {
  for (let at = 0; at < 2 * count; at += 2) ofText(text, bounds[at], bounds[at + 1], 0, into, at);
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
  if (typeof value === "string") ofText(value, 0, value.length, 0, words, 0);
  else if (typeof value === "number") ofNumber(value, 0, words, 0);
  else if (value instanceof Date) ofNumber(value.getTime(), TIME_SEED, words, 0);
  else if (typeof value === "object" && value !== null) ofParts(value);
  else ofText(String(value), 0, String(value).length, 0x2f0b4c47, words, 0);
}

/** A row's fingerprint is the sum of its cells' hashes, each times its column's `salt`. */
export function addToRows(hashes: Int32Array, rows: Int32Array, count: number, salt: number, prints: Int32Array): void {
  for (let cell = 0; cell < count; cell++) {
    const at = 2 * rows[cell];
    prints[at] += Math.imul(hashes[2 * cell], salt);
    prints[at + 1] += Math.imul(hashes[2 * cell + 1], salt);
  }
}
