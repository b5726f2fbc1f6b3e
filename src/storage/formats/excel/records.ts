// Turns a sheet's rows into objects.
import { shortened } from "../../portable/problems/wording";
import type { Notation } from "../../portable/tables/cells";
import { setField } from "../../portable/tables/data-types";
import { type GridCell, isEmpty, textOf } from "../../portable/tables/grid";
import { nameless } from "../../portable/tables/table-start";
import { type TypedColumn, valueReader } from "../../portable/tables/typed-columns";
import { isNullValue, typeOfValue } from "./column-types";
import { formatted } from "./number-formats";
import type { SheetProblems } from "./sheet-problems";
import type { Flaw, SheetRow } from "./sheet-rows";

export interface SheetColumn {
  name: string;
  /** Its place in the sheet. */
  index: number;
  typed?: TypedColumn;
}

export interface SheetLayout extends Notation {
  /** In the order of the objects' properties. */
  columns: SheetColumn[];
  left: number;
  from1904: boolean;
  /** Whether an empty cell is `""` and an error is its text, where otherwise both are `null`. */
  allText: boolean;
}

type CellReader = (cell: GridCell, row: number) => unknown;

/** Excel shows 15 digits, which hides the error in a sum such as 0.1 + 0.2. A third is not rounded. */
function withoutNoise(value: number): number {
  if (Number.isInteger(value)) return value;
  const shown = Number(value.toPrecision(15));
  return shown !== value && shown === Number(value.toPrecision(12)) ? shown : value;
}

/** A value of another type than its column's is read as its text would be. */
function cellReader({ name, typed }: SheetColumn, layout: SheetLayout, problems: SheetProblems): CellReader {
  const { tidy, from1904 } = layout;
  if (!typed) return (cell) => (isNullValue(cell, layout) ? null : cell);
  const readText = valueReader(typed, layout);
  const readPrinted = valueReader({ ...typed, decimal: "." }, { ...layout, thousands: undefined });
  return (cell, row) => {
    if (typeof cell === "string") {
      const read = readText(cell, problems, row);
      if (tidy && !typed.asked && read !== null && read !== cell) problems.tidied(name, `read text as ${typed.type}s`);
      return read;
    }
    if (isNullValue(cell, layout)) return null;
    let value: GridCell = cell;
    if (typeof cell === "number") {
      if (typed.type === "date" && typed.asked) value = formatted(cell, "date", from1904);
      else if (tidy && (value = withoutNoise(cell)) !== cell) problems.tidied(name, "rounded to Excel's 15 digits");
    }
    const fits = typeof value !== "string" && typeOfValue(value) === typed.type;
    return fits ? value : readPrinted(textOf(value), problems, row);
  };
}

function flawedCell(
  flaw: Flaw,
  { name, index }: SheetColumn,
  row: SheetRow,
  layout: SheetLayout,
  problems: SheetProblems,
): GridCell {
  const cell = row.cells[index];
  if (flaw !== "error") problems.note(row.number, { kind: `${flaw}-formula` });
  if (flaw !== "error" || layout.allText) return cell;
  if (layout.tidy) problems.tidied(name, "read errors as null");
  else if (!isNullValue(cell, layout)) problems.note(row.number, { kind: "error-cell", cell: shortened(textOf(cell)) });
  return undefined;
}

/** Cells beside the table are kept, under the names that their columns would have with no header. */
function addOutsiders(
  record: Record<string, unknown>,
  row: SheetRow,
  layout: SheetLayout,
  problems: SheetProblems,
): void {
  const { left, columns } = layout;
  row.cells.forEach((cell, index) => {
    if ((index >= left && index < left + columns.length) || isEmpty(cell)) return;
    let name = nameless(index - left);
    while (name in record) name += "_";
    record[name] = layout.allText ? textOf(cell) : cell;
    problems.noteAt(row.number, index, { kind: "outside-cell", name });
  });
}

export function recordReader(layout: SheetLayout, problems: SheetProblems): (row: SheetRow) => object {
  const { columns, left } = layout;
  const readers = columns.map((column) => cellReader(column, layout, problems));
  const empty = layout.allText ? "" : null;
  return (row) => {
    const record = {};
    for (const [at, column] of columns.entries()) {
      problems.column = column.index;
      const flaw = row.flaws?.get(column.index);
      const cell = flaw ? flawedCell(flaw, column, row, layout, problems) : row.cells[column.index];
      setField(record, column.name, cell === undefined ? empty : readers[at](cell, row.number));
    }
    if (left > 0 || row.cells.length > columns.length) addOutsiders(record, row, layout, problems);
    return record;
  };
}
