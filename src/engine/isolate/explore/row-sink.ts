// Where the rows that a check reads go: into the columns' tallies, and as fingerprints into buckets. A CSV's cells are
// gathered for a block of rows, so that each column is then tallied in a tight loop of its own.
import { type CellSink, type CsvChunk, scanCsv } from "../../../storage/formats/csv/portable/rows";
import type { ParseReport } from "../../../storage/portable/problems/chunk-problems";
import type { ColumnPage } from "../task/column-rows";
import { Cells } from "./cells";
import { type ColumnTally, DATE, NUMBER } from "./column-tally";
import type { PrintBuckets } from "./duplicates";
import { PageTally } from "./page-tally";
import type { TableTally } from "./table-tally";

const BLOCK_CELLS = 8192;

export class RowSink implements CellSink {
  readonly #tally: TableTally;
  readonly #buckets: PrintBuckets | undefined;
  readonly #pages: PageTally;
  readonly #prints = new Int32Array(2 * BLOCK_CELLS);
  #chunk: CsvChunk | undefined;
  #columns: ColumnTally[] = [];
  #cells: Cells[] = [];
  #rows = 0;
  #mostRows = 0;

  constructor(tally: TableTally, buckets: PrintBuckets | undefined) {
    this.#tally = tally;
    this.#buckets = buckets;
    this.#pages = new PageTally(tally);
  }

  page(page: ColumnPage): void {
    const prints = this.#pages.add(page);
    this.#buckets?.add(prints, page.length, this.#tally.records - page.length);
  }

  csv(chunk: CsvChunk): ParseReport {
    this.#chunk = chunk;
    this.#columns = chunk.layout.columns.map(({ name }) => this.#tally.columnNamed(name));
    if (this.#cells.length !== this.#columns.length) {
      const most = (this.#mostRows = Math.ceil(BLOCK_CELLS / this.#columns.length));
      this.#cells = this.#columns.map(() => new Cells(most));
    }
    const report = scanCsv(chunk, this);
    this.#flush();
    return report;
  }

  text(column: number, start: number, end: number): void {
    const cells = this.#cells[column];
    cells.bounds[2 * cells.count] = start;
    cells.bounds[2 * cells.count + 1] = end;
    cells.rows[cells.count++] = this.#rows;
  }

  number(column: number, value: number): void {
    const cells = this.#cells[column];
    cells.numbers[cells.count] = value;
    cells.rows[cells.count++] = this.#rows;
  }

  value(column: number, value: unknown): void {
    if (value !== null) this.#columns[column].add(value, this.#tally.records + this.#rows, this.#prints, this.#rows);
  }

  endRow(): void {
    if (++this.#rows === this.#mostRows) this.#flush();
  }

  row(row: unknown): void {
    const tally = this.#tally;
    if (this.#rows > 0) this.#flush();
    tally.add(row);
    this.#buckets?.add(tally.print, 1, tally.records - 1);
  }

  #flush(): void {
    const { csv, layout } = this.#chunk as CsvChunk;
    const prints = this.#prints;
    const block = { row: this.#tally.records, prints };
    for (const [at, cells] of this.#cells.entries()) {
      const column = this.#columns[at];
      const { type: name } = layout.columns[at];
      const type = name === "date" ? DATE : NUMBER;
      if (name === "string") cells.tallyTexts(column, csv, block);
      else {
        cells.tallyNumbers(column, type, block);
        column.extents[type].sum += cells.addedTo(0);
      }
      cells.count = 0;
    }
    this.#buckets?.add(prints, this.#rows, block.row);
    this.#tally.records += this.#rows;
    prints.fill(0, 0, 2 * this.#rows);
    this.#rows = 0;
  }
}
