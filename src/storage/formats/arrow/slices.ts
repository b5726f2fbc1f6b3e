// A batch is read a slice of rows at a time. This is what the readers of all types share.
import type { Details } from "../../portable/problems/kinds";
import { isValid, type Numbers } from "../../portable/tables/column-batch";
import type { StoredArray } from "./batch";
import type { Region } from "./regions";

export interface Dictionary {
  entries: unknown[];
  /** About how many bytes each takes, and all together. */
  weights: number[];
  total: number;
}

/** Thrown when a slice would take more than its allowance. It is then tried again with fewer rows. */
export class TooLarge extends Error {}

export class Allowance {
  /** About how many bytes the values take. */
  spent = 0;
  /** They count only if the slice is finished. */
  readonly problems: Details[] = [];
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  /** It is called before the memory is taken. */
  spend(bytes: number): void {
    if ((this.spent += bytes) > this.#most) throw new TooLarge();
  }
}

export interface Reading {
  /** The name of the top-level column. */
  column: string;
  dictionaries: Map<number, Dictionary>;
  allowance: Allowance;
}

/** Some rows of an array. `validity` counts from the first of them. */
export interface Slice extends Reading {
  array: StoredArray;
  start: number;
  count: number;
  validity?: Uint8Array;
}

/** The bits from `start` on, in an array of their own. */
export async function bitsAt(region: Region, start: number, count: number): Promise<Uint8Array> {
  const stored = await region.read(Math.floor(start / 8), Math.ceil((start + count) / 8));
  const shift = start % 8;
  const bits = new Uint8Array(Math.ceil(count / 8));
  for (let at = 0; at < bits.length; at++) bits[at] = (stored[at] | ((stored[at + 1] ?? 0) << 8)) >> shift;
  return bits;
}

/** A copy of the slice's values of `size` bytes. The place of a null may hold anything, and is made zero. */
export async function valuesAt(region: Region, { start, count, validity }: Slice, size: number): Promise<ArrayBuffer> {
  const copy = new Uint8Array(await region.read(start * size, (start + count) * size));
  for (let row = 0; validity && row < count; row++) {
    if (!isValid(validity, row)) copy.fill(0, row * size, (row + 1) * size);
  }
  return copy.buffer;
}

/** For offsets and indices, which are far below what a double holds unless they are damaged. */
export function numbersOf(buffer: ArrayBuffer, size: number, isSigned = true): Numbers {
  if (size === 1) return isSigned ? new Int8Array(buffer) : new Uint8Array(buffer);
  if (size === 2) return isSigned ? new Int16Array(buffer) : new Uint16Array(buffer);
  if (size === 4) return isSigned ? new Int32Array(buffer) : new Uint32Array(buffer);
  const longs = new BigInt64Array(buffer);
  const doubles = new Float64Array(longs.length);
  for (let at = 0; at < longs.length; at++) doubles[at] = Number(longs[at]);
  return doubles;
}

/** Where each of the slice's values starts, and where the last ends. */
export async function offsetsOf(slice: Slice, size: number): Promise<Numbers> {
  const wider = { ...slice, count: slice.count + 1, validity: undefined };
  const offsets = numbersOf(await valuesAt(slice.array.buffers[0], wider, size), size);
  for (let at = 0, last = 0; at < offsets.length; last = offsets[at++]) {
    if (offsets[at] < last) throw new Error("its offsets run backwards");
  }
  return offsets;
}
