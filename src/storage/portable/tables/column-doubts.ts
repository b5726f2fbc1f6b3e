// Why a column may not be read as its owner expects, and which option would change that.
import type { Details } from "../problems/kinds";
import { type CellType, fits, guessType, isPlaceholder, meansMissing, type Notation, parserFor } from "./cells";
import { markInDoubt, markShownBy, someOf } from "./decimal-marks";
import { guessDateOrder } from "./written-dates";
import { readWrittenNumber } from "./written-numbers";

export type Doubt = Details<
  | "doubtful-dates"
  | "doubtful-numbers"
  | "doubtful-mark"
  | "untidy-column"
  | "untidy-field"
  | "mixed-column"
  | "column-with-units"
>;

/** A cell for each currency or percent sign that the numbers have. */
export function cellsByUnit(cells: string[], { decimal }: Notation): Map<string, string> {
  const found = new Map<string, string>();
  for (const cell of cells) {
    const unit = /[^\d.,-]/.test(cell) ? readWrittenNumber(cell, decimal)?.unit : undefined;
    if (unit && !found.has(unit)) found.set(unit, cell);
  }
  return found;
}

/** A look at a few cells spares most columns of text a look at all. */
export function mayHoldValues(cells: string[]): boolean {
  const some = someOf(cells, 40).filter((cell) => !meansMissing(cell));
  return some.filter((cell) => /\p{Nd}|^(true|false)$/iu.test(cell) && cell.length <= 80).length * 2 >= some.length;
}

function doubtAboutDates(column: string, cells: string[], notation: Notation): Doubt | undefined {
  const areDates = (tidy?: boolean): boolean =>
    (["day-first", "month-first"] as const).some((dates) => guessType(cells, { ...notation, tidy, dates }) === "date");
  if (notation.dates || !areDates(true)) return undefined;
  return { kind: "doubtful-dates", column, needsTidy: !areDates(notation.tidy) };
}

function doubtAboutThousands(column: string, cells: string[], notation: Notation): Doubt | undefined {
  if (notation.thousands || notation.tidy) return undefined;
  const marks = [...new Set(cells.slice(0, 1000).flatMap((cell) => /\d([.,'’\s])\d{3}(?!\d)/.exec(cell)?.[1] ?? []))];
  const notations = marks
    .flatMap((thousands) => ([".", ","] as const).map((decimal) => ({ decimal, thousands })))
    .filter((way) => way.decimal !== way.thousands && guessType(cells, { ...notation, ...way }) === "number");
  return notations.length > 0 ? { kind: "doubtful-numbers", column, notations: notations.slice(0, 2) } : undefined;
}

/** For a column in which four cells in five have one type. */
function doubtAboutStrays(column: string, cells: string[], notation: Notation): Doubt | undefined {
  const type = guessType(cells, notation, true);
  const parse = parserFor(type, notation);
  const strays = cells.filter((cell) => !fits(parse, cell));
  const isMixed = strays.length > 0 && strays.length * 5 <= cells.length;
  return isMixed ? { kind: "mixed-column", column, cell: strays[0], type } : undefined;
}

/** Whether they are all numbers with one unit after them, as in `5 kg`, `21.5°C` or `1.5mm`. `3a` is a house number. */
function haveOneUnit(cells: string[]): boolean {
  const values = cells.filter((cell) => !meansMissing(cell));
  const units = new Set(values.map((cell) => /^ *-?\d[\d.,]*( ?[\p{L}°][\p{L}°/²³]{0,6}) *$/u.exec(cell)?.[1]));
  const [unit] = units;
  return units.size === 1 && unit !== undefined && (/[ °]/.test(unit) || values.some((cell) => /[.,]/.test(cell)));
}

/** What a column that was guessed to be text could be instead. */
export function doubtAboutText(column: string, cells: string[], table: Notation): Doubt | undefined {
  const some = someOf(cells, 200);
  const doubt = mayHoldValues(some) ? otherReading(column, some, table) : undefined;
  return doubt && some !== cells ? otherReading(column, cells, table) : doubt;
}

function otherReading(column: string, cells: string[], table: Notation): Doubt | undefined {
  const dates = table.dates ?? guessDateOrder(cells, "tidy");
  const tidy = { ...table, tidy: true, dates, decimal: markShownBy(cells) ?? table.decimal };
  const type = guessType(cells, tidy);
  if (type === "string") {
    if (haveOneUnit(cells)) return { kind: "column-with-units", column, cells: cells.slice(0, 1) };
    return doubtAboutDates(column, cells, { ...table, dates }) ?? doubtAboutStrays(column, cells, tidy);
  }
  const units = [...cellsByUnit(cells, tidy).values()];
  if (units.length > 1) return { kind: "column-with-units", column, cells: units.slice(0, 2) };
  const usually = parserFor(type, { ...table, dates });
  const tidily = parserFor(type, tidy);
  const cell = cells.find((each) => !isPlaceholder(each) && !fits(usually, each) && fits(tidily, each)) ?? cells[0];
  return doubtAboutThousands(column, cells, table) ?? { kind: "untidy-column", column, cell, type };
}

/** Where a table's decimal mark comes from. */
export interface MarkGrounds {
  source: "option" | "cells" | "custom";
  separator: string;
}

/** Whether a column of that type is read by a guess that its own cells do not bear out. */
export function doubtAboutValues(
  { name: column, type, asked }: { name: string; type: CellType; asked: boolean },
  cells: string[],
  notation: Notation,
  { source, separator }: MarkGrounds,
): Doubt | undefined {
  if (type === "date" && asked && !notation.dates) {
    const [unordered, ordered] = [undefined, "day-first" as const].map((dates) => parserFor(type, { dates }, true));
    const needsOrder = someOf(cells, 100).some((cell) => !fits(unordered, cell) && fits(ordered, cell));
    return needsOrder ? { kind: "doubtful-dates", column } : undefined;
  }
  const doubt = type === "number" && source !== "option" ? markInDoubt(cells) : undefined;
  if (!doubt) return undefined;
  const { decimal = "." } = notation;
  // Files with decimal commas mostly have semicolons between their cells, and other files have not.
  const isDoubtful =
    source === "cells"
      ? decimal === "," && separator === ","
      : separator === ";" || (separator !== "," && doubt.mark === "." && doubt.isPadded);
  const { cell } = doubt;
  const value = parserFor(type, notation, asked)(cell, 0, cell.length);
  return isDoubtful && typeof value === "number" ? { kind: "doubtful-mark", column, cell, value, decimal } : undefined;
}
