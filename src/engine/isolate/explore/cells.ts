// The cells of one column in a block of rows. They are tallied in a few tight loops over typed arrays, and only those
// that are kept become strings or dates.
import { BOOLEAN, type ColumnTally, DATE, type HashedCells, STRING } from "./column-tally";
import { fingerprint, ofNumbers, ofTexts, TIME_SEED, words } from "./fingerprint";

/** Where the cells are tallied. */
export interface Block {
  /** The number of its first row in the partition. */
  row: number;
  /** The two words of each row's fingerprint. */
  prints: Int32Array;
}

export class Cells implements HashedCells {
  count = 0;
  readonly rows: Int32Array;
  readonly hashes: Int32Array;
  /** Numbers, dates as milliseconds, or booleans as 0 and 1. */
  readonly numbers: Float64Array;
  /** Where each text starts and ends. */
  readonly bounds: Int32Array;
  #type = STRING;
  #text = "";

  constructor(room: number) {
    this.rows = new Int32Array(room);
    this.hashes = new Int32Array(2 * room);
    this.numbers = new Float64Array(room);
    this.bounds = new Int32Array(this.numbers.buffer);
  }

  valueAt(cell: number): unknown {
    if (this.#type === STRING) return this.#text.slice(this.bounds[2 * cell], this.bounds[2 * cell + 1]);
    const number = this.numbers[cell];
    return this.#type === DATE ? new Date(number) : this.#type === BOOLEAN ? number !== 0 : number;
  }

  /** Adds the numbers to `sum` one by one, so that it is rounded as it would be row by row. */
  addedTo(sum: number): number {
    const { numbers, count } = this;
    for (let cell = 0; cell < count; cell++) sum += numbers[cell];
    return sum;
  }

  /** Leaves the sum to the caller. */
  tallyNumbers(column: ColumnTally, type: number, block: Block): void {
    ofNumbers(this.numbers, this.count, type === DATE ? TIME_SEED : 0, this.hashes);
    if (this.#tally(column, type, block)) column.extents[type].widenByNumbers(this.numbers, this.count);
  }

  tallyBooleans(column: ColumnTally, block: Block): void {
    const { numbers, hashes, count } = this;
    const both = new Int32Array(4);
    for (const value of [false, true]) {
      fingerprint(value);
      both.set(words, value ? 2 : 0);
    }
    for (let at = 0; at < 2 * count; at++) hashes[at] = both[(numbers[at >> 1] === 0 ? 0 : 2) + (at & 1)];
    this.#tally(column, BOOLEAN, block);
  }

  tallyTexts(column: ColumnTally, text: string, block: Block): void {
    ofTexts(text, this.bounds, this.count, this.hashes);
    this.tallyHashedTexts(column, text, block);
  }

  /** For texts whose `hashes` are in place. */
  tallyHashedTexts(column: ColumnTally, text: string, block: Block): void {
    this.#text = text;
    if (this.#tally(column, STRING, block)) column.extents[STRING].widenByTexts(text, this.bounds, this.count);
  }

  /** Says whether the extent may have to widen. */
  #tally(column: ColumnTally, type: number, { row, prints }: Block): boolean {
    this.#type = type;
    return this.count > 0 && column.addCells(this, type, row, prints);
  }
}
