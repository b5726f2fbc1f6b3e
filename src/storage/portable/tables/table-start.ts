// Where a grid's table starts, and which of its rows name the columns.
import { type GridRow, isBlank, isEmpty, textOf } from "./grid";
import { countHeaderRows, countUnitRows, joinedNames, lacksFirstName, namesOf, saysHeader, votesOn } from "./header";
import { countPreamble, LOOKED_AT } from "./preamble";

export { nameless, namesOf } from "./header";

/** What the user has said. The rest is guessed. */
export interface GivenStart {
  /** Whether the table starts at the grid's first row that is not empty, so that no title is looked for. */
  isAtTop?: boolean;
  header?: boolean | string[];
  /** How many rows the header has, as merged cells show. */
  headerRows?: number;
  nullValues?: string[];
}

/** Places are indexes of the grid's rows, empty ones included. */
export interface TableStart {
  /** Of the table's first row. */
  start: number;
  /** Whether any row above that is not empty. */
  hasTitle: boolean;
  /** How many rows make the names: none, one or more. */
  headerRows: number;
  /** Of the first row after the header. */
  body: number;
  /** How many rows from there on hold units or rules. `tidy` leaves them out. */
  unitRows: number;
  /** Unique, and one for each column. */
  names: string[];
  /** Whether the header could as well be data. */
  isDoubtful: boolean;
  /** Whether the cells show that there is a header, or that there is none. Otherwise one is only assumed. */
  isEvident: boolean;
  /** Whether the header has no name for the first column, so that `names` start with `_c0`. */
  hasRowNames: boolean;
}

/** A separator at the end of every row makes no column. */
const withoutEmptyEnd = (names: string[], below: GridRow[]): string[] =>
  names.length > 1 && names.at(-1) === "" && below.every((row) => isEmpty(row[names.length - 1]))
    ? names.slice(0, -1)
    : names;

/** `grid` is the first rows, up to a few hundred. */
export function findTable(grid: GridRow[], given: GivenStart = {}): TableStart {
  // The rows are copied, since their kinds are kept and a caller may change a row between two calls.
  const placed = grid.map((cells, index) => ({ cells: [...cells], index })).filter(({ cells }) => !isBlank(cells));
  const skipped = given.isAtTop ? 0 : countPreamble(placed, given.header !== false);
  const [first = [], ...rest] = placed.slice(skipped).map(({ cells }) => cells);
  const near = rest.slice(0, LOOKED_AT);
  const height = given.header === undefined ? countHeaderRows([first, ...near]) : 1;
  const hasRowNames = given.header !== false && !Array.isArray(given.header) && lacksFirstName(first, near);
  const votes = votesOn(hasRowNames ? ["", ...first] : first, near.slice(countUnitRows(near)), given.nullValues);
  const hasHeader = given.header === undefined ? height > 1 || saysHeader(votes) : given.header === true;

  const start = placed[skipped]?.index ?? 0;
  const headerRows = hasHeader ? (given.headerRows ?? height) : 0;
  const body = hasHeader ? (placed[skipped + headerRows - 1]?.index ?? start) + 1 : start;
  const below = rest.slice(Math.max(0, headerRows - 1));
  const units = hasHeader && String(below[0]) !== String(first) ? countUnitRows(below.slice(0, LOOKED_AT)) : 0;
  const written = headerRows > 1 ? joinedNames([first, ...rest.slice(0, headerRows - 1)]) : Array.from(first, textOf);
  const own = hasHeader ? withoutEmptyEnd(hasRowNames ? ["", ...written] : written, below) : written.map(() => "");
  return {
    start,
    hasTitle: skipped > 0,
    headerRows,
    body,
    unitRows: units > 0 ? placed[skipped + headerRows + units - 1].index + 1 - body : 0,
    names: namesOf(Array.isArray(given.header) ? given.header : own),
    isDoubtful: given.header === undefined && height === 1 && votes.header > 0 && votes.data > 0,
    isEvident: height > 1 || votes.header + votes.data + votes.recurring > 0,
    hasRowNames: hasHeader && hasRowNames,
  };
}
