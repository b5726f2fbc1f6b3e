// The count, sum, least and greatest of a column's values of one type.
import { detach } from "../keys/key-table";
import { portable } from "../values/kernels";

export type Occurrence = Pick<Extent, "count" | "first">;

/** `first` says where the first value is, in whatever terms the caller has. */
export class Extent {
  count = 0;
  sum = 0;
  min: unknown;
  max: unknown;
  first: [partition: number, row: number] = [0, 0];

  widen(value: unknown): void {
    if (this.min === undefined || (value as number) < (this.min as number)) this.min = detach(value);
    if (this.max === undefined || (value as number) > (this.max as number)) this.max = detach(value);
  }

  /** The same for a text. It compares by hand, since `<` on a slice would leave compiled code. */
  widenByText(text: string): void {
    const { min, max } = this as { min?: string; max?: string };
    if (min === undefined || max === undefined) this.widen(text);
    else if (compare(text, 0, text.length, min, 0, min.length) < 0) this.min = detach(text);
    else if (compare(text, 0, text.length, max, 0, max.length) > 0) this.max = detach(text);
  }

  widenByNumbers(numbers: Float64Array, count: number): void {
    findEnds(numbers, count);
    if (ends[0] <= ends[1]) for (const end of ends) this.widen(end);
  }

  /** Widens by `count` parts of a text, and cuts out at most three of them. */
  widenByTexts(text: string, bounds: Int32Array, count: number): void {
    if (count === 0) return;
    if (this.min === undefined) this.widen(text.slice(bounds[0], bounds[1]));
    findTextEnds(text, bounds, count, this.min as string, this.max as string);
    for (const at of ends) this.widenByText(text.slice(bounds[at], bounds[at + 1]));
  }

  /** `other` is of later values. */
  merge({ count, sum, min, max, first }: Extent): void {
    if (this.count === 0) this.first = first;
    this.count += count;
    this.sum += sum;
    if (min !== undefined) for (const end of [min, max]) this.widen(end);
  }
}

portable({ Extent });

/** What `findEnds` or `findTextEnds` has found. */
const ends = new Float64Array(2);

function findEnds(numbers: Float64Array, count: number): void {
  ends[0] = Infinity;
  ends[1] = -Infinity;
  for (let cell = 0; cell < count; cell++) {
    const value = numbers[cell];
    if (value < ends[0]) ends[0] = value;
    if (value > ends[1]) ends[1] = value;
  }
}

/** Orders a part of one text and a part of another. */
function compare(a: string, aStart: number, aEnd: number, b: string, bStart: number, bEnd: number): number {
  const shorter = Math.min(aEnd - aStart, bEnd - bStart);
  for (let index = 0; index < shorter; index++) {
    const difference = a.charCodeAt(aStart + index) - b.charCodeAt(bStart + index);
    if (difference !== 0) return difference;
  }
  return aEnd - aStart - (bEnd - bStart);
}

/** The two code units from `at` on as one number, which orders texts as far as it tells them apart. */
function keyAt(text: string, at: number, end: number): number {
  const first = at < end ? text.charCodeAt(at) : 0;
  const second = at + 1 < end ? text.charCodeAt(at + 1) : 0;
  return ((first - 0x8000) << 16) | second;
}

/** The start that `min` and `max` share, as far as it fits. */
const prefix = new Uint16Array(256);

/**
 * Finds where in `bounds` the least and the greatest part are, if they lie beyond `min` and `max`. Nearly every part
 * starts as those two do and then has a key between theirs, and that takes one look at each of a few code units.
 */
function findTextEnds(text: string, bounds: Int32Array, count: number, min: string, max: string): void {
  const longest = Math.min(min.length, max.length, prefix.length);
  let shared = 0;
  for (; shared < longest && min[shared] === max[shared]; shared++) prefix[shared] = min.charCodeAt(shared);
  const lowKey = keyAt(min, shared, min.length);
  const highKey = keyAt(max, shared, max.length);
  let low = 0;
  let high = 0;
  for (let at = 0; at < 2 * count; at += 2) {
    const start = bounds[at];
    const end = bounds[at + 1];
    let differs = end - start < shared ? 1 : 0;
    if (differs === 0) {
      for (let index = 0; index < shared; index++) differs |= text.charCodeAt(start + index) ^ prefix[index];
    }
    const key = keyAt(text, start + shared, end);
    if ((differs !== 0 || key <= lowKey) && compare(text, start, end, text, bounds[low], bounds[low + 1]) < 0) low = at;
    if ((differs !== 0 || key >= highKey) && compare(text, start, end, text, bounds[high], bounds[high + 1]) > 0) {
      high = at;
    }
  }
  ends[0] = low;
  ends[1] = high;
}
