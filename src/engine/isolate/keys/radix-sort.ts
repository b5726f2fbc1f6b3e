// A stable sort in the order of `compareKeys`. Numbers and strings are sorted 32 bits at a time, without comparisons.
import { compareKeys } from "./order";

/** Below this length a range is sorted by insertion. */
const SHORT = 24;

/** The 32 bits of a key at a depth, as an unsigned number that sorts as the key does. */
interface Digits<K> {
  at(key: K, depth: number): number;
  /** The key's length in bytes. */
  size(key: K): number;
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

const NUMBERS: Digits<number> = {
  at(key, depth) {
    if (key !== key) return -1;
    double[0] = key + 0; // -0 becomes 0
    const sign = halves[1] >> 31;
    return depth === 0 ? halves[1] ^ (sign | 0x80000000) : halves[0] ^ sign;
  },
  size: () => 8,
};

const unit = (key: string, index: number): number => (index < key.length ? key.charCodeAt(index) : 0);

const NARROW_STRINGS: Digits<string> = {
  at: (key, depth) =>
    (unit(key, depth * 4) << 24) |
    (unit(key, depth * 4 + 1) << 16) |
    (unit(key, depth * 4 + 2) << 8) |
    unit(key, depth * 4 + 3),
  size: (key) => key.length,
};

const WIDE_STRINGS: Digits<string> = {
  at: (key, depth) => (unit(key, depth * 2) << 16) | unit(key, depth * 2 + 1),
  size: (key) => key.length * 2,
};

function digitsFor(keys: unknown[]): Digits<never> | undefined {
  if (keys.every((key) => typeof key === "number")) return NUMBERS;
  if (!keys.every((key) => typeof key === "string")) return undefined;
  return keys.some((key) => /[\u0100-\uffff]/.test(key)) ? WIDE_STRINGS : NARROW_STRINGS;
}

/** The indexes of `keys`, in sorted order. */
export function sortedIndexes(keys: unknown[], ascending: boolean): Int32Array {
  const sign = ascending ? 1 : -1;
  const compare = (left: number, right: number): number => sign * compareKeys(keys[left], keys[right]);
  const digits = keys.length > SHORT ? digitsFor(keys) : undefined;
  if (!digits) return Int32Array.from([...keys.keys()].sort(compare));

  const order = new Int32Array(keys.length);
  for (let index = 0; index < order.length; index++) order[index] = index;
  const words = new Int32Array(keys.length);
  const spare = [new Int32Array(keys.length), new Int32Array(keys.length)] as const;
  const flip = ascending ? 0 : -1;

  for (const pending = [0, keys.length, 0]; pending.length > 0;) {
    const depth = pending.pop() as number;
    const end = pending.pop() as number;
    const start = pending.pop() as number;
    const longest = readWords(digits, keys as never[], order, words, start, end, depth, flip);
    if (end - start > SHORT) sortByWords(words, order, start, end, spare);
    else insertionSort(words, order, start, end);
    if (longest === EXHAUSTED) continue;
    for (let from = start, to = start + 1; from < end; from = to++) {
      while (to < end && words[to] === words[from]) to++;
      if (to - from === 1) continue;
      if (longest > depth * 4 + 4) pending.push(from, to, depth + 1);
      // With no digits left, strings may still differ by trailing NULs.
      else if (differInSize(digits, keys as never[], order, from, to)) {
        order.set([...order.subarray(from, to)].sort(compare), from);
      }
    }
  }
  return order;
}

/** The keys are all of one size and end at this depth, so those with equal words are equal. */
const EXHAUSTED = -1;

/** Fills a range of `words` with the keys' digits. Returns the size of the longest key, or EXHAUSTED. */
function readWords(
  digits: Digits<never>,
  keys: never[],
  order: Int32Array,
  words: Int32Array,
  start: number,
  end: number,
  depth: number,
  flip: number,
): number {
  let shortest = 2 ** 30;
  let longest = 0;
  for (let at = start; at < end; at++) {
    const key = keys[order[at]];
    words[at] = digits.at(key, depth) ^ flip;
    shortest = Math.min(shortest, digits.size(key));
    longest = Math.max(longest, digits.size(key));
  }
  return shortest === longest && longest <= depth * 4 + 4 ? EXHAUSTED : longest;
}

function differInSize(digits: Digits<never>, keys: never[], order: Int32Array, start: number, end: number): boolean {
  for (let at = start + 1; at < end; at++) {
    if (digits.size(keys[order[at]]) !== digits.size(keys[order[start]])) return true;
  }
  return false;
}

function insertionSort(words: Int32Array, order: Int32Array, start: number, end: number): void {
  for (let next = start + 1; next < end; next++) {
    const word = words[next];
    const item = order[next];
    let at = next;
    for (; at > start && words[at - 1] >>> 0 > word >>> 0; at--) {
      words[at] = words[at - 1];
      order[at] = order[at - 1];
    }
    words[at] = word;
    order[at] = item;
  }
}

const counts = new Int32Array(257);

/** Least significant byte first, skipping bytes that are the same throughout. */
function sortByWords(
  words: Int32Array,
  order: Int32Array,
  start: number,
  end: number,
  [spareWords, spareOrder]: readonly [Int32Array, Int32Array],
): void {
  let varying = 0;
  for (let at = start; at < end; at++) varying |= words[at] ^ words[start];
  for (let shift = 0; shift < 32; shift += 8) {
    if (((varying >>> shift) & 255) === 0) continue;
    counts.fill(0);
    for (let at = start; at < end; at++) counts[((words[at] >>> shift) & 255) + 1]++;
    for (let byte = 1; byte < 256; byte++) counts[byte] += counts[byte - 1];
    for (let at = start; at < end; at++) {
      const to = counts[(words[at] >>> shift) & 255]++;
      spareWords[to] = words[at];
      spareOrder[to] = order[at];
    }
    words.set(spareWords.subarray(0, end - start), start);
    order.set(spareOrder.subarray(0, end - start), start);
  }
}
