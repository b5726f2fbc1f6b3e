// What one pass learns of a column, in bounded memory. While there are few distinct values, each is counted, and all
// that follows from the counts is exact. Beyond that there is a sketch of their number, and a random sample.
import { keepsDigits } from "../../../storage/portable/tables/data-types";
import { detach } from "../keys/key-table";
import { merged, Sketch } from "../keys/sketch";
import { portable } from "../values/kernels";
import { fingerprint, ofNumber, ofText, TIME_SEED, words } from "./fingerprint";
import { cellText } from "../operators/rows";
import { ValueCounts } from "./value-counts";

export const TYPES = ["number", "date", "string", "boolean", "bytes", "list", "map", "object"] as const;
export const NUMBER = 0;
export const DATE = 1;
export const STRING = 2;

const LONGEST_KEPT = 120;
const PRECISION = 14;

export function typeOf(value: unknown): number {
  if (typeof value === "string") return STRING;
  if (typeof value === "number" || typeof value === "bigint") return NUMBER;
  if (value instanceof Date) return DATE;
  if (typeof value === "boolean") return 3;
  return value instanceof Uint8Array ? 4 : value instanceof Map ? 6 : Symbol.iterator in Object(value) ? 5 : 7;
}

/** Whether it is the text that readers give for a decimal that no number holds. */
const isWideDecimal = (text: string): boolean => /^-?(0|[1-9]\d*)\.\d+$/.test(text) && !keepsDigits(text);

/** A value as it is kept: small, and free of the chunk that it came from. */
function keepable(value: unknown): unknown {
  const plain = typeof value === "object" && !(value instanceof Date) ? cellText(value) : value;
  return typeof plain === "string"
    ? detach(plain.length > LONGEST_KEPT ? `${plain.slice(0, LONGEST_KEPT)}…` : plain)
    : plain;
}

/** Some cells of one column. */
export interface Cells {
  count: number;
  /** Each one's row in its block. */
  rows: Int32Array;
  /** Numbers, or dates as milliseconds; or for texts, where each starts and ends. */
  numbers: Float64Array;
  bounds: Int32Array;
}

export type Occurrence = Pick<Extent, "count" | "first">;

/** The values of one type. `first` says where the first is, in whatever terms the caller has. */
class Extent {
  count = 0;
  sum = 0;
  min: unknown;
  max: unknown;
  first: [partition: number, row: number] = [0, 0];

  widen(value: unknown): void {
    if (this.min === undefined || (value as number) < (this.min as number)) this.min = detach(value);
    if (this.max === undefined || (value as number) > (this.max as number)) this.max = detach(value);
  }

  /** `other` is of later values. */
  merge({ count, sum, min, max, first }: Extent): void {
    if (this.count === 0) this.first = first;
    this.count += count;
    this.sum += sum;
    if (min !== undefined) for (const end of [min, max]) this.widen(end);
  }
}

/** Whether a part of the text lies outside two others. `<` on slices would leave compiled code. */
function isOutside(text: string, start: number, end: number, min: string, max: string): boolean {
  let isAtMin = true;
  let isAtMax = true;
  for (let index = 0; isAtMin || isAtMax; index++) {
    if (start + index === end) return isAtMin && index < min.length;
    const unit = text.charCodeAt(start + index);
    if (isAtMin) {
      const least = index < min.length ? min.charCodeAt(index) : -1;
      if (unit < least) return true;
      isAtMin = unit === least;
    }
    if (isAtMax) {
      const most = index < max.length ? max.charCodeAt(index) : -1;
      if (unit > most) return true;
      isAtMax = unit === most;
    }
  }
  return false;
}

export class ColumnTally {
  readonly extents = TYPES.map(() => new Extent());
  /** The texts as numbers, for as long as all of them are wide decimals. */
  readonly decimals = new Extent();
  counts: ValueCounts | undefined = new ValueCounts();
  sketch: Sketch | undefined;
  /** A random sample, which holds each value with a chance of 1 in `stride`. */
  sample: unknown[] = [];
  stride = 1;
  skip = 0;
  seed: number;
  readonly room: number;
  readonly sampleRoom: number;
  readonly partition: number;
  /** The hash of the column's name, which goes into the fingerprint of each row. */
  readonly salt: number;

  /** `share` is about how much of all the records it will see. The sample of a small part need not be as large. */
  constructor(name: string, room: number, partition: number, share: number) {
    fingerprint(name);
    this.salt = words[0] | 1;
    this.seed = (this.salt ^ Math.imul(partition, 0x9e3779b1)) | 1;
    this.room = room;
    this.sampleRoom = room * Math.min(1, Math.max(1 / 8, 2 * share));
    this.partition = partition;
  }

  /** The value is not missing. It goes into the fingerprint of its row, which is two words of `prints`. */
  add(value: unknown, row: number, prints: Int32Array, at: number): void {
    const type = typeOf(value);
    const extent = this.extents[type];
    if (extent.count++ === 0) extent.first = [this.partition, row];
    if (type <= STRING) {
      const ordered = type === DATE ? (value as Date).getTime() : value;
      if (ordered === ordered) extent.widen(ordered);
      if (type !== STRING) extent.sum += Number(ordered);
      else if (this.decimals.count === extent.count - 1) this.addIfDecimal(value as string);
    }
    fingerprint(value);
    if (this.countLatest(prints, at)) this.remember(value);
  }

