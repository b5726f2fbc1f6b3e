// Where the cells of some rows end, as `../find-cells.wat` has found in their bytes. With marks, a cursor searches for
// nothing. They cover whole rows from the start of a text, and may stop before its end.

/** One for each cell: the index of the separator or line end after it, above four bits of flags. */
export type CellMarks = Int32Array;

export const IS_QUOTED = 1;
export const HAS_ESCAPES = 2;
export const HAS_LINE_ENDS = 4;
export const ENDS_ROW = 8;

export const endOfMarked = (mark: number): number => mark >> 4;
