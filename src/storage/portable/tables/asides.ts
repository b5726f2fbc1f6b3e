// Rows that stand in or below a table and are not its data. A verdict rests on the row itself and on a profile of the
// table's first rows, so it is the same wherever the table is cut into partitions.
import { isNote } from "./aside-marks";
import { type ColumnLook, isValue, kindsOf, looksOf } from "./cell-kinds";
import { filledIn, type GridRow, isBlank, isEmpty, isRule, isSentence, textOf } from "./grid";
import { LOOKED_AT } from "./preamble";
import { amountOf, isTotalWord, totalLabelIn, tryTotals } from "./totals";

export { mayStartAside } from "./aside-marks";

export type Aside = "units" | "total" | "note" | "rule" | "empty";

/** What a table's rows of data are like. It is plain data, which can travel to a task. */
export interface TableProfile {
  width: number;
  columns: ColumnLook[];
  /** A column's largest number, unless it has a negative one. No total of it is smaller. */
  largest: (number | undefined)[];
  /** The length of the first column's longest text. */
  longestKey: number;
  /** What the rows inside the table that are labelled as totals have turned out to be. */
  labelled?: "totals" | "data";
  /** Rows at its end that add up, by `keyOf`. */
  lastTotals: string[];
  /** Whether empty rows are only there for looks: after every row, or around totals and rules. */
  isSpaced: boolean;
}

/** A footer has at most this many rows that are not empty. */
export const LONGEST_FOOTER = 50;

const SPACED_ROWS = 1000;

const keyOf = (row: GridRow): string => row.map(textOf).filter(Boolean).join("\n");

const firstFilled = (row: GridRow): number => row.findIndex((cell) => !isEmpty(cell));

/** Whether a row is words that do not fill the table's columns: one cell, a sentence that separators have cut, or a key and its value. */
function isLoose(row: GridRow, { width, columns }: Pick<TableProfile, "width" | "columns">): boolean {
  const kinds = kindsOf(row);
  const filled = filledIn(row);
  const misfits = kinds.some(
    (kind, index) =>
      kind !== "empty" && kind !== "missing" && isValue(columns[index]?.kind ?? "text") && kind !== columns[index].kind,
  );
  if (kinds[firstFilled(row)] !== "text") return false;
  if (filled === 1) return width > 1 || misfits;
  return misfits && (filled < width || kinds.every((kind) => !isValue(kind)));
}

const isMarkedNote = (row: GridRow, table: Pick<TableProfile, "width" | "columns">): boolean =>
  isNote(row.map(textOf).join(" ").trim()) && (isLoose(row, table) || (filledIn(row) > 1 && isSentence(row)));

const isSummary = (row: GridRow): boolean =>
  /^(average|avg|mean|median|count|min(imum)?|max(imum)?)\W*$/i.test(textOf(row[firstFilled(row)]));

function areBlanksForLooks(body: GridRow[], isAside: (row: GridRow) => boolean): boolean {
  const gaps = [...body.keys()].filter((index) => index > 0 && isBlank(body[index - 1]) && !isBlank(body[index]));
  const filled = body.filter((row) => !isBlank(row)).length;
  const isByAside = (index: number): boolean => isAside(body[index]) || (index > 1 && isAside(body[index - 2]));
  return (filled > 3 && gaps.length >= filled - 1) || (gaps.length > 0 && gaps.every(isByAside));
}

/** `body` is the first rows after the header and any units. `isWhole` says that the grid has no more. */
export function profileOf(body: GridRow[], width: number, isWhole: boolean): TableProfile {
  const rows = body.filter((row) => !isBlank(row));
  const isPlain = (row: GridRow): boolean =>
    totalLabelIn(row) < 0 && !isRule(row) && filledIn(row) >= Math.min(2, width);
  const data = rows.slice(0, LOOKED_AT).filter(isPlain);
  const columns = looksOf(data, width);
  const verdicts = [...tryTotals(rows, columns, isWhole)];
  const lastData = rows.findLastIndex(
    (row, index) =>
      isPlain(row) && !isLoose(row, { width, columns }) && !isSummary(row) && !verdicts.some(([at]) => at === index),
  );
  const inside = verdicts.filter(([index]) => index < lastData || !isWhole).map(([, holds]) => holds);
  const largest = columns.map(({ kind }, index) => {
    const amounts = kind === "number" ? data.map((row) => amountOf(row[index])) : [-1];
    return amounts.some((amount) => amount < 0) ? undefined : Math.max(...amounts);
  });
  return {
    width,
    columns,
    largest,
    longestKey: Math.max(0, ...data.map(([key]) => textOf(key).length)),
    labelled: inside.length === 0 ? undefined : inside.every(Boolean) ? "totals" : "data",
    lastTotals: verdicts.filter(([index, holds]) => holds && index > lastData).map(([index]) => keyOf(rows[index])),
    isSpaced: areBlanksForLooks(body.slice(0, SPACED_ROWS), (row) => isRule(row) || totalLabelIn(row) >= 0),
  };
}

