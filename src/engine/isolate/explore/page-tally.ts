// Tallies a page that is stored by column, with the same outcome as for its rows, and without making them.
import { cellAt, type OpenVector } from "../../../storage/portable/tables/batch-rows";
import { isValid } from "../../../storage/portable/tables/column-batch";
import type { ColumnPage } from "../task/column-rows";
import { type Block, Cells } from "./cells";
import { type ColumnTally, DATE, NUMBER, STRING } from "./column-tally";
import { ofTexts } from "./fingerprint";
import { discard } from "./sweeper";
import type { TableTally } from "./table-tally";

/** About what a cell takes in its batch and in its open vector. */
const CELL_BYTES = 16;

type TextVector = Extract<OpenVector, { form: "text" }>;

/** Notes the rows that are not null, and returns how many they are. */
function findPresent(validity: Uint8Array | undefined, length: number, rows: Int32Array): number {
  let count = 0;
  for (let row = 0; row < length; row++) if (isValid(validity, row)) rows[count++] = row;
  return count;
}

/** Gives each cell the pair that `from` has at the cell's index. */
function gatherPairs(from: Int32Array, indices: Int32Array, count: number, into: Int32Array): void {
  for (let cell = 0; cell < count; cell++) {
    const at = 2 * indices[cell];
    into[2 * cell] = from[at];
    into[2 * cell + 1] = from[at + 1];
  }
}

/** Moves the values of those rows to the front. */
function compact(values: Float64Array | Int32Array, rows: Int32Array, count: number): void {
  for (let cell = 0; cell < count; cell++) values[cell] = values[rows[cell]];
}

export class PageTally {
  readonly #table: TableTally;
  #cells = new Cells(0);
  #indices = new Int32Array(0);
  #prints = new Int32Array(0);

  constructor(table: TableTally) {
    this.#table = table;
  }

  /** Returns the rows' fingerprints, two words each, which hold until the next page. */
  add({ length, names, vectors }: ColumnPage): Int32Array {
    const table = this.#table;
    if (length > this.#indices.length) {
      this.#cells = new Cells(2 * length);
      this.#indices = new Int32Array(2 * length);
      this.#prints = new Int32Array(4 * length);
    }
    const block = { row: table.records, prints: this.#prints.fill(0, 0, 2 * length) };
    // As in a row, names that are whole numbers come first.
    const byName = Object.fromEntries(names.map((name, at) => [name, vectors[at]]));
    for (const [name, vector] of length > 0 ? Object.entries(byName) : []) this.#addVector(name, vector, length, block);
    table.records += length;
    discard(length * (names.length + 1) * CELL_BYTES);
    return block.prints;
  }

  #addVector(name: string, vector: OpenVector, length: number, block: Block): void {
    const column = this.#table.columnNamed(name);
    const cells = this.#cells;
    if (vector.form === "constant" || (vector.form === "plain" && !ArrayBuffer.isView(vector.values))) {
      return this.#addValues(name, vector, length, block);
    }
    cells.count = findPresent(vector.validity, length, cells.rows);
    if (vector.form === "text") return this.#addTexts(column, vector, length, block);
    cells.numbers.set(vector.values as ArrayLike<number>);
    if (cells.count < length) compact(cells.numbers, cells.rows, cells.count);
    if (vector.form === "boolean") return cells.tallyBooleans(column, block);
    const type = vector.form === "date" ? DATE : NUMBER;
    cells.tallyNumbers(column, type, block);
    column.extents[type].sum = cells.addedTo(column.extents[type].sum);
  }

  #addTexts(column: ColumnTally, { text, bounds, indices }: TextVector, length: number, block: Block): void {
    const cells = this.#cells;
    const { count, rows } = cells;
    const hadOnlyDecimals = column.decimals.count === column.extents[STRING].count;
    if (indices) {
      this.#indices.set(indices);
      if (count < length) compact(this.#indices, rows, count);
    }
    gatherPairs(bounds, indices ? this.#indices : rows, count, cells.bounds);
    if (indices && bounds.length < 2 * count) {
      const hashes = new Int32Array(bounds.length);
      ofTexts(text, bounds, bounds.length / 2, hashes);
      gatherPairs(hashes, this.#indices, count, cells.hashes);
      cells.tallyHashedTexts(column, text, block);
    } else cells.tallyTexts(column, text, block);
    for (let cell = 0; hadOnlyDecimals && cell < count && column.addIfDecimal(cells.valueAt(cell) as string);) cell++;
  }

  /** What has no typed array goes cell by cell. */
  #addValues(name: string, vector: OpenVector, length: number, { row, prints }: Block): void {
    const { nested, partition } = this.#table;
    const column = this.#table.columnNamed(name);
    for (let at = 0; at < length; at++) {
      const value = cellAt(vector, at);
      if (value !== null && value !== undefined) column.add(value, row + at, prints, at);
      if (typeof value === "object") nested?.add(name, value, [partition, row + at]);
    }
  }
}
