// Rows that stand in or below a table and are not its data.
import { type GridRow, isBlank, textOf } from "./grid";

export type Aside = "units" | "total" | "note" | "rule" | "empty";

/** What a table's rows of data are like. It is plain data, which can travel to a task. */
export interface TableProfile {
  width: number;
}

/** A footer has at most this many rows that are not empty. */
export const LONGEST_FOOTER = 50;

/** `body` is the first rows after the header and any units. `isWhole` says that the grid has no more. */
export function profileOf(_body: GridRow[], width: number, _isWhole: boolean): TableProfile {
  return { width };
}

/** What a row is wherever it stands, or nothing for data. */
export function asideOf(row: GridRow, _profile: TableProfile): Aside | undefined {
  if (isBlank(row)) return "empty";
  return row.every((cell) => /^([-=_]{3,})?$/.test(textOf(cell))) ? "rule" : undefined;
}

/** If not, neither this row nor any above it is in the footer. So a stream holds back only rows that may be. */
export const mayBeFooter = (row: GridRow, profile: TableProfile): boolean => asideOf(row, profile) !== undefined;

/** `last` are the rows at the grid's end that may be its footer. Says what each of those is that are: the last few. */
export function findFooter(last: GridRow[], profile: TableProfile): Aside[] {
  return last
    .slice(last.findLastIndex((row) => !mayBeFooter(row, profile)) + 1)
    .flatMap((row) => asideOf(row, profile) ?? []);
}