/** Whether a row that starts with a total's label cannot be data: that stands among values, or a full column is empty. */
function breaksPattern(row: GridRow, label: number, { columns }: TableProfile): boolean {
  const leavesGap = columns.some(({ kind, isFull }, index) => isFull && kind !== "number" && isEmpty(row[index]));
  const { kind, isPure } = columns[label] ?? {};
  return leavesGap || (isPure && isValue(kind)) || /^(sub|sous|zwischen|小)/i.test(textOf(row[label]));
}

const hasOnlyNumbersAfter = (row: GridRow, label: number): boolean =>
  label === firstFilled(row) &&
  kindsOf(row).every((kind, index) => index === label || kind === "number" || !(isValue(kind) || kind === "text"));

/** What a row is wherever it stands, or nothing for data. */
export function asideOf(row: GridRow, profile: TableProfile): Aside | undefined {
  if (isBlank(row)) return "empty";
  if (isRule(row)) return "rule";
  const label = totalLabelIn(row);
  if (label >= 0 && profile.labelled === "totals") return "total";
  if (label >= 0 && hasOnlyNumbersAfter(row, label) && breaksPattern(row, label, profile)) return "total";
  return isMarkedNote(row, profile) ? "note" : undefined;
}

function isLastTotal(row: GridRow, profile: TableProfile): boolean {
  if (profile.lastTotals.includes(keyOf(row))) return true;
  const label = totalLabelIn(row);
  if (label < 0 || profile.labelled === "data" || !isTotalWord(row[label]) || !hasOnlyNumbersAfter(row, label)) {
    return false;
  }
  return row.some((cell, index) => amountOf(cell) !== 0 && amountOf(cell) > (profile.largest[index] ?? -Infinity));
}

/** What a row is at the table's end, where it starts a footer. */
function footerStartOf(row: GridRow, profile: TableProfile): Aside | undefined {
  const aside = asideOf(row, profile) ?? (isLastTotal(row, profile) ? "total" : undefined);
  if (aside || !isLoose(row, profile)) return aside;
  const [first] = profile.columns;
  const text = textOf(row[0]);
  const isSentence = text.split(" ").length > 3 && text.length > profile.longestKey * 1.5;
  return isSentence || (text.includes(" ") && first.isPure && isValue(first.kind)) ? "note" : undefined;
}

/** What a row is once a footer has started. */
function footerRowOf(row: GridRow, profile: TableProfile): Aside | undefined {
  const aside = footerStartOf(row, profile);
  if (aside) return aside;
  if (isSummary(row) || (totalLabelIn(row) === firstFilled(row) && profile.labelled !== "data")) return "total";
  // One word in a column of words, with the other cells there but empty, is a row like any other.
  const isSparse =
    row.length === profile.width && profile.columns[0].kind === "text" && /^(?!notes?$)[^\s:]+$/i.test(keyOf(row));
  return isLoose(row, profile) && !isSparse ? "note" : undefined;
}

/** If not, neither this row nor any above it is in the footer. So a stream holds back only rows that may be. */
export const mayBeFooter = (row: GridRow, profile: TableProfile): boolean => footerRowOf(row, profile) !== undefined;

/** `last` are the rows at the grid's end that may be its footer. Says what each of those is that are: the last few. */
export function findFooter(last: GridRow[], profile: TableProfile): Aside[] {
  let start = last.length;
  for (let at = last.length - 1, filled = 0; at >= 0 && mayBeFooter(last[at], profile); at--) {
    if ((filled += Number(!isBlank(last[at]))) > LONGEST_FOOTER) break;
    const aside = footerStartOf(last[at], profile);
    // Where every row has an empty one after it, that sets nothing apart.
    if (aside && (aside !== "empty" || !profile.isSpaced || start === at + 1)) start = at;
  }
  return last.slice(start).flatMap((row) => footerRowOf(row, profile) ?? []);
}
