// Guesses from sample rows: whether there is a header, how numbers and dates are written, and each column's type.
import {
  fits,
  guessType,
  isPlaceholder,
  looksNumeric,
  type Notation,
  parserFor,
  YEAR_LAST,
} from "../../portable/tables/cells";
import type { CsvOptions } from "./descriptor";
import { nameless } from "./portable/rows";
import type { SampleRow } from "./shape";

export const cellsOf = (rows: SampleRow[], index: number, { nullValues }: Notation): string[] =>
  rows.map(({ cells }) => cells[index] ?? "").filter((cell) => cell.trim() !== "" && !nullValues?.includes(cell));

/** Trimmed, and made unique. */
export function namesOf(cells: string[]): string[] {
  const wanted = cells.map((cell, index) => cell.trim() || nameless(index));
  const taken = new Set(wanted);
  const used = new Set<string>();
  return wanted.map((base) => {
    let name = base;
    for (let count = 2; used.has(name) || (name !== base && taken.has(name)); count++) name = `${base}_${count}`;
    used.add(name);
    return name;
  });
}

/** Years in a row, above cells that are not years, name their columns. */
function hasYearsAsNames(names: string[], rest: SampleRow[]): boolean {
  const years = names.filter((name) => /^(1[89]|20)\d\d$/.test(name));
  const rise = years.length >= 2 && years.every((year, index) => index === 0 || year > years[index - 1]);
  return rise && rest.some(({ cells }) => !/^\d{4}$/.test(cells[names.indexOf(years[0])]));
}

/** The first row is a header unless it looks like the rest. It is doubtful if some of its cells say each. */
export function guessHeader(
  [first, ...rest]: SampleRow[],
  notation: Notation,
): { header: boolean; isDoubtful: boolean } {
  const names = first?.cells.map((cell) => cell.trim()) ?? [];
  if (hasYearsAsNames(names, rest)) return { header: true, isDoubtful: false };
  const votes = names.flatMap((name, index) => {
    const cells = rest.length > 0 ? cellsOf(rest, index, notation) : [name];
    const type = guessType(cells, notation);
    if (name === "" || isPlaceholder(name)) return [];
    if (cells.length > 0 && cells.every(looksNumeric)) return looksNumeric(name) ? "data" : "header";
    if (type !== "string") return fits(parserFor(type, notation), name) ? "data" : "header";
    const recurs =
      rest.filter((row) => row.cells[index] === name && String(row.cells) !== String(first.cells)).length >= 2;
    return recurs ? "recurs" : [];
  });
  const [asHeader, asData] = ["header", "data"].map((side) => votes.filter((vote) => vote === side).length);
  return { header: asHeader > 0 ? asHeader >= asData : votes.length === 0, isDoubtful: asHeader > 0 && asData > 0 };
}

/** A comma before just three digits may as well mark thousands, and settles nothing. */
export function guessDecimal(rows: SampleRow[]): Notation["decimal"] {
  let commas = 0;
  let points = 0;
  for (const { cells } of rows) {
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
export function doubtAbout(cells: string[], notation: Notation): Doubt | undefined {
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
