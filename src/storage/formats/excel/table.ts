// Where a sheet's table stands, and what its columns are called. The rules are those for CSV, and merged cells.
import { type GridCell, type GridRow, isBlank, isEmpty } from "../../portable/tables/grid";
import { findTable, type GivenStart } from "../../portable/tables/table-start";
import { type Area, areaOf } from "./addresses";
import type { ExcelOptions } from "./descriptor";
import { mergesOf } from "./merges";
import type { SheetRow } from "./sheet-rows";
import type { SheetHead } from "./sheets";
import type { Workbook } from "./workbook";
import type { Attributes } from "./xml";

/** Rows have the sheet's numbers. */
export interface SheetTable {
  head: SheetHead;
  names: string[];
  /** The column of the first name. */
  left: number;
  top: number;
  hasTitle: boolean;
  headerRows: number;
  /** Whether the header could as well be data. */
  isDoubtful: boolean;
  /** The header's first row, as it is written. */
  written: GridRow;
  /** The last row of the header, and the last of the units below it. */
  headerEnd: number;
  unitsEnd: number;
}

/** Rows as a CSV file saved from the sheet would have them, but without the empty columns at either side. */
interface Grid {
  cells: GridCell[][];
  numbers: number[];
  left: number;
}

const JUDGED_ROWS = 500;
/** More empty rows together than this say nothing more about a table's shape. */
const LONGEST_GAP = 3;
const TALLEST_HEADER = 4;

/** With empty rows where the numbers leave some out. */
export const rowsWithGaps = (rows: SheetRow[]): SheetRow[] =>
  rows.flatMap((row, at) => {
    const next = (rows[at - 1]?.number ?? row.number) + 1;
    const length = Math.min(row.number - next, LONGEST_GAP);
    return [...Array.from({ length }, (_, more) => ({ number: next + more, cells: [] })), row];
  });

function gridOf(rows: SheetRow[]): Grid {
  let left = Infinity;
  let right = 0;
  for (const { cells, flaws } of rows) {
    const filled = [...cells.keys()].filter((column) => !isEmpty(cells[column]) || flaws?.has(column));
    left = Math.min(left, filled[0] ?? left);
    right = Math.max(right, (filled.at(-1) ?? -1) + 1);
  }
  const judged = rowsWithGaps(rows).slice(0, JUDGED_ROWS);
  const inColumns = ({ cells }: SheetRow): GridCell[] =>
    Array.from({ length: right - left }, (_, at) => cells[left + at]);
  return { cells: judged.map(inColumns), numbers: judged.map(({ number }) => number), left: Math.min(left, right) };
}

/** Whether the first row is one cell that is merged over all the columns. */
const hasBanner = ({ cells, numbers, left }: Grid, merges: Area[]): boolean =>
  cells.length > 2 &&
  merges.some((merge) => merge.top === numbers[0] && merge.left <= left && merge.right >= left + cells[0].length - 1);

/** Gives a heading to each column that it is merged over, and says how many rows the header has. */
function spreadHeadings({ cells, numbers: [top], left }: Grid, merges: Area[], headerRows: number): number {
  const first = merges.filter((merge) => merge.top === top && merge.bottom < top + TALLEST_HEADER);
  // A name that is merged downwards stands beside a heading over several names.
  const height = first.reduce((most, { bottom }) => Math.max(most, bottom - top + 1), headerRows);
  for (const merge of merges) {
    const row = merge.top < top + height && merge.left >= left ? cells[merge.top - top] : undefined;
    row?.fill(row[merge.left - left], merge.left - left, merge.right - left + 1);
  }
  return Math.max(headerRows, cells.slice(0, height).filter((row) => !isBlank(row)).length);
}

/** A title may stand further left or right than its table, so the grid is made again without it. */
const gridFrom = ({ rows }: SheetHead, top: number): Grid => gridOf(rows.filter(({ number }) => number >= top));

/** The header row of a range that is formatted as a table, if that is the sheet's only one and clearly its main part. */
async function declaredTop({ parts }: Workbook, head: SheetHead): Promise<number | undefined> {
  const [table, ...others] = (await parts.relationshipsOf(head.sheet.part, true)).filter(
    ({ type }) => type === "table",
  );
  if (!table || others.length > 0 || !parts.has(table.part)) return undefined;
  let declared: Attributes = {};
  await parts.parse(table.part, { open: (name, attributes) => void (name === "table" && (declared = attributes())) });
  const { top, bottom, left, right } = areaOf(declared.ref ?? "");
  const grid = gridFrom(head, top);
  const isAbove = ({ number }: SheetRow): boolean => number < top;
  const fits = grid.numbers[0] === top && grid.left >= left && grid.left + grid.cells[0].length <= right + 1;
  return fits && declared.headerRowCount !== "0" && head.rows.filter(isAbove).length <= bottom - top ? top : undefined;
}

export async function tableOf(book: Workbook, head: SheetHead, options: ExcelOptions): Promise<SheetTable> {
  const { nullValues, skipLines } = options;
  const declared = skipLines === undefined ? await declaredTop(book, head) : undefined;
  const header = options.header ?? (declared === undefined ? undefined : true);
  const atTop: GivenStart = { header, nullValues, isAtTop: true };
  const whole = gridOf(head.rows);
  let grid = gridFrom(
    head,
    declared ?? whole.numbers[findTable(whole.cells, { ...atTop, isAtTop: skipLines !== undefined }).start],
  );
  let found = findTable(grid.cells, atTop);
  // Merges take a pass over the whole sheet, and can matter only where the header has a gap.
  const hasGap = (): boolean => grid.cells.slice(0, found.headerRows).some((row) => row.some(isEmpty));
  const merges = hasGap() ? await mergesOf(book.parts, head.sheet.part) : [];
  for (let count = 0; count < TALLEST_HEADER && skipLines === undefined && hasBanner(grid, merges); count++) {
    grid = gridFrom(head, grid.numbers[0] + 1);
    found = findTable(grid.cells, atTop);
  }
  const written = [...(grid.cells[0] ?? [])];
  if (hasGap()) {
    const headerRows = spreadHeadings(grid, merges, found.headerRows);
    const isDoubtful = found.isDoubtful && headerRows === found.headerRows;
    found = { ...findTable(grid.cells, { ...atTop, header: true, headerRows }), isDoubtful };
  }
  const { names, headerRows, isDoubtful, body, unitRows } = found;
  const {
    left,
    numbers: [top = 1],
  } = grid;
  const [headerEnd, unitsEnd] = [body, body + unitRows].map((count) => grid.numbers[count - 1] ?? top - 1);
  const hasTitle = top > whole.numbers[0];
  return { head, names, left, top, hasTitle, headerRows, isDoubtful, written, headerEnd, unitsEnd };
}
