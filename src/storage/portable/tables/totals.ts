// Rows of totals. A word alone proves nothing, since Total is also a company, so the sums are worked out.
import { type ColumnLook, kindOf, kindsOf } from "./cell-kinds";
import { type GridCell, type GridRow, isEmpty, textOf } from "./grid";

/** In lower case. */
export const TOTAL_WORDS = [
  "total, totals, grand total, overall total, subtotal, subtotals, sub total, sub-total, sum",
  "total général, sous-total, totaux, totales, total general, suma, totale, totaal, summa",
  "summe, gesamt, insgesamt, gesamtsumme, zwischensumme, razem, celkem, toplam, yhteensä",
  "итого, всего, 合计, 合計, 总计, 總計, 小计, 小計, 总和, 합계",
].flatMap((line) => line.split(", "));

const TOTAL_WORD = TOTAL_WORDS.join("|");
const ANY_WORD = new RegExp(TOTAL_WORD, "i");
const JUST_THE_WORD = new RegExp(`^[*=-]* ?(?:${TOTAL_WORD}) ?[:：*]*$`, "iu");
const WITH_THE_WORD = new RegExp(`^(?:${TOTAL_WORD})[\\s:(-]|[\\s-](?:${TOTAL_WORD}):?$|[合总總小][计計]$`, "iu");

export const isTotalWord = (cell: GridCell): boolean => JUST_THE_WORD.test(textOf(cell));

/** The column of a cell such as `Total` or `Europe total`, in a row that has numbers. Otherwise -1. */
export function totalLabelIn(row: GridRow): number {
  const at = row.findIndex(
    (cell) =>
      typeof cell === "string" &&
      cell.length < 60 &&
      ANY_WORD.test(cell) &&
      (isTotalWord(cell) || WITH_THE_WORD.test(cell.trim())),
  );
  return at >= 0 && kindsOf(row).includes("number") ? at : -1;
}

/** Roughly: the last mark is the decimal one, unless just three digits follow it and `mark` is the other. */
export function amountOf(cell: GridCell, mark = "."): number {
  if (kindOf(cell) !== "number") return 0;
  if (typeof cell !== "string") return Number(cell);
  const text = cell.normalize("NFKC");
  if (/\de[+-]?\d/i.test(text)) return Number(text.replace(",", ".")) || 0;
  const [, whole, own = mark, fraction = ""] = /^(.*?)(?:([.,])(\d*)\D*)?$/s.exec(text) ?? [];
  const point = own === mark || fraction.length !== 3 ? "." : "";
  return Number(`0${whole.replace(/\D/g, "")}${point}${fraction}`) * (/[-−(]/.test(text) ? -1 : 1);
}

/** Allows for parts that were rounded. */
const agrees = (sum: number, total: number): boolean => Math.abs(sum - total) <= Math.abs(total) * 0.002;

/** Whether some number of the row, or every one, is the sum of its column in `parts`. */
function addsUp(row: GridRow, parts: GridRow[], howMany: "some" | "every"): boolean {
  const columns = [...row.keys()].filter((index) => amountOf(row[index]) !== 0);
  const holds = (index: number, mark: string): boolean =>
    agrees(
      parts.reduce((sum, part) => sum + amountOf(part[index], mark), 0),
      amountOf(row[index], mark),
    );
  return columns.length > 0 && columns[howMany]((index) => holds(index, ".") || holds(index, ","));
}

/** A total with no label leaves the first column empty, and every column of words. */
const mayBeUnlabelled = (row: GridRow, looks: ColumnLook[]): boolean =>
  isEmpty(row[0]) &&
  kindsOf(row).every((kind, index) => kind === "empty" || (kind === "number" && looks[index]?.kind === kind));

const MOST_TRIED = 40;

/** For the first rows that may be totals, by their index: whether they add up. `isWhole` says that no rows follow. */
export function tryTotals(rows: GridRow[], looks: ColumnLook[], isWhole: boolean): Map<number, boolean> {
  const labelled = [...rows.keys()].filter((index) => totalLabelIn(rows[index]) >= 0);
  const isPart = (row: GridRow): boolean => totalLabelIn(row) < 0;
  const partsOf = (from: number, to?: number): GridRow[] => rows.slice(from, to).filter(isPart);
  const verdicts = new Map<number, boolean>();
  for (const [nth, index] of labelled.slice(0, MOST_TRIED).entries()) {
    const next = labelled[nth + 1];
    const groups = [partsOf((labelled[nth - 1] ?? -1) + 1, index), partsOf(0, index)];
    // A total may also stand above its parts.
    if (next !== undefined || isWhole) groups.push(partsOf(index + 1, next), partsOf(0));
    const least = labelled.length > 1 || isTotalWord(rows[index][totalLabelIn(rows[index])]) ? 1 : 2;
    const holds = groups.some((parts) => parts.length >= least && addsUp(rows[index], parts, "some"));
    if (holds || next !== undefined || isWhole || nth === 0) verdicts.set(index, holds);
  }
  const bare = rows.findIndex(([first]) => isEmpty(first));
  const isLast = isWhole && rows.slice(bare + 1).every((row) => !kindsOf(row).includes("number"));
  if (bare > 1 && isLast && mayBeUnlabelled(rows[bare], looks) && addsUp(rows[bare], partsOf(0, bare), "every")) {
    verdicts.set(bare, true);
  }
  return verdicts;
}
