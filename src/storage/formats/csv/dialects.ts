// Lets the readings of a CSV file's head compete: separators first, each with the quote that suits it best.
import type { Details } from "../../portable/problems/kinds";
import { isValue, kindOf, looksOf } from "../../portable/tables/cell-kinds";
import { commentMarkOf } from "../../portable/tables/preamble";
import type { CsvOptions } from "./descriptor";
import { type Head, rowsOf } from "./head";
import { CsvCursor, type Dialect } from "./portable/cursor";
import { type Reading, readingOf } from "./readings";

/** What is known before the content is looked at. */
export interface Clues {
  path: string;
  options: CsvOptions;
  /** What other files of the table have. */
  usual?: Partial<Dialect>;
}

export interface Winner extends Reading {
  /** Of choices that could have gone another way. */
  notices: Details[];
}

/** The earlier wins a tie. */
const SEPARATORS = ["\t", "\x01", ",", ";", "|"];
/** These are ordinary characters in most files, so they count only where none of those makes a table. */
const RARE_SEPARATORS = ["::", "#", "~", "^", " "];

const EXTENSIONS: [RegExp, separator: string, bonus: number][] = [
  [/\.(tsv|tab)(\.\w+)?$/i, "\t", 0.15],
  [/\.psv(\.\w+)?$/i, "|", 0.15],
  // Half of Europe has semicolons in these.
  [/\.csv(\.\w+)?$/i, ",", 0.01],
];

/** Readings whose scores are this near each other are close. */
const CLOSE = 0.1;
const SPACED_ROWS = 200;

/** A reading's score, with what the file's name says for it. */
const worthOf = ({ score, dialect }: Reading, path: string): number =>
  score && score + (EXTENSIONS.find(([name, own]) => own === dialect.separator && name.test(path))?.[2] ?? 0);

function guessEscape(head: Head, dialect: Dialect, usual: Clues["usual"]): string {
  const { quote } = dialect;
  if (quote === "") return quote;
  const soundness = (escape: string): number => {
    const rows = rowsOf(head, { ...dialect, escape });
    return rows.length - 2 * rows.filter(({ fault }) => fault).length;
  };
  const hasBackslashes = head.text.includes(`\\${quote}`) && soundness("\\") > soundness(quote);
  return hasBackslashes || usual?.escape === "\\" ? "\\" : quote;
}

/** Whether every separator of the table's first rows has a space after it, or else a quote. */
function isSpaced({ tableRows, dialect }: Reading): boolean {
  const text = tableRows.map(({ written }) => written).join("");
  const cursor = new CsvCursor(text, dialect);
  let spaces = 0;
  let quotes = 0;
  for (let row = 0; row < SPACED_ROWS && cursor.next(); row++) {
    for (const end of cursor.ends.subarray(0, cursor.width - 1)) {
      const next = text[end + dialect.separator.length] ?? "";
      if (/[^ \r\n]/.test(next) && next !== dialect.quote) return false;
      spaces += Number(next === " ");
      quotes += Number(next !== "" && next === dialect.quote);
    }
  }
  return spaces > quotes;
}

/** Whether a quote reaches over lines that would each be a row, in a file that shows no sign of quoting. */
function swallowsRows(quoted: Reading, bare: Reading): boolean {
  const long = quoted.tableRows.filter(({ before, through }) => through > before + 1);
  const usesQuotes = quoted.tableRows.some((row) => row.quoted.length > 0 && !long.includes(row));
  if (usesQuotes || bare.agreement < 0.95 || (long.length === 0 && bare.rows.length <= quoted.rows.length)) {
    return false;
  }
  // Tabs are mostly written without quoting. Elsewhere the quote has to be broken as well.
  return quoted.dialect.separator === "\t" || long.some(({ fault }) => fault === "stray-quote");
}

function quotesAColumn({ tableRows, width }: Reading): boolean {
  const isQuoted = (index: number): boolean =>
    tableRows.filter(({ quoted }) => quoted.includes(index)).length > Math.max(1, tableRows.length * 0.6);
  return tableRows.every(({ fault }) => !fault) && Array.from({ length: width }).some((_, index) => isQuoted(index));
}

