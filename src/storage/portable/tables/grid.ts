// A sheet or a file as rows of cells, before it is known which of them are the table.

/** Text as a file has it, or a spreadsheet's typed value. */
export type GridCell = string | number | bigint | boolean | Date | null | undefined;

/** Rows may differ in length, and an empty one may have no cells. */
export type GridRow = readonly GridCell[];

/** Trimmed. */
export const textOf = (cell: GridCell): string =>
  cell instanceof Date ? (cell.toJSON() ?? "").replace("T00:00:00.000Z", "") : String(cell ?? "").trim();

export const isEmpty = (cell: GridCell): boolean => (typeof cell === "string" ? cell.trim() === "" : cell == null);

export const isBlank = (row: GridRow): boolean => row.every(isEmpty);

/** A line of dashes or the like, as printed tables have under their header. */
export const isRule = (row: GridRow): boolean =>
  row.every((cell) => /^[-=_─━═+|: ]*$/.test(textOf(cell))) && row.some((cell) => /[-=_─━═]{3}/.test(textOf(cell)));

/** The commonest length of the rows. Of equally common ones, that of the earliest row with several cells. */
export function usualWidth(rows: GridRow[]): number {
  const weights = new Map<number, number>();
  for (const { length } of rows) weights.set(length, (weights.get(length) ?? 0) + (length > 1 ? 1 : 0.9));
  return [...weights].reduce((best, other) => (other[1] > best[1] ? other : best), [0, 0])[0];
}

/** Commas cut a sentence into cells that start with a space. */
export const isSentence = (row: GridRow): boolean =>
  row.slice(1).every((cell) => typeof cell === "string" && /^( .*)?$/s.test(cell));

/** How many of a row's cells are not empty. */
export const filledIn = (row: GridRow): number =>
  row.reduce((count: number, cell) => count + Number(!isEmpty(cell)), 0);
