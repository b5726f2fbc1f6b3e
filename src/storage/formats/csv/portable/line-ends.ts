import { type LineEnds, tallyLineEnds } from "../../../portable/tables/lines";
import { type CellMarks, endOfMarked, ENDS_ROW, HAS_LINE_ENDS } from "./cell-marks";

/** How many rows end in the marks, or -1 if a cell has line ends of its own. */
function countRows(marks: CellMarks): number {
  let sum = 0;
  let flags = 0;
  for (let at = 0; at < marks.length; at++) {
    flags |= marks[at];
    sum += marks[at] & ENDS_ROW;
  }
  return (flags & HAS_LINE_ENDS) === 0 ? sum / ENDS_ROW : -1;
}

/** `tallyLineEnds` for a CSV's rows. Where marks cover them and every line ends in LF, it needs no search for each. */
export function tallyCsvLineEnds(csv: string, marks: CellMarks | undefined, ends: LineEnds): void {
  const isCovered = marks !== undefined && endOfMarked(marks.at(-1) ?? 0) === csv.length - 1;
  const rows = isCovered && !csv.includes("\r") ? countRows(marks) : -1;
  if (rows < 0) tallyLineEnds(csv, ends);
  else ends.LF += rows;
}
