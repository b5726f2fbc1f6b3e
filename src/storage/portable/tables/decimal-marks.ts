// Whether a table's numbers have a decimal point or a decimal comma. `1.250` and `1,250` could have either.
import { guessType } from "./cells";
import type { DecimalMark } from "./numbers";
import { inAscii, readWrittenNumber } from "./written-numbers";

export const otherMark = (mark: DecimalMark): DecimalMark => (mark === "." ? "," : ".");

/** No more than so many, evenly spread. */
export function someOf(cells: string[], most: number): string[] {
  const step = Math.ceil(cells.length / most);
  return step > 1 ? cells.filter((_, index) => index % step === 0) : cells;
}

const MOST_VOTES = 500;

/** The mark without which the cell is no number. */
function markNeededBy(cell: string): DecimalMark | undefined {
  if (!/\d[.,．，]|[.,]\d/.test(cell)) return undefined;
  const point = readWrittenNumber(cell, ".");
  const comma = readWrittenNumber(cell, ",");
  return point && !comma ? "." : comma && !point ? "," : undefined;
}

function commonestOf(marks: (DecimalMark | undefined)[]): DecimalMark | undefined {
  const [points, commas] = [".", ","].map((mark) => marks.filter((each) => each === mark).length);
  return commas > points ? "," : points > 0 ? "." : undefined;
}

const votesOf = (cells: string[]): (DecimalMark | undefined)[] =>
  someOf(
    cells.filter((cell) => /[.,．，]/.test(cell)),
    MOST_VOTES,
  ).map(markNeededBy);

/** The mark that most of the cells need, if any needs one. */
export const markShownBy = (cells: string[]): DecimalMark | undefined => commonestOf(votesOf(cells));

const PLAIN = /^ *-?\d+(?:\D\d{3})*[.,]\d+(?:e[+-]?\d+)? *$/i;

/**
 * The mark of the columns of numbers. `1,2` in a column of text says nothing. Amounts such as `1,50 €`, which stay text
 * unless they are tidied, count only where no plain number shows a mark.
 */
export function markOfColumns(columns: string[][], isCheck?: boolean): DecimalMark | undefined {
  const telling = columns.flatMap((cells) => {
    const votes = votesOf(cells);
    const mark = commonestOf(votes);
    const type = mark && guessType(someOf(cells, MOST_VOTES), { decimal: mark, tidy: true }, isCheck);
    return type === "number" ? [{ votes, isPlain: cells.some((cell) => PLAIN.test(cell)) }] : [];
  });
  const plain = telling.filter(({ isPlain }) => isPlain);
  return commonestOf((plain.length > 0 ? plain : telling).flatMap(({ votes }) => votes));
}

/** A column in which every mark stands before three digits, and could be either kind. */
export interface MarkInDoubt {
  mark: DecimalMark;
  cell: string;
  /** Whether numbers with no mark stand among them, as they would if the mark stood between thousands. */
  isMixed: boolean;
  /** Whether, besides, some end in 0. A program that writes `980` for 980 would write `1.25` and not `1.250`. */
  isPadded: boolean;
}

export function markInDoubt(cells: string[]): MarkInDoubt | undefined {
  const digitsOf = (cell: string): string => /[\d.,]+/.exec(inAscii(cell))?.[0] ?? "";
  if (markShownBy(cells)) return undefined;
  const marked = cells.filter((cell) => /[.,．，]/.test(cell) && /^[1-9]\d{0,2}[.,]\d{3}$/.test(digitsOf(cell)));
  if (marked.length === 0) return undefined;
  const mark = digitsOf(marked[0]).at(-4) as DecimalMark;
  const whole = cells.map(digitsOf).filter((digits) => /^\d+$/.test(digits));
  const isMixed = whole.length > 0 && whole.every(({ length }) => length <= 3);
  return { mark, cell: marked[0], isMixed, isPadded: isMixed && marked.some((cell) => digitsOf(cell).endsWith("0")) };
}

/** The decimal mark that a person would take such a column to have, in a file with that separator. */
export function likelyMark({ mark, isMixed, isPadded }: MarkInDoubt, separator: string): DecimalMark {
  if (separator === ";") return isMixed ? otherMark(mark) : mark;
  return separator !== "," && mark === "." && isPadded ? "," : ".";
}
