// What one pass learns of a column, in bounded memory. While there are few distinct values, each is counted, and all
// that follows from the counts is exact. Beyond that there is a sketch of their number, and a random sample.
import { keepsDigits } from "../../../storage/portable/tables/data-types";
import { detach } from "../keys/key-table";
import { merged, Sketch } from "../keys/sketch";
import { portable } from "../values/kernels";
import { Extent } from "./extent";
import { addToRows, fingerprint, words } from "./fingerprint";
import { cellText } from "../operators/rows";
import { ValueCounts } from "./value-counts";

export const TYPES = ["number", "date", "string", "boolean", "bytes", "list", "map", "object"] as const;
export const NUMBER = 0;
export const DATE = 1;
export const STRING = 2;
export const BOOLEAN = 3;

const LONGEST_KEPT = 120;
const PRECISION = 14;

export function typeOf(value: unknown): number {
  if (typeof value === "string") return STRING;
  if (typeof value === "number" || typeof value === "bigint") return NUMBER;
  if (value instanceof Date) return DATE;
  if (typeof value === "boolean") return BOOLEAN;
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

/** Some cells of one column and one type, none of them missing. */
export interface HashedCells {
  count: number;
  /** Each one's row in its block. */
  rows: Int32Array;
  /** The two words of each one's fingerprint. */
  hashes: Int32Array;
  valueAt(cell: number): unknown;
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
    fingerprint(value);
    const isNew = this.countLatest(prints, at);
    const mayWiden = isNew || this.counts === undefined;
    if (type === STRING) {
      if (mayWiden) extent.widenByText(value as string);
      if (this.decimals.count === extent.count - 1) this.addIfDecimal(value as string);
    } else if (type <= DATE) {
      const ordered = type === DATE ? (value as Date).getTime() : value;
      if (mayWiden && ordered === ordered) extent.widen(ordered);
      extent.sum += Number(ordered);
    }
    if (isNew) this.remember(words[0], words[1], value);
  }

  addIfDecimal(text: string): boolean {
    if (!isWideDecimal(text)) return false;
    this.decimals.count++;
    this.decimals.sum += Number(text);
    this.decimals.widen(Number(text));
    return true;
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

  /**
   * What `add` would do with each cell, but for the extent's sum and ends. The block's rows start at `row`. Says whether
   * any of the values may not have come before.
   */
  addCells(cells: HashedCells, type: number, row: number, prints: Int32Array): boolean {
    const { count, rows, hashes } = cells;
    const extent = this.extents[type];
    if (extent.count === 0) extent.first = [this.partition, row + rows[0]];
    extent.count += count;
    addToRows(hashes, rows, count, this.salt, prints);
    let cell = 0;
    let hasNew = false;
    while (this.counts) {
      cell = this.counts.increaseWhileKnown(hashes, cell, count);
      if (cell === count) return hasNew;
      this.remember(hashes[2 * cell], hashes[2 * cell + 1], cells.valueAt(cell++));
      hasNew = true;
    }
    (this.sketch as Sketch).addHashes(hashes, 2 * cell, 2 * count, 2);
    for (; cell + this.skip < count; cell++) this.keep(keepable(cells.valueAt((cell += this.skip))));
    this.skip -= count - cell;
    return true;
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

  remember(hash: number, check: number, value: unknown): void {
    if (this.counts === undefined) this.keep(keepable(value));
    else this.addCounted(hash, check, 1, keepable(value));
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

  addAllCounted({ hashes, counts, values }: ValueCounts): void {
    for (let at = 0; at < values.length; at++) {
      this.addCounted(hashes[2 * at], hashes[2 * at + 1], counts[at], values[at]);
    }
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

portable({ ColumnTally });
