// Which of a sheet's rows are its table's data: not the header or the footer, and under tidy no totals, notes or units.
import { noticeOfRow, type TidiedRow } from "../../portable/problems/tidying";
import {
  type Aside,
  asideOf,
  findFooter,
  LONGEST_FOOTER,
  mayBeFooter,
  mayStartAside,
  profileOf,
  type TableProfile,
} from "../../portable/tables/asides";
import { type GridRow, isBlank, isEmpty, isRule, textOf } from "../../portable/tables/grid";
import type { ExcelOptions } from "./descriptor";
import type { SheetProblems } from "./sheet-problems";
import type { SheetRow } from "./sheet-rows";
import { rowsWithGaps, type SheetTable } from "./table";

/** A longer text is no note, and its row is not held back as one. */
const LONGEST_NOTE = 8 * 1024;

/** Takes a sheet's rows in order, and gives back those that are known by then to be records. */
export class Body {
  readonly #table: SheetTable;
  readonly #options: ExcelOptions;
  readonly #problems: SheetProblems;
  readonly #profile: TableProfile;
  /** The number of the last row that was given back or left out, once the data has started. */
  #previous: number | undefined;
  /** Rows that may yet turn out to be the footer. */
  readonly #held: SheetRow[] = [];

  constructor(table: SheetTable, options: ExcelOptions, problems: SheetProblems) {
    this.#table = table;
    this.#options = options;
    this.#problems = problems;
    const { head, names, unitsEnd } = table;
    const body = rowsWithGaps(head.rows.filter(({ number }) => number > unitsEnd));
    this.#profile = profileOf(
      body.map((row) => this.#cellsOf(row)),
      names.length,
      head.isWhole,
    );
  }

  /** Those in the table's columns. */
  #cellsOf({ cells }: SheetRow): GridRow {
    const { left, names } = this.#table;
    return names.map((_, index) => cells[left + index]);
  }

  /** What a row is wherever it stands, or nothing for data. An ordinary row costs a look at its first cell. */
  #kindOf(row: SheetRow): TidiedRow | undefined {
    const { unitsEnd, written, headerRows, left } = this.#table;
    if (row.number <= unitsEnd) return isRule(this.#cellsOf(row)) ? "rule" : "units";
    const repeats = (name: GridRow[0], index: number): boolean => textOf(row.cells[left + index]) === textOf(name);
    if (headerRows > 0 && written.length > 1 && row.cells[left] === written[0] && written.every(repeats)) {
      return "header";
    }
    const first = row.cells[left];
    const isSuspect = isEmpty(first) || (typeof first === "string" && mayStartAside(first, 0));
    return isSuspect || this.#profile.labelled === "totals" ? asideOf(this.#cellsOf(row), this.#profile) : undefined;
  }

  #tell(kind: TidiedRow, number: number, count = 1): void {
    if (this.#options.tidy) this.#problems.tidiedRows(kind, count);
    else this.#problems.noteAt(number, undefined, noticeOfRow(kind), count);
  }

  *#release(row: SheetRow, inFooter?: Aside): Generator<SheetRow> {
    const { tidy } = this.#options;
    const start = (this.#previous ?? row.number) + 1;
    if (row.number > this.#table.unitsEnd) this.#previous = row.number;
    if (row.number > start && !inFooter && !this.#profile.isSpaced) {
      this.#tell("empty", start, row.number - start);
      for (let number = start; tidy && number < row.number; number++) yield { number, cells: [] };
    }
    const kind = inFooter ?? this.#kindOf(row);
    // It seems empty if it has only formulas with no values, or cells beside the table.
    if (!kind || kind === "empty") return yield row;
    this.#tell(kind, row.number);
    if (!tidy) yield { ...row, isAside: true };
  }

  /** How many of the held rows are above any footer. */
  #countSettled(): number {
    const held = this.#held;
    const { skipFooter } = this.#options;
    if (skipFooter !== undefined) {
      return held.findLastIndex(({ number }) => number <= held[held.length - 1].number - skipFooter) + 1;
    }
    const isData = (row: SheetRow, at: number): boolean =>
      at < held.length - LONGEST_FOOTER ||
      row.cells.some((cell) => typeof cell === "string" && cell.length > LONGEST_NOTE) ||
      !mayBeFooter(this.#cellsOf(row), this.#profile);
    return held.findLastIndex(isData) + 1;
  }

  *add(rows: SheetRow[]): Generator<SheetRow> {
    for (const row of rows) {
      if (row.number > this.#table.headerEnd && (row.flaws || !isBlank(row.cells))) this.#held.push(row);
    }
    for (const row of this.#held.splice(0, this.#countSettled())) yield* this.#release(row);
  }

  /** The sheet has ended. */
  *end(): Generator<SheetRow> {
    if (this.#options.skipFooter !== undefined) return;
    const before = { number: this.#previous ?? Infinity, cells: [] };
    const last = rowsWithGaps([before, ...this.#held]).slice(1);
    const footer = findFooter(
      last.map((row) => this.#cellsOf(row)),
      this.#profile,
    );
    for (const [at, row] of last.entries()) {
      if (this.#held.includes(row)) yield* this.#release(row, footer[at - last.length + footer.length]);
    }
  }
}
