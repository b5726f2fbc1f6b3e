// Settles each column's type from a sample of its cells' text, and tells of what is left in doubt.
import type { CellOptions, ForCheck } from "../options";
import type { Details, Notify } from "../problems/kinds";
import { type CellType, guessType, type Notation } from "./cells";
import { cellsByUnit, type Doubt, doubtAboutText, doubtAboutValues, type MarkGrounds } from "./column-doubts";
import { likelyMark, markInDoubt, markOfColumns, markShownBy } from "./decimal-marks";
import type { DecimalMark } from "./numbers";
import { notationOf, type TypedColumn } from "./typed-columns";
import { guessDateOrder } from "./written-dates";

/** What all tasks have to agree on about cells. */
export interface Typing {
  decimal: DecimalMark;
  columns: TypedColumn[];
}

/** A column's name, and some of its cells, of which none is empty or among the `nullValues`. */
export type ColumnSample = [name: string, cells: string[]];

export interface TableMark extends MarkGrounds {
  decimal: DecimalMark;
}

const MOST_NOTICES = 10;

export const givenType = ({ types }: CellOptions, name: string): CellType | undefined =>
  types === false ? "string" : typeof types === "object" && Object.hasOwn(types, name) ? types[name] : undefined;

/** The table's notation, of the options alone. */
export const notationIn = ({ decimal, thousands, dates, nullValues, tidy }: CellOptions): Notation => ({
  decimal,
  thousands,
  dates,
  nullValues,
  tidy,
});

/** A name may come more than once, for several files. `separator` is a hint, where the format has one. */
export function settleMark(samples: ColumnSample[], options: CellOptions & ForCheck, separator = ","): TableMark {
  const given = options.decimal ?? (options.thousands === "." ? "," : options.thousands === "," ? "." : undefined);
  if (given) return { decimal: given, source: "option", separator };
  const withType = (...types: (CellType | undefined)[]): string[][] =>
    samples.filter(([name]) => types.includes(givenType(options, name))).map(([, cells]) => cells);
  const columns = withType(undefined, "number");
  const shown = markOfColumns(columns, options.isCheck) ?? markShownBy(withType("number").flat());
  if (shown) return { decimal: shown, source: "cells", separator };
  const numbers = options.tidy ? columns.filter((cells) => guessType(cells, { tidy: true }) === "number") : [];
  const doubts = numbers.flatMap((cells) => markInDoubt(cells) ?? []);
  const doubt = doubts.find(({ isMixed }) => isMixed) ?? doubts[0];
  return { decimal: doubt ? likelyMark(doubt, separator) : ".", source: "custom", separator };
}

/** `options` hold the table's decimal mark. Under tidy, or with a type that was asked for, a column may have its own. */
export function typeColumn([name, cells]: ColumnSample, options: CellOptions & ForCheck): TypedColumn {
  const given = givenType(options, name);
  if (given === "string") return { name, type: given, asked: true };
  const leniency = given ? "asked" : options.tidy ? "tidy" : "exact";
  const dates = options.dates ?? guessDateOrder(cells, leniency);
  const decimal = (leniency === "exact" ? undefined : markShownBy(cells)) ?? options.decimal;
  const notation = { ...notationIn(options), dates, decimal };
  const type = given ?? guessType(cells, notation, options.isCheck);
  const column = { name, type, asked: given !== undefined };
  if (type !== "number" && type !== "bigint") return type === "date" ? { ...column, dates } : column;
  // $5 and €5 are not the same number.
  const [unit, ...others] = leniency === "tidy" ? cellsByUnit(cells, notation).keys() : [];
  if (others.length > 0) return { ...column, type: "string" };
  return { ...column, unit, ...(decimal !== options.decimal && { decimal }) };
}

export function doubtAbout(
  column: TypedColumn,
  cells: string[],
  options: CellOptions,
  mark: TableMark,
): Doubt | undefined {
  const notation = notationOf(column, { ...notationIn(options), decimal: mark.decimal });
  if (column.type !== "string") return doubtAboutValues(column, cells, notation, mark);
  const doubt = column.asked ? undefined : doubtAboutText(column.name, cells, notation);
  return doubt?.kind === "untidy-column" && options.tidy === false ? undefined : doubt;
}

/** One notice for each of the first doubts, and one for all the rest. */
export function announce(doubts: (Details & { column: string })[], path: string, notify: Notify): void {
  const told = doubts.length > MOST_NOTICES + 1 ? MOST_NOTICES : doubts.length;
  for (const doubt of doubts.slice(0, told)) notify({ ...doubt, path });
  const columns = doubts.slice(told).map(({ column }) => column);
  if (columns.length > 0) notify({ kind: "more-columns", path, columns });
}

/** Each column's type. `notify` is told why one is left as text, or may be misread. */
export function typeColumns(
  samples: ColumnSample[],
  options: CellOptions & ForCheck,
  mark: TableMark,
  path: string,
  notify: Notify,
): Typing {
  const { decimal } = mark;
  const columns = samples.map((sample) => typeColumn(sample, { ...options, decimal }));
  announce(
    columns.flatMap((column, at) => doubtAbout(column, samples[at][1], options, mark) ?? []),
    path,
    notify,
  );
  return { decimal, columns };
}

/** What `sc.sniff` says of the cells. `options` are those that it was given. */
export function typingAsOptions({ decimal, columns }: Typing, options: CellOptions): CellOptions {
  const orders = new Set(columns.flatMap((column) => column.dates ?? []));
  const dates = options.dates ?? (orders.size === 1 ? [...orders][0] : undefined);
  const types = Object.fromEntries(columns.map(({ name, type }) => [name, type]));
  const all = { ...notationIn(options), decimal, dates, types: options.types === false ? false : types };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}
