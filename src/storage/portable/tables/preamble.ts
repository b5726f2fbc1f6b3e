// Which of a grid's first rows stand above its table: a title, comments, or lines such as `Account,1234`.
import { isValue, kindsOf, looksOf } from "./cell-kinds";
import { filledIn, type GridRow, isRule, isSentence, textOf, usualWidth } from "./grid";
import { areOneHeader, countUnitRows, lacksFirstName, saysHeader, votesOn } from "./header";

/** A row that is not empty. */
export interface PlacedRow {
  cells: GridRow;
  /** Among all of the grid's rows. */
  index: number;
}

/** The table starts within this many rows, besides comments. */
const LONGEST_PREAMBLE = 100;

/** A row is held against this many below it. */
export const LOOKED_AT = 40;

/** The mark that a text starts with, if it is one that comments have. */
export const commentMarkOf = (text: string): string | undefined => /^(?:#|\/\/|%|-- )/.exec(text)?.[0].trim();

const cellsOf = (rows: PlacedRow[]): GridRow[] => rows.map(({ cells }) => cells);

/** The rows that the one at `at` is held against, without any of units. */
function rowsBelow(rows: PlacedRow[], at: number): GridRow[] {
  const below = cellsOf(rows.slice(at + 1, at + 1 + LOOKED_AT));
  return below.slice(countUnitRows(below));
}

/** How many rows at the top are comments. The last may be the header, and `#1` or `#ff0000` may be data. */
function countComments(rows: PlacedRow[]): number {
  const count = rows.findIndex(({ cells }) => !commentMarkOf(textOf(cells[0])));
  if (count <= 0) return 0;
  const plain = cellsOf(rows.slice(count, count + LOOKED_AT));
  const width = usualWidth(plain);
  const isSpaced = ({ cells }: PlacedRow): boolean => /^(#+|\/\/|%+|--)(\s|$)/.test(textOf(cells[0]));
  const fits = (row: PlacedRow): boolean =>
    width === 1
      ? !isSpaced(row)
      : row.cells.length === width && filledIn(row.cells) * 2 > filledIn(plain[0]) && filledIn(row.cells) > 1;
  const marked = rows.slice(0, count);
  if (!fits(marked[count - 1])) return count;
  // Above a row that is a header for certain, it is a comment that happens to have as many cells.
  const next = votesOn(plain[0], rowsBelow(rows, count));
  if (next.header > next.data && !/^#$/.test(textOf(marked[count - 1].cells[0]))) return count;
  const last = votesOn(marked[count - 1].cells, plain);
  if (last.data === 0 && (count === 1 || last.header > 0 || !isSpaced(marked[count - 1]))) {
    return last.header > 0 || marked.some((row) => !fits(row)) ? count - 1 : 0;
  }
  return marked.findLastIndex((row) => !fits(row) || isSpaced(row)) + 1;
}

/** Whether the rows would do as a table of their own: a header above some column of values. */
function isTable([first, ...rest]: GridRow[]): boolean {
  const even = rest.filter(({ length }) => length === first.length);
  const looks = looksOf(even, first.length);
  return even.length > 0 && even.length * 2 > rest.length && looks.some(({ kind, isPure }) => isPure && isValue(kind));
}

/** A row that may start the table, and the rows around it. */
interface Candidate {
  row: GridRow;
  /** Those above it that have several cells, and are not comments, rules or sentences. */
  filled: GridRow[];
  /** Those above it with no empty row in between. */
  adjoining: GridRow[];
  below: GridRow[];
  /** How many rows there are from it on. */
  height: number;
}

function candidateAt(rows: PlacedRow[], at: number): Candidate {
  const row = rows[at].cells;
  const above = cellsOf(rows.slice(0, at));
  const lastGap = rows.findLastIndex(({ index }, each) => each <= at && each > 0 && index > rows[each - 1].index + 1);
  const isPlain = (other: GridRow): boolean =>
    filledIn(other) === 1 ||
    isRule(other) ||
    !!commentMarkOf(textOf(other[0])) ||
    (isSentence(other) && !isSentence(row));
  return {
    row,
    filled: above.filter((other) => !isPlain(other)),
    adjoining: above.slice(Math.max(0, lastGap)),
    below: rowsBelow(rows, at),
    height: rows.length - at,
  };
}

/** Whether the rows above are a table in their own right, which is not to be passed over for a later one. */
function followsTable({ row, filled, height }: Candidate): boolean {
  const wide = filled.filter((other) => filledIn(other) > 2);
  if (wide.length > 3 || (wide.length > 1 && wide.some((other) => filledIn(other) >= filledIn(row)))) return true;
  return filled.length > Math.max(20, height) || (filled.length > Math.max(3, height) && isTable(filled));
}

/** Whether a row above one that is a header for certain can be part of a preamble. */
function mayPrecedeHeader(other: GridRow, { row, filled, adjoining, below }: Candidate): boolean {
  const standsApart = !adjoining.includes(other);
  // `time,,wind` is no title for the units below it.
  if (filledIn(other) < filledIn(row)) {
    return (
      standsApart ||
      countUnitRows([row, ...below]) === 0 ||
      filledIn(other) * 2 <= filledIn(row) ||
      filledIn(other) === 2
    );
  }
  if (other.length !== row.length) return standsApart || other.length > row.length;
  return standsApart && filled.length > 1 && !isTable(filled);
}

/** Whether the table starts there, and all the rows before are not part of it. */
function startsTable(candidate: Candidate): boolean {
  const { row, filled, adjoining, below } = candidate;
  const previous = adjoining.at(-1);
  const width = usualWidth(below);
  const isAsFull = (other: GridRow): boolean =>
    other.length === row.length && filledIn(other) >= filledIn(row) && !isRule(other);
  if (filledIn(row) < 2 || isRule(row) || below.length === 0 || adjoining.some(isAsFull) || followsTable(candidate)) {
    return false;
  }
  const votes = votesOn(row, below);
  if (!saysHeader(votes)) {
    // Only a plain title stands above data: anything more may be its header. And `1,200.50` is one cell, not two.
    const mayBeHeader = filled.length > 0 || (previous !== undefined && lacksFirstName(previous, [row, ...below]));
    return !mayBeHeader && row.length === width && below.length > 1 && !/^-?\d{1,3}(,\d{3})+(\.\d+)?$/.test(row.join());
  }
  if (votes.header === 0) {
    const isShort = (other: GridRow): boolean =>
      filledIn(other) * 2 < filledIn(row) || (filledIn(other) < filledIn(row) && !adjoining.includes(other));
    return row.length === width && !kindsOf(row).some(isValue) && filled.every(isShort);
  }
  const fitsBelow = Math.abs(row.length - width) <= 1 || below.filter(({ length }) => length === row.length).length > 1;
  if (!fitsBelow || votes.data >= votes.header || (previous && areOneHeader(previous, row, below))) return false;
  return filled.every((other) => mayPrecedeHeader(other, candidate));
}

/** How many of the rows stand above the table. Where several rows could start it, the lowest does. */
export function countPreamble(all: PlacedRow[], hasHeader = true): number {
  const comments = countComments(all);
  if (!hasHeader) return comments;
  const rows = all.slice(comments);
  let start = 0;
  for (let at = 1, fullest = 0; at < Math.min(rows.length, LONGEST_PREAMBLE); at++) {
    const { cells, index } = rows[at - 1];
    fullest = index + 1 < rows[at].index ? 0 : Math.max(fullest, filledIn(cells));
    const standsOut = filledIn(rows[at].cells) > fullest || rows[at].cells.length !== cells.length || isRule(cells);
    if (standsOut && startsTable(candidateAt(rows, at))) start = at;
  }
  return comments + start;
}
