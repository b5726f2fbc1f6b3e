// Guesses from sample rows how numbers and dates are written, and each column's type.
import { StorageError } from "../../errors";
import type { ForCheck } from "../../portable/options";
import type { Notify } from "../../portable/problems/kinds";
import { type CellType, guessType, type Notation, YEAR_LAST } from "../../portable/tables/cells";
import type { CsvOptions } from "./descriptor";
import type { CellLayout } from "./portable/cell-readers";

/** The start of one file's table: its columns' names, and the cells of its rows of data. */
export interface SampleTable {
  names: string[];
  rows: string[][];
  separator: string;
}

/** What all tasks have to agree on about cells. */
export interface Typing {
  decimal: "." | ",";
  columns: { name: string; type: CellType; dates?: CsvOptions["dates"] }[];
}

const cellsOf = (rows: string[][], index: number, { nullValues }: Notation): string[] =>
  rows.map((cells) => cells[index] ?? "").filter((cell) => cell.trim() !== "" && !nullValues?.includes(cell));

/** A comma before just three digits may as well mark thousands, and settles nothing. */
export function guessDecimal(rows: string[][]): Notation["decimal"] {
  let commas = 0;
  let points = 0;
  for (const cells of rows) {
    for (const cell of cells) {
      const [, whole, mark, fraction] =
        /^ *-?(\d+(?:\D\d{3})*?)([.,])(\d\d?|\d{4,}|(?<=^ *-?\d+.)\d{3})(?:e[+-]?\d+)? *$/i.exec(cell) ?? [];
      const isTelling = mark && (fraction.length !== 3 || whole === "0" || whole.length > 3);
      if (isTelling && mark === ",") commas++;
      else if (isTelling) points++;
    }
  }
  return commas > points ? "," : points > 0 ? "." : undefined;
}

/** A number over 12 settles it, unless there are such in both places. */
export function guessDateOrder(cells: string[]): CsvOptions["dates"] {
  const dates = cells.map((cell) => YEAR_LAST.exec(cell.trim())).filter((match) => match !== null);
  const [dayFirst, monthFirst] = [1, 3].map((group) => dates.some((match) => Number(match[group]) > 12));
  return dayFirst === monthFirst ? undefined : dayFirst ? "day-first" : "month-first";
}

type Doubt = { kind: "doubtful-dates" } | { kind: "doubtful-numbers"; notations: Notation[] };

/** What a column of text might be instead, under another notation. */
function doubtAbout(cells: string[], notation: Notation): Doubt | undefined {
  const wouldBe = (type: string, more: Notation): boolean => guessType(cells, { ...notation, ...more }) === type;
  if (!notation.dates && (wouldBe("date", { dates: "day-first" }) || wouldBe("date", { dates: "month-first" }))) {
    return { kind: "doubtful-dates" };
  }
  if (notation.thousands) return undefined;
  const marks = [...new Set(cells.slice(0, 1000).flatMap((cell) => /\d([.,'’\s])\d{3}(?!\d)/.exec(cell)?.[1] ?? []))];
  const ways = marks
    .flatMap((thousands) => ([".", ","] as const).map((decimal) => [decimal, thousands] as const))
    .filter(([decimal, thousands]) => decimal !== thousands && wouldBe("number", { decimal, thousands }));
  const notations = ways.slice(0, 2).map(([decimal, thousands]) => ({ decimal, thousands }));
  return ways.length > 0 ? { kind: "doubtful-numbers", notations } : undefined;
}

const givenType = ({ types }: CsvOptions, name: string): CellType | undefined =>
  types === false ? "string" : typeof types === "object" && Object.hasOwn(types, name) ? types[name] : undefined;

/** The sampled cells of each column, all with one decimal mark. */
function sampleColumns(tables: SampleTable[], options: CsvOptions, decimal: string): Map<string, string[]> {
  const samples = new Map<string, string[]>();
  for (const { names, rows } of tables) {
    const own = options.decimal ?? guessDecimal(rows) ?? decimal;
    for (const [index, name] of names.entries()) {
      const cells = cellsOf(rows, index, options).map((cell) => (own === decimal ? cell : cell.replace(own, decimal)));
      samples.set(name, [...(samples.get(name) ?? []), ...cells]);
    }
  }
  return samples;
}

/** Each column's type. `notify` is told why one is left as text. */
function typeColumns(
  samples: Map<string, string[]>,
  options: CsvOptions & ForCheck,
  path: string,
  notify: Notify,
): Typing["columns"] {
  const unknown = Object.keys(typeof options.types === "object" ? options.types : {}).find(
    (name) => !samples.has(name),
  );
  if (unknown !== undefined && samples.size > 0) {
    throw new StorageError(
      `${path} has no column "${unknown}", which types names; it has ${[...samples.keys()].join(", ")}`,
    );
  }
  return [...samples].map(([name, cells]) => {
    const notation = { ...options, dates: options.dates ?? guessDateOrder(cells) };
    const type = givenType(options, name) ?? guessType(cells, notation, options.isCheck);
    const doubt = type === "string" && !givenType(options, name) && doubtAbout(cells, notation);
    if (doubt) notify({ ...doubt, path, column: name });
    return { name, type, dates: notation.dates };
  });
}

/** `tables` are those of the first files, of which `path` is the first. */
export function typeTables(
  tables: SampleTable[],
  options: CsvOptions & ForCheck,
  path: string,
  notify: Notify,
): Typing {
  const allRows = tables.flatMap(({ rows }) => rows);
  const decimal = options.decimal ?? (options.thousands === "." ? "," : guessDecimal(allRows)) ?? ".";
  const columns = typeColumns(sampleColumns(tables, options, decimal), { ...options, decimal }, path, notify);
  return { decimal, columns };
}

/** How to read one file's cells. */
export function cellLayoutOf(
  { names, rows }: SampleTable,
  options: CsvOptions,
  { columns: known, decimal: usual }: Typing,
): CellLayout {
  const notation = {
    decimal: options.decimal ?? guessDecimal(rows) ?? usual,
    thousands: options.thousands,
    dates: options.dates,
    nullValues: options.nullValues,
  };
  const ranks = new Map(known.map(({ name }, rank) => [name, rank]));
  const rankOf = (name: string): number => ranks.get(name) ?? known.length;
  const columns = names.map((name, index) => {
    const type =
      givenType(options, name) ?? known[rankOf(name)]?.type ?? guessType(cellsOf(rows, index, notation), notation);
    return {
      name,
      index,
      type,
      dates: known[rankOf(name)]?.dates ?? options.dates,
      asked: givenType(options, name) !== undefined,
    };
  });
  columns.sort((a, b) => rankOf(a.name) - rankOf(b.name));
  return { ...notation, columns, allText: options.types === false };
}

/** What `sc.sniff` says of the cells. */
export function typingAsOptions({ decimal, columns }: Typing): CsvOptions {
  const [dates, ...others] = new Set(columns.flatMap((column) => column.dates ?? []));
  const types = Object.fromEntries(columns.map(({ name, type }) => [name, type]));
  return { decimal, ...(dates && others.length === 0 && { dates }), types };
}
