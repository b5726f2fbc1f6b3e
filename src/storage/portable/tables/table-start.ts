// Where a grid's table starts, and which of its rows name the columns.
import { fits, guessType, isPlaceholder, looksNumeric, type Notation, parserFor } from "./cells";
import { type GridRow, isBlank, textOf } from "./grid";

/** What the user has said. The rest is guessed. */
export interface GivenStart {
  /** Whether the table starts at the grid's first row that is not empty, so that no title is looked for. */
  isAtTop?: boolean;
  header?: boolean | string[];
  headerRows?: number;
  nullValues?: string[];
}

/** Places are indexes of the grid's rows, empty ones included. */
export interface TableStart {
  /** Of the table's first row. */
  start: number;
  /** Whether any row above that is not empty. */
  hasTitle: boolean;
  /** How many rows make the names: none, one or more. */
  headerRows: number;
  /** Of the first row after the header. */
  body: number;
  /** How many rows from there on hold units or rules. `tidy` leaves them out. */
  unitRows: number;
  /** Unique, and one for each column. */
  names: string[];
  /** Whether the header could as well be data. */
  isDoubtful: boolean;
}

/** What a column that has no name is called, as in Spark. */
export const nameless = (index: number): string => `_c${index}`;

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
function hasYearsAsNames(names: string[], rest: string[][]): boolean {
  const years = names.filter((name) => /^(1[89]|20)\d\d$/.test(name));
  const rise = years.length >= 2 && years.every((year, index) => index === 0 || year > years[index - 1]);
  return rise && rest.some((cells) => !/^\d{4}$/.test(cells[names.indexOf(years[0])]));
}

/** The first row is a header unless it looks like the rest. It is doubtful if some of its cells say each. */
export function guessHeader(
  [first, ...rest]: string[][],
  notation: Notation,
): { header: boolean; isDoubtful: boolean } {
  const names = first?.map((cell) => cell.trim()) ?? [];
  if (hasYearsAsNames(names, rest)) return { header: true, isDoubtful: false };
  const votes = names.flatMap((name, index) => {
    const cells =
      rest.length > 0
        ? rest
            .map((row) => row[index] ?? "")
            .filter((cell) => cell.trim() !== "" && !notation.nullValues?.includes(cell))
        : [name];
    const type = guessType(cells, notation);
    if (name === "" || isPlaceholder(name)) return [];
    if (cells.length > 0 && cells.every(looksNumeric)) return looksNumeric(name) ? "data" : "header";
    if (type !== "string") return fits(parserFor(type, notation), name) ? "data" : "header";
    const recurs = rest.filter((row) => row[index] === name && String(row) !== String(first)).length >= 2;
    return recurs ? "recurs" : [];
  });
  const [asHeader, asData] = ["header", "data"].map((side) => votes.filter((vote) => vote === side).length);
  return { header: asHeader > 0 ? asHeader >= asData : votes.length === 0, isDoubtful: asHeader > 0 && asData > 0 };
}

/** `rows` are the grid's first, up to a few hundred. */
export function findTable(rows: GridRow[], given: GivenStart = {}): TableStart {
  const start = Math.max(
    0,
    rows.findIndex((row) => !isBlank(row)),
  );
  const texts = rows.filter((row) => !isBlank(row)).map((row) => row.map(textOf));
  const { header, isDoubtful } = guessHeader(texts, given);
  const headerRows = Number((given.header ?? header) === true);
  const written = (texts[0] ?? []).map((name) => (headerRows > 0 ? name : ""));
  const names = namesOf(Array.isArray(given.header) ? given.header : written);
  return { start, hasTitle: false, headerRows, body: start + headerRows, unitRows: 0, names, isDoubtful };
}
