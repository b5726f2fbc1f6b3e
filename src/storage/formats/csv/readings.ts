// One way to read a CSV file's head from top to bottom, and how good a table that makes.
import { isValue, kindsOf } from "../../portable/tables/cell-kinds";
import { usualWidth } from "../../portable/tables/grid";
import { commentMarkOf } from "../../portable/tables/preamble";
import { findTable, type TableStart } from "../../portable/tables/table-start";
import type { CsvOptions } from "./descriptor";
import { type Head, rowsAfterComments, type SampleRow } from "./head";
import type { Dialect } from "./portable/cursor";

export interface Reading {
  dialect: Dialect;
  /** The head's first rows, in which `table` has its places. */
  rows: SampleRow[];
  table: TableStart;
  /** The table's own among them: no blank ones, and no comments. */
  tableRows: SampleRow[];
  /** Their usual number of cells. */
  width: number;
  /** The share of them that have that number. It is 0 where the first has only one cell. */
  agreement: number;
  /** From 0 to 1. */
  score: number;
}

const JUDGED_ROWS = 200;
const TYPED_ROWS = 30;

/** What is left in a cell without quotes when the wrong separator was taken, and what a row with that is worth. */
const LEFTOVERS: [RegExp, number][] = [
  // eslint-disable-next-line no-control-regex -- Ctrl-A is Hive's separator.
  [/[^\t][\t\x01][^]/, 0],
  [/[;|,]"|"[;|,]|^ *"[^"]*$|^[^"]*\D"$/, 0.2],
  [/[;|](?! )|\D,\S|,[^\d ]/, 0.5],
  [/[;|]/, 0.6],
  [/,/, 0.85],
];

function cleanlinessOf({ cells, quoted }: SampleRow): number {
  const kinds = kindsOf(cells);
  const bare = cells.filter((_, index) => kinds[index] === "text" && !quoted.includes(index));
  return LEFTOVERS.find(([pattern]) => bare.some((cell) => pattern.test(cell)))?.[1] ?? 1;
}

const meanOf = <T>(items: T[], value: (item: T) => number): number =>
  items.reduce((sum, item) => sum + value(item), 0) / (items.length || 1);

/** Even rows count most, then cells with no separator left in them, then cells that hold values. */
function scoreOf(rows: SampleRow[], width: number, table: TableStart, titles: number): number {
  // A row that is a cell short or long still shows the separator.
  const evenness = meanOf(rows, ({ cells, fault }) =>
    cells.length === 1 ? 0 : (cells.length === width ? 1 : 0.5) * (fault ? 0.5 : 1),
  );
  const first = rows.slice(0, TYPED_ROWS);
  const typed = meanOf(first.slice(table.headerRows), ({ cells }) =>
    meanOf(kindsOf(cells), (kind) => Number(isValue(kind))),
  );
  const explained = 1 - Math.min(0.3, (0.5 * titles) / (rows.length + titles)) - Math.min(titles, 1) * 0.01;
  const headerFits = rows[0].cells.length === width || table.hasRowNames;
  return evenness * explained * (headerFits ? 1 : 0.8) * (0.5 + 0.35 * meanOf(first, cleanlinessOf) + 0.15 * typed);
}

export function readingOf(head: Head, dialect: Dialect, { header, skipLines, nullValues }: CsvOptions): Reading {
  const rows = rowsAfterComments(head, dialect, JUDGED_ROWS);
  const table = findTable(
    rows.map(({ cells }) => cells),
    { header, nullValues, isAtTop: skipLines !== undefined },
  );
  const filled = rows.slice(table.start).filter(({ cells }) => cells.length > 0);
  const isComment = ({ cells }: SampleRow): boolean => cells.length !== table.names.length && !!commentMarkOf(cells[0]);
  const tableRows = filled.filter((row, index) => index === 0 || !isComment(row));
  const width = usualWidth(tableRows.map(({ cells }) => cells));
  const reading = { dialect, rows, table, tableRows, width, agreement: 0, score: 0 };
  if (tableRows.length === 0 || (tableRows[0].cells.length === 1 && !table.hasRowNames)) return reading;
  const titles = rows.slice(0, table.start).filter(({ cells }) => cells.length > 0 && !commentMarkOf(cells[0])).length;
  const agrees = ({ cells, fault }: SampleRow): boolean =>
    !fault && (cells.length === width || (table.hasRowNames && cells === tableRows[0].cells));
  const agreement = width > 1 ? meanOf(tableRows, (row) => Number(agrees(row))) : 0;
  return { ...reading, agreement, score: scoreOf(tableRows, width, table, titles) };
}
