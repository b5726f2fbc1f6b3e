// What one pass learns of a column, in bounded memory. While there are few distinct values, each is counted, and all
// that follows from the counts is exact. Beyond that there is a sketch of their number, and a random sample.
import { detach } from "../keys/key-table";
import { merged, Sketch } from "../keys/sketch";
import { portable } from "../values/kernels";
import { fingerprint, words } from "./fingerprint";
import { cellText } from "./rows";

export const TYPES = ["number", "date", "string", "boolean", "bytes", "list", "map", "object"] as const;
export const [NUMBER, DATE, STRING] = [0, 1, 2];

const LONGEST_KEPT = 120;
const PRECISION = 14;

function typeOf(value: unknown): number {
  if (typeof value === "string") return STRING;
  if (typeof value === "number" || typeof value === "bigint") return NUMBER;
  if (value instanceof Date) return DATE;
  if (typeof value === "boolean") return 3;
  return value instanceof Uint8Array ? 4 : value instanceof Map ? 6 : Symbol.iterator in Object(value) ? 5 : 7;
}

/** A value as it is kept: small, and free of the chunk that it came from. */
function keepable(value: unknown): unknown {
  const plain = typeof value === "object" && !(value instanceof Date) ? cellText(value) : value;
  return typeof plain === "string"
    ? detach(plain.length > LONGEST_KEPT ? `${plain.slice(0, LONGEST_KEPT)}…` : plain)
    : plain;
}

export interface Counted {
  value: unknown;
  count: number;
  hash: number;
}

/** The values of one type. `first` says where the first is, in whatever terms the caller has. */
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
}

export class ColumnTally {
  readonly extents = TYPES.map(() => new Extent());
  /** By 53 bits of the value's fingerprint. */
  counts: Map<number, Counted> | undefined = new Map();
  sketch: Sketch | undefined;
  /** Each value is in it with a chance of 1 in `stride`. */
  sample: unknown[] = [];
  stride = 1;
  skip = 0;
  seed: number;
  readonly room: number;
  /** Of the column's name, for the fingerprint of a row. */
  readonly salt: number;

  constructor(name: string, room: number, partition: number) {
    fingerprint(name);
    this.salt = words[0];
    this.seed = (this.salt ^ Math.imul(partition, 0x9e3779b1)) | 1;
    this.room = room;
  }

  /** Leaves the value's fingerprint in `words`. The value is not missing. */
  add(value: unknown, partition: number, row: number): void {
    const type = typeOf(value);
    const extent = this.extents[type];
    if (extent.count++ === 0) extent.first = [partition, row];
    if (type <= STRING) {
      const ordered = type === DATE ? (value as Date).getTime() : value;
      if (ordered === ordered) extent.widen(ordered);
      if (type !== STRING) extent.sum += Number(ordered);
    }
    fingerprint(value);
    if (this.counts === undefined) {
      (this.sketch as Sketch).addHash(words[0]);
      if (--this.skip < 0) this.keep(keepable(value));
      return;
    }
    const key = words[0] * 2 ** 21 + (words[1] >>> 11);
    const known = this.counts.get(key);
    if (known) known.count++;
    else if (this.counts.set(key, { value: keepable(value), count: 1, hash: words[0] }).size > this.room)
      this.overflow();
  }

  random(): number {
    this.seed ^= this.seed << 13;
    this.seed ^= this.seed >>> 17;
    return (((this.seed ^= this.seed << 5) >>> 0) + 1) / 2 ** 32;
  }

  /** Takes a value into the sample, and draws how many to pass over before the next. */
  keep(value: unknown): void {
    if (this.sample.push(value) > this.room) this.thin();
    this.skip = this.stride === 1 ? 0 : Math.floor(Math.log(this.random()) / Math.log(1 - 1 / this.stride));
  }

  thin(): void {
    this.stride *= 2;
    this.sample = this.sample.filter(() => this.random() < 0.5);
  }

  addCounted({ value, count, hash }: Counted): void {
    (this.sketch ??= new Sketch(PRECISION)).addHash(hash);
    while (count > this.skip) {
      count -= this.skip + 1;
      this.keep(value);
    }
    this.skip -= count;
  }

  overflow(): void {
    const { counts } = this;
    this.counts = undefined;
    this.sketch ??= new Sketch(PRECISION);
    for (const counted of counts?.values() ?? []) this.addCounted(counted);
  }

  /** `other` is of a later partition. */
  merge(other: ColumnTally): void {
    for (const [type, { count, sum, min, max, first }] of other.extents.entries()) {
      const own = this.extents[type];
      if (own.count === 0) own.first = first;
      [own.count, own.sum] = [own.count + count, own.sum + sum];
      if (min !== undefined) for (const end of [min, max]) own.widen(end);
    }
    for (const [key, counted] of other.counts ?? []) {
      const known = this.counts?.get(key);
      if (known) known.count += counted.count;
      else if (!this.counts) this.addCounted(counted);
      else if (this.counts.set(key, counted).size > this.room) this.overflow();
    }
    if (!other.sketch) return;
    this.overflow();
    merged(this.sketch as Sketch, other.sketch);
    while (this.stride < other.stride) this.thin();
    this.sample = this.sample.concat(other.sample.filter(() => this.random() <= other.stride / this.stride));
    while (this.sample.length > this.room) this.thin();
  }
}

portable({ ColumnTally, Extent });
