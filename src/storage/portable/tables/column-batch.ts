// Some rows of a table, stored by column. A batch is plain data, and crosses into an isolate with one copy for each
// array and none for each cell. Its values are as exact as a file's, and laid out as Arrow and DuckDB lay out theirs.
//
// Each array has to own its buffer, since a view takes the whole buffer along.
import type { TimeUnit } from "./times";

export interface ColumnBatch {
  /** How many rows there are. There may be no columns. */
  length: number;
  /** No two have the same name. */
  columns: Column[];
}

export type Column = { name: string } & Vector;

export type Integers = Int32Array | BigInt64Array;

export type Numbers =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** The cells of one column. Each row has a place in the arrays, and that of a null holds zero or is empty. */
export type Vector = {
  /** A bit for each row, lowest first, which is 0 for a null. Without it no row is null, unless its value is. */
  validity?: Uint8Array;
} & (
  | { type: "number"; values: Numbers }
  | { type: "boolean"; values: Uint8Array }
  | { type: "long"; values: BigInt64Array }
  /** Each is to be divided by ten to the power of `scale`. */
  | { type: "decimal"; values: Integers; scale: number }
  /** Ticks since 1970, all within the range of a `Date`. A date has the unit of days. */
  | { type: "instant"; values: Integers; unit: TimeUnit }
  /** Ticks since midnight, or of a duration. */
  | { type: "time" | "duration"; values: Integers; unit: TimeUnit }
  /**
   * `bounds` has the start and the end of each entry in `text`, which may have other things between them. A row's entry
   * is the one at its own index, or with a dictionary the one at `indices[row]`.
   */
  | { type: "text"; text: string; bounds: Int32Array; indices?: Int32Array }
  | { type: "bytes"; bytes: Uint8Array; bounds: Int32Array }
  /** The same in every row. */
  | { type: "constant"; value: unknown }
  /** Ready values, for what is nested or rare. Each is copied by itself. */
  | { type: "values"; values: unknown[] }
);

export const isValid = (validity: Uint8Array | undefined, row: number): boolean =>
  validity === undefined || ((validity[row >> 3] >> (row & 7)) & 1) === 1;

/** Each integer as two words, the low one first. Arithmetic on those is many times faster than on a `bigint`. */
export const wordsOf = ({ buffer, byteOffset, length }: BigInt64Array): Int32Array =>
  new Int32Array(buffer, byteOffset, 2 * length);

export const WORD = 2 ** 32;