  addIfDecimal(text: string): void {
    if (!isWideDecimal(text)) return;
    this.decimals.count++;
    this.decimals.sum += Number(text);
    this.decimals.widen(Number(text));
  }

  /** Whether it has texts, and all of them are wide decimals. A summary then counts them among the numbers. */
  get hasOnlyDecimalTexts(): boolean {
    return this.decimals.count > 0 && this.decimals.count === this.extents[STRING].count;
  }

  /** The extents as a summary has them. */
  get summarized(): Extent[] {
    if (!this.hasOnlyDecimalTexts) return this.extents;
    const numbers = new Extent();
    for (const extent of [this.extents[NUMBER], this.decimals]) numbers.merge(extent);
    return this.extents.with(NUMBER, numbers).with(STRING, new Extent());
  }

  /** What `add` would do with each, less the note of which came first. */
  addNumbers({ count, rows, numbers }: Cells, type: number, prints: Int32Array): void {
    const extent = this.extents[type];
    const seed = type === DATE ? TIME_SEED : 0;
    let min = Infinity;
    let max = -Infinity;
    let sum = 0;
    for (let cell = 0; cell < count; cell++) {
      const value = numbers[cell];
      if (value < min) min = value;
      if (value > max) max = value;
      sum += value;
      ofNumber(value, seed);
      if (this.countLatest(prints, rows[cell])) this.remember(type === DATE ? new Date(value) : value);
    }
    extent.count += count;
    extent.sum += sum;
    if (min <= max) for (const end of [min, max]) extent.widen(end);
  }

  addTexts({ count, rows, bounds }: Cells, text: string, prints: Int32Array): void {
    const extent = this.extents[STRING];
    extent.count += count;
    for (let cell = 0; cell < count; cell++) {
      const start = bounds[2 * cell];
      const end = bounds[2 * cell + 1];
      ofText(text, 0, start, end);
      if (this.countLatest(prints, rows[cell])) this.remember(text.slice(start, end));
      else if (this.counts !== undefined) continue; // It has come before.
      if (extent.min === undefined || isOutside(text, start, end, extent.min as string, extent.max as string)) {
        extent.widen(text.slice(start, end));
      }
    }
  }

  /** Counts the latest fingerprint, and says whether its value is to be remembered. */
  countLatest(prints: Int32Array, at: number): boolean {
    const hash = words[0];
    const check = words[1];
    prints[2 * at] += Math.imul(hash, this.salt);
    prints[2 * at + 1] += Math.imul(check, this.salt);
    if (this.counts !== undefined) return !this.counts.increase(hash, check, 1);
    (this.sketch as Sketch).addHash(hash);
    return --this.skip < 0;
  }

  remember(value: unknown): void {
    if (this.counts === undefined) this.keep(keepable(value));
    else this.addCounted(words[0], words[1], 1, keepable(value));
  }

  random(): number {
    this.seed ^= this.seed << 13;
    this.seed ^= this.seed >>> 17;
    return (((this.seed ^= this.seed << 5) >>> 0) + 1) / 2 ** 32;
  }

  /** Takes a value into the sample, and draws how many to pass over before the next. */
  keep(value: unknown): void {
    if (this.sample.push(value) > this.sampleRoom) this.thin();
    this.skip = this.stride === 1 ? 0 : Math.floor(Math.log(this.random()) / Math.log(1 - 1 / this.stride));
  }

  thin(): void {
    this.stride *= 2;
    this.sample = this.sample.filter(() => this.random() < 0.5);
  }

  addCounted(hash: number, check: number, count: number, value: unknown): void {
    if (this.counts) {
      if (!this.counts.increase(hash, check, count)) this.counts.insert(hash, check, count, value);
      if (this.counts.values.length > this.room) this.overflow();
      return;
    }
    (this.sketch as Sketch).addHash(hash);
    while (count > this.skip) {
      count -= this.skip + 1;
      this.keep(value);
    }
    this.skip -= count;
  }

  addAllCounted({ hashes, checks, counts, values }: ValueCounts): void {
    for (let at = 0; at < values.length; at++) this.addCounted(hashes[at], checks[at], counts[at], values[at]);
  }

  overflow(): void {
    const { counts } = this;
    this.counts = undefined;
    this.sketch ??= new Sketch(PRECISION);
    if (counts) this.addAllCounted(counts);
  }

  /** `other` is of a later partition. */
  merge(other: ColumnTally): void {
    for (const [type, extent] of other.extents.entries()) this.extents[type].merge(extent);
    this.decimals.merge(other.decimals);
    if (other.counts) this.addAllCounted(other.counts);
    if (!other.sketch) return;
    this.overflow();
    merged(this.sketch as Sketch, other.sketch);
    while (this.stride < other.stride) this.thin();
    this.sample = this.sample.concat(other.sample.filter(() => this.random() <= other.stride / this.stride));
    while (this.sample.length > this.room) this.thin();
  }
}

portable({ ColumnTally, Extent });
