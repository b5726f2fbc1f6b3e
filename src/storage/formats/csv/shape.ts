// Guesses from a CSV file's first lines: how its cells are parted, and where its table starts.
import { looksNumeric } from "../../portable/tables/cells";
import { countLineEnds } from "../../portable/tables/lines";
import type { CsvOptions } from "./descriptor";
import { CsvCursor, type Dialect } from "./portable/cursor";

export interface SampleRow {
  cells: string[];
  /** The lines before it and those up to its end, from the file's start. */
  before: number;
  through: number;
  faulty: boolean;
}

export interface Shape extends Required<Dialect> {
  /** The rows from the header on, without blank ones. */
  rows: SampleRow[];
  /** The lines above them, and whether any of those holds a title. */
  skipLines: number;
  hasTitle: boolean;
  /** The share of rows that have the usual number of cells. It is 0 where that is one. */
  agreement: number;
  /** Another separator that fits as well, where the choice was little more than a toss. */
  rival?: string;
}

/** The earlier wins a tie. Commas lose it where each could be part of a number or of a sentence. */
const separatorsFor = (text: string): string[] =>
  /[^\d\r\n],[^ ]|,[^\d ]/.test(text) ? ["\t", "\x01", ",", ";", "|"] : ["\t", "\x01", ";", "|", ","];

const JUDGED_ROWS = 200;
const MOST_TITLE_ROWS = 20;

function rowsOf(text: string, dialect: Dialect, line: number, most = Infinity): SampleRow[] {
  const cursor = new CsvCursor(text, dialect);
  const rows = [];
  while (rows.length < most && cursor.next()) {
    const before = line;
    line += countLineEnds(text.slice(cursor.rowStart, cursor.position)) + Number(cursor.position > text.length);
    // The sample may end inside a cell.
    if (cursor.isBlank || (cursor.fault === "unclosed" && rows.length > 1)) continue;
    rows.push({ cells: cursor.cells(), before, through: line, faulty: cursor.fault !== undefined });
  }
  return rows;
}

/** Of equally common ones, that of the earliest row with several cells. */
function usualWidth(rows: SampleRow[]): number {
  const counts = [...Map.groupBy(rows, ({ cells }) => cells.length)];
  return counts.sort(([a, as], [b, bs]) => bs.length - as.length || Number(a === 1) - Number(b === 1))[0]?.[0] ?? 1;
}

/** Short rows are a title only above something that looks like a header. */
function titleRows(rows: SampleRow[], width: number): number {
  const isTitle = ({ cells, through }: SampleRow, index: number): boolean => {
    const filled = cells.findLastIndex((cell) => cell.trim() !== "") + 1;
    const standsApart = rows[index + 1]?.before > through || cells[0].startsWith("#");
    return filled === 1 || cells[0].startsWith("# ") || (filled < width && (standsApart || filled * 2 < width));
  };
  const count = width > 1 ? rows.slice(0, MOST_TITLE_ROWS).findIndex((row, index) => !isTitle(row, index)) : 0;
  const names = rows[count]?.cells ?? [];
  const isHeader =
    names.length === width &&
    !looksNumeric(names[0]) &&
    names.filter(looksNumeric).every((name) => /^(19|20)\d\d$/.test(name.trim()));
  return count > 0 && isHeader && rows.length > count + 1 ? count : 0;
}

function judge(
  text: string,
  dialect: Dialect,
  line: number,
  findsTitle: boolean,
): { title: number; agreement: number } {
  const all = rowsOf(text, dialect, line, JUDGED_ROWS);
  const title = findsTitle ? titleRows(all, usualWidth(all.filter(({ cells }) => cells.length > 1))) : 0;
  const rows = all.slice(title);
  const width = usualWidth(rows);
  const agreeing = rows.filter(({ cells, faulty }) => cells.length === width && !faulty).length;
  // A separator that needs a title to fit, or that the first row lacks, is the less likely.
  const doubt = title * 0.01 + (rows[0]?.cells.length === width ? 0 : 0.25);
  return {
    title: agreeing * 2 > rows.length ? title : 0,
    agreement: rows[0]?.cells.length > 1 ? Math.max(0.01, agreeing / rows.length - doubt) * (width > 1 ? 1 : 0.1) : 0,
  };
}

function guessEscape(text: string, dialect: Dialect): string {
  if (!text.includes(`\\${dialect.quote}`) || dialect.quote === "") return dialect.quote;
  const faults = (escape: string): number =>
    rowsOf(text, { ...dialect, escape }, 0).filter(({ faulty }) => faulty).length;
  const sound = (escape: string): number => rowsOf(text, { ...dialect, escape }, 0).length - 2 * faults(escape);
  return sound("\\") > sound(dialect.quote) ? "\\" : dialect.quote;
}

/** Whether every separator of the first rows has a space after it. */
function isSpaced(text: string, dialect: Dialect, title: number): boolean {
  const cursor = new CsvCursor(text, dialect);
  let spaces = 0;
  for (let row = 0; row < JUDGED_ROWS && cursor.next(); row += Number(!cursor.isBlank)) {
    for (const end of row < title || cursor.isBlank ? [] : cursor.ends.subarray(0, cursor.width - 1)) {
      if (/[^ \r\n]/.test(text[end + dialect.separator.length] ?? "")) return false;
      spaces += Number(text[end + dialect.separator.length] === " ");
    }
  }
  return spaces > 0;
}

/** `head` starts after the lines that `options` skip. `usual` is what other files of the table have. */
export function guessShape(head: string, options: CsvOptions, usual?: Partial<Dialect>): Shape {
  const [stated = "", statedSeparator] = /^"?sep=(.)"?[\t;,]*(?:\r\n?|\n|$)/i.exec(head) ?? [];
  const text = head.slice(stated.length);
  const line = (options.skipLines ?? 0) + Number(stated !== "");
  const { quote = '"' } = options;
  const given = options.separator ?? statedSeparator;
  const candidates = given
    ? [given]
    : [...new Set([usual?.separator ?? [], separatorsFor(text)].flat())].filter((each) => text.includes(each));
  const judged = (candidates.length > 0 ? candidates : [usual?.separator ?? ","]).map((separator) => {
    const own = options.escape ?? guessEscape(text, { separator, quote, escape: quote });
    const dialect = { separator, quote, escape: options.escape ?? (own === quote ? (usual?.escape ?? own) : own) };
    return { dialect, ...judge(text, dialect, line, options.skipLines === undefined && options.header !== false) };
  });
  const best = judged.reduce((winner, other) => (other.agreement > winner.agreement ? other : winner));
  // One column has no separator. Its commas then are decimal marks, or else a sign of torn rows.
  const lone =
    /^(.*[\r\n]+)(-?\d+(,\d+)?([\r\n]+|$))+$/.test(text.slice(0, text.lastIndexOf("\n", 2000) + 1)) &&
    text.includes(",")
      ? ";"
      : ",";
  const dialect = best.agreement > 0 || given ? best.dialect : { ...best.dialect, separator: usual?.separator ?? lone };
  const rival =
    best.dialect.separator === ","
      ? judged.find((other) => other !== best && other.agreement === best.agreement && best.agreement > 0.5)?.dialect
          .separator
      : undefined;
  const skipSpaces = options.skipSpaces ?? isSpaced(text, dialect, best.title);
  const rows = rowsOf(text, { ...dialect, skipSpaces }, line).slice(best.title);
  return {
    ...dialect,
    skipSpaces,
    rows,
    skipLines: rows[0]?.before ?? line,
    hasTitle: best.title > 0,
    agreement: best.agreement,
    rival,
  };
}
