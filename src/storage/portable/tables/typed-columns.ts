// A column whose type is settled, and how the text of its cells becomes values.
import type { ChunkProblems } from "../problems/chunk-problems";
import { shortened } from "../problems/wording";
import { type CellType, type Notation, parserFor } from "./cells";

/** It has a `decimal` only if that differs from its table's. */
export interface TypedColumn extends Pick<Notation, "dates" | "decimal" | "unit"> {
  name: string;
  type: CellType;
  /** Whether the user gave the type. */
  asked: boolean;
}

export const notationOf = ({ dates, decimal, unit }: TypedColumn, table: Notation): Notation => ({
  ...table,
  dates: dates ?? table.dates,
  decimal: decimal ?? table.decimal,
  unit,
});

export type CellProblems = Pick<ChunkProblems, "note" | "tidied">;

/** `at` is where the cell's row starts, in the terms of `problems`. */
export type ValueReader = (cell: string, problems: CellProblems, at: number) => unknown;

/** A cell that does not fit is kept as text. That, and what tidy does, goes to `problems`. */
export function valueReader(column: TypedColumn, table: Notation): ValueReader {
  const { name, type, asked } = column;
  let deed: string | undefined;
  const parse = parserFor(type, notationOf(column, table), asked, (done) => (deed = done));
  return (cell, problems, at) => {
    if (table.nullValues?.includes(cell)) return null;
    if (type === "string") return cell;
    const value = cell.trim() === "" ? null : parse(cell, 0, cell.length);
    if (deed) problems.tidied(name, deed);
    deed = undefined;
    if (value !== undefined) return value;
    problems.note(at, { kind: "stray-type", column: name, type, cell: shortened(cell) });
    return cell;
  };
}