function bestWith(separator: string, head: Head, { options, usual }: Clues): Winner {
  const read = (quote: string): Reading => {
    const skipSpaces = options.skipSpaces ?? (separator === " " && options.separator === undefined);
    const plain = { separator, quote, escape: quote, skipSpaces, comment: options.comment };
    return readingOf(head, { ...plain, escape: options.escape ?? guessEscape(head, plain, usual) }, options);
  };
  const usualReading = read(options.quote ?? '"');
  if (options.quote !== undefined) return { ...usualReading, notices: [] };
  const { tableRows, rows } = usualReading;
  const mayRunOn =
    rows.some(({ before, through }) => through > before + 1) || (separator === "\t" && head.text.includes('"'));
  const bare = mayRunOn && read("");
  if (bare && swallowsRows(usualReading, bare)) return { ...bare, notices: [{ kind: "rival-quote", quote: "" }] };
  const mayHaveSingles =
    tableRows.every(({ quoted }) => quoted.length === 0) &&
    tableRows.some(({ cells }) => cells.some((cell) => /^ *'/.test(cell)));
  const single = mayHaveSingles && read("'");
  return single && single.score >= usualReading.score && single.width > 1 && quotesAColumn(single)
    ? { ...single, notices: [{ kind: "rival-quote", quote: "'" }] }
    : { ...usualReading, notices: [] };
}

/** A rare separator has to leave three even columns or more, with values in one. */
function isConvincing({ tableRows, table, width, agreement, dialect }: Reading): boolean {
  const body = tableRows.slice(table.headerRows, 40);
  if (width < 3 || agreement < 0.9 || body.length < 2 || body.some(({ written }) => kindOf(written) !== "text")) {
    return false;
  }
  // Below one name, words with single spaces between them are one column.
  if (dialect.separator === " " && table.hasTitle && !body.every(({ written }) => /\S {2}/.test(written))) return false;
  return looksOf(
    body.map(({ cells }) => cells),
    width,
  ).some(({ kind, isPure }) => isPure && isValue(kind));
}

/** Whether the commas are the decimal marks of a single column. */
const hasOnlyDecimalCommas = ({ text }: Head): boolean =>
  /^[^,\r\n]*[\r\n]+(-?\d+(,\d+)?([\r\n]+|$))+$/.test(text.slice(0, text.lastIndexOf("\n", 2000) + 1)) &&
  text.includes(",") &&
  !commentMarkOf(text);

function bestSeparated(head: Head, clues: Clues): Winner {
  const { options, usual } = clues;
  if (options.separator) return bestWith(options.separator, head, clues);
  if (hasOnlyDecimalCommas(head)) return bestWith(usual?.separator ?? ";", head, clues);
  const readingsWith = (separators: string[]): Winner[] =>
    separators
      .filter((separator) => head.text.includes(separator))
      .map((separator) => bestWith(separator, head, clues));
  const worth = (reading: Reading): number => worthOf(reading, clues.path);
  // Of close readings, that of the table's other files wins.
  const rank = (reading: Reading): number =>
    worth(reading) * (reading.dialect.separator === usual?.separator ? 1 + CLOSE : 1);
  const [best, second] = readingsWith(SEPARATORS).sort((a, b) => rank(b) - rank(a));
  const rare = (best?.agreement ?? 0) < 0.7 && readingsWith(RARE_SEPARATORS).find(isConvincing);
  if (rare) {
    return {
      ...rare,
      notices: [...rare.notices, { kind: "rival-separator", separator: rare.dialect.separator, rival: "," }],
    };
  }
  // One column has no separator. Any commas in it are a sign of torn rows.
  if (!best || best.score === 0) return bestWith(usual?.separator ?? ",", head, clues);
  if (second?.agreement > 0.5 && worth(best) - worth(second) < CLOSE) {
    best.notices.push({ kind: "rival-separator", separator: best.dialect.separator, rival: second.dialect.separator });
  }
  return best;
}

/** The mark of the comments above the table, if more of those stand inside it and none could be a row. */
function commentInside({ rows, table, tableRows }: Reading): string | undefined {
  const mark = rows
    .slice(0, table.start)
    .map(({ written }) => commentMarkOf(written))
    .find(Boolean);
  const isMarked = ({ written }: { written: string }): boolean => mark !== undefined && written.startsWith(mark);
  return rows.slice(table.start).some(isMarked) && !tableRows.some(isMarked) ? mark : undefined;
}

export function bestReading(head: Head, clues: Clues): Winner {
  const { options } = clues;
  const best = bestSeparated(head, clues);
  const comment = options.comment ?? commentInside(best);
  const skipSpaces = options.skipSpaces ?? (best.dialect.skipSpaces || isSpaced(best));
  if (comment === best.dialect.comment && skipSpaces === best.dialect.skipSpaces) return best;
  const notices =
    comment === options.comment
      ? best.notices
      : [...best.notices, { kind: "comments" as const, comment: comment as string }];
  return { ...readingOf(head, { ...best.dialect, comment, skipSpaces }, options), notices };
}
