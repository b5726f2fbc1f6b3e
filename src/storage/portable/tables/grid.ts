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
