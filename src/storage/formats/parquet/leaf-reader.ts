// A place in the pages of one leaf. A flat column is taken from it many rows at a time, and a nested one entry by entry.
import { cellsOf } from "../../portable/tables/batch-rows";
import type { Vector } from "../../portable/tables/column-batch";
import { countOf } from "./encodings";
import { type LeafChunk, type Page, readPages } from "./pages";
import type { Leaf } from "./schema";
import { Scratch } from "./scratch";
import type { Selection } from "./selection";
import { type Reading, vectorOf } from "./vectors";

const NO_PAGE: Page = { count: 0, values: { words: new Int32Array(), size: 1 } };
/** How many values of a nested column are converted at once. */
const READY_VALUES = 1024;

/** Gives each row of a flat column the index of its value, counting from `first`, or -1. Returns the next index. */
function spread(levels: Int32Array, first: number, selection: Int32Array, validity: Uint8Array): number {
  let value = first;
  for (let row = 0; row < levels.length; row++) {
    // A level is 0 or 1. Nulls come at random, so arithmetic is faster here than a branch.
    const level = levels[row];
    validity[row >> 3] |= level << (row & 7);
    selection[row] = value | (level - 1);
    value += level;
  }
  return value;
}

function lookUp(selection: Int32Array, indices: Int32Array): void {
  for (let row = 0; row < selection.length; row++) if (selection[row] >= 0) selection[row] = indices[selection[row]];
}

export class LeafReader {
  readonly leaf: Leaf;
  readonly #pages: Iterator<Page, undefined>;
  readonly #reading: Reading;
  readonly #selection = new Scratch();
  #page = NO_PAGE;
  /** How many of the page's entries have been passed, and how many of its values converted. */
  #entry = 0;
  #converted = 0;
  #ready: unknown[] = [];
  #used = 0;

  constructor(chunk: LeafChunk, reading: Reading) {
    this.leaf = chunk.leaf;
    this.#pages = readPages(chunk);
    this.#reading = reading;
  }

  /** The entries left in the page, which is the next one if need be. It is 0 only at the end. */
  left(): number {
    if (this.#entry === this.#page.count) {
      this.#page = this.#pages.next().value ?? NO_PAGE;
      this.#entry = this.#converted = 0;
    }
    return this.#page.count - this.#entry;
  }

  #nextValues(count: number): Selection {
    const start = this.#converted;
    this.#converted += count;
    return this.#page.indices?.subarray(start, start + count) ?? { start, count };
  }

  /** For a flat column: so many rows, which the page has to have left. */
  take(count: number): Vector {
    const page = this.#page;
    const { levels, indices } = page;
    const start = this.#entry;
    this.#entry += count;
    if (!levels) return vectorOf(page, this.#nextValues(count), this.leaf, this.#reading);
    const validity = new Uint8Array(Math.ceil(count / 8));
    const selection = this.#selection.words(count);
    this.#converted = spread(levels.subarray(start, start + count), this.#converted, selection, validity);
    if (indices) lookUp(selection, indices);
    return { ...vectorOf(page, selection, this.leaf, this.#reading), validity };
  }

  /** The next entry's definition level. */
  level(): number {
    if (this.left() === 0) throw new Error(`the column "${this.leaf.path.join(".")}" lacks some of its values`);
    return this.#page.levels?.[this.#entry] ?? this.leaf.level;
  }

  /** The next entry's repetition level, which is 0 where a row starts and at the end. */
  depth(): number {
    return this.left() === 0 ? 0 : (this.#page.depths?.[this.#entry] ?? 0);
  }

  /** Passes an entry, and gives its value if it has one. */
  next(): unknown {
    const hasValue = this.level() === this.leaf.level;
    this.#entry++;
    if (!hasValue) return null;
    if (this.#used === this.#ready.length) {
      const page = this.#page;
      const count = Math.min(READY_VALUES, (page.indices?.length ?? countOf(page.values)) - this.#converted);
      this.#ready = cellsOf(vectorOf(page, this.#nextValues(count), this.leaf, this.#reading), count);
      this.#used = 0;
    }
    return this.#ready[this.#used++];
  }
}
