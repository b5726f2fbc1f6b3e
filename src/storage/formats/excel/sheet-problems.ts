// Reports what is amiss in a sheet, each problem with the address of its first case.
import type { Details } from "../../portable/problems/kinds";
import type { Reporter } from "../../portable/problems/problem";
import type { TidiedRow } from "../../portable/problems/tidying";
import type { CellProblems } from "../../portable/tables/typed-columns";
import { addressOf } from "./addresses";

export class SheetProblems implements CellProblems {
  /** The column that `note` is about, or nothing for the whole row. */
  column: number | undefined;
  readonly #sheet: string;
  readonly #report: Reporter;
  readonly #deeds = new Map<string, Set<string>>();

  constructor(sheet: string, report: Reporter) {
    this.#sheet = sheet;
    this.#report = report;
  }

  static unheard(): SheetProblems {
    return new SheetProblems("", () => {});
  }

  note(row: number, details: Details): void {
    this.noteAt(row, this.column, details);
  }

  noteAt(row: number, column: number | undefined, details: Details, count = 1): void {
    const place = column === undefined ? `row ${row}` : `cell ${addressOf(row, column)}`;
    this.#report({ ...details, count, address: `sheet ${JSON.stringify(this.#sheet)} ${place}` });
  }

  tidied(column: string, deed: string): void {
    const columns = this.#deeds.get(deed) ?? new Set();
    if (columns.has(column)) return;
    this.#deeds.set(deed, columns.add(column));
    this.#report({ kind: "tidied", cells: { [deed]: [column] } });
  }

  tidiedRows(kind: TidiedRow, count: number): void {
    this.#report({ kind: "tidied", rows: { [kind]: count } });
  }
}
