// The types of a sheet's columns. Cells have types of their own, so a column has that of most of its cells.
import type { ForCheck } from "../../portable/options";
import type { Details } from "../../portable/problems/kinds";
import { shortened } from "../../portable/problems/wording";
import { type CellType, fits, isPlaceholder, meansMissing, parserFor } from "../../portable/tables/cells";
import type { Doubt } from "../../portable/tables/column-doubts";
import { doubtAbout, givenType, notationIn, type TableMark, typeColumn } from "../../portable/tables/column-typing";
import { type GridCell, isEmpty, textOf } from "../../portable/tables/grid";
import { notationOf, type TypedColumn } from "../../portable/tables/typed-columns";
import { guessDateOrder } from "../../portable/tables/written-dates";
import type { ExcelOptions } from "./descriptor";
import type { SheetRow } from "./sheet-rows";

/** Some of a column's cells, of which none is empty, an error or among the `nullValues`. */
export interface SampledColumn {
  name: string;
  texts: string[];
  values: GridCell[];
  hasCodes: boolean;
}

/** A column that is empty in the sample has no type, and its cells keep their own. */
export interface Verdict {
  column?: TypedColumn;
  doubt?: Doubt | Details<"values-as-text" | "day-numbers">;
}

type Options = ExcelOptions & ForCheck;

/** A whole number beyond 53 bits is a `bigint` among numbers, as it is in JSON. */
export const typeOfValue = (value: GridCell): CellType =>
  typeof value === "boolean" ? "boolean" : value instanceof Date ? "date" : "number";

export const isNullValue = (cell: GridCell, { nullValues }: ExcelOptions): boolean =>
  nullValues?.includes(typeof cell === "string" ? cell : textOf(cell)) ?? false;

/** Adds the cells that the rows have at `index`. */
export function sampleInto(sample: SampledColumn, rows: SheetRow[], index: number, options: ExcelOptions): void {
  for (const { cells, flaws, codes } of rows) {
    const cell = cells[index];
    if (isEmpty(cell) || flaws?.get(index) === "error" || isNullValue(cell, options)) continue;
    if (typeof cell === "string") sample.texts.push(cell);
    else sample.values.push(cell);
    if (codes?.includes(index)) sample.hasCodes = true;
  }
}

const asText = (name: string): TypedColumn => ({ name, type: "string", asked: false });

/** The workbook says that these cells are text, so it takes an option to read them as anything else. */
function typeTexts({ name, texts }: SampledColumn, options: Options, mark: TableMark): Verdict {
  const column = typeColumn([name, texts], { ...options, decimal: mark.decimal });
  const { type } = column;
  const notation = type === "date" ? options.dates : type !== "boolean" && (options.decimal ?? options.thousands);
  if (type === "string" || column.asked || options.tidy || notation) {
    return { column, doubt: doubtAbout(column, texts, options, mark) };
  }
  if (options.tidy === false) return { column: asText(name) };
  const cell = texts.find((text) => !isPlaceholder(text)) ?? texts[0];
  return { column: asText(name), doubt: { kind: "untidy-column", column: name, cell, type } };
}

const DATE_WORD = /(?<!\p{L})(date|day|time|timestamp|datum|fecha|data|dob|created|updated|дата)(?!\p{L})|日期|日付/iu;

/** Whether numbers are likely to be dates from 1954 to 2080 that lack their format: by their name, or by their seconds. */
function seemDays(name: string, values: GridCell[]): boolean {
  const days = values.filter((value) => typeof value === "number").filter((value) => value > 20_000 && value < 66_000);
  if (days.length < values.length) return false;
  const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) < 1e-4;
  const areTimes =
    days.every((day) => isWhole(day * 86_400)) && days.filter((day) => !isWhole(day * 1e4)).length * 2 > days.length;
  return (areTimes && days.length > 2) || DATE_WORD.test(name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " "));
}

function typeMixture({ name, texts, values }: SampledColumn, options: Options, mark: TableMark): Verdict {
  const [[type, { length: count }]] = [...Map.groupBy(values, typeOfValue)].sort((a, b) => b[1].length - a[1].length);
  const dates = options.dates ?? guessDateOrder(texts, options.tidy ? "tidy" : "exact");
  const column = { name, type, asked: false, dates };
  const table = { ...notationIn(options), decimal: mark.decimal };
  // The type is the same with and without tidy, which only reads more of the texts.
  const tidily = parserFor(type, { ...notationOf(column, table), tidy: true });
  const told = texts.filter((text) => !meansMissing(text));
  const strays = told.filter((text) => !fits(tidily, text));
  const hasCodes = type === "number" && strays.some((text) => /^0\d+$/.test(text));
  if (!hasCodes && strays.length <= count + told.length - strays.length) {
    if (seemDays(name, values)) {
      return { column, doubt: { kind: "day-numbers", column: name, cell: textOf(values[0]) } };
    }
    return { column, doubt: texts.length > 0 ? doubtAbout(column, texts, options, mark) : undefined };
  }
  return { column: asText(name), doubt: { kind: "values-as-text", column: name, cell: shortened(textOf(values[0])) } };
}

export function verdictOn(sample: SampledColumn, options: Options, mark: TableMark): Verdict {
  const { name, texts, values, hasCodes } = sample;
  if (givenType(options, name)) return typeTexts(sample, options, mark);
  if (hasCodes && values.length <= texts.length) return { column: asText(name) };
  if (values.length > 0) return typeMixture(sample, options, mark);
  return texts.length > 0 ? typeTexts(sample, options, mark) : {};
}
