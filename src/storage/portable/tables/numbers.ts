// Numbers as programs write them.
import { keepsDigits } from "./data-types";

export type DecimalMark = "." | ",";

const ZERO = 48;
const MINUS = 45;
const POWERS = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** Leading zeros, a plus sign, and an exponent as bare as that of `1e5`, are marks of a code. */
const NUMBER = /^-?(?:(?:0|[1-9]\d*)(?:e[+-]\d+)?|(?:0|[1-9]\d*)?\.\d+(?:e[+-]?\d+)?|(?:0|[1-9]\d*)\.)$/i;
const LOOSE_NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

export const looksNumeric = (text: string): boolean => LOOSE_NUMBER.test(text.trim());

/** With a point for the decimal mark, and no marks between thousands. */
export function plainNumeral(cell: string, decimal?: DecimalMark, thousands?: string): string {
  let text = cell.trim();
  if (thousands) {
    const [whole] = text.split(decimal ?? ".");
    if (/^[+-]?\d{1,3}(\0\d{3})+$/.test(whole.replaceAll(thousands, "\0"))) {
      text = whole.replaceAll(thousands, "") + text.slice(whole.length);
    }
  }
  return decimal === "," ? text.replace(/[.,]/g, (mark) => (mark === "," ? "." : ",")) : text;
}

/** As JavaScript, Python, R, C and Go write them, and Microsoft's C. "Nan" is a name. */
const INFINITE = /^[+-]?(?:inf|Inf|INF|[iI]nfinity|INFINITY|∞|1\.#INF0*)$/;
const NOT_A_NUMBER = /^-?(?:NaN|nan|NAN|nan\(ind\)|1\.#(?:QNAN|IND)0*)$/;

export function readNonFinite(text: string): number | undefined {
  if (INFINITE.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  return NOT_A_NUMBER.test(text) ? NaN : undefined;
}

/** Nothing for a numeral that a `number` would round or strip. */
export function readExactNumber(numeral: string): number | undefined {
  if (!NUMBER.test(numeral)) return undefined;
  const isExact = /^-?\d+$/.test(numeral) ? Number.isSafeInteger(Number(numeral)) : keepsDigits(numeral);
  return isExact ? Number(numeral) : undefined;
}

/** Most long fractions are doubles as programs print them, with the fewest digits that tell one from the next. */
function readPrinted(cell: string): number | undefined {
  const value = Number(cell);
  return String(value) === cell ? value : undefined;
}

/** Reads short decimals in place, and leaves any other text to `slowly`. */
export function decimalParser(
  decimal: DecimalMark,
  slowly: (cell: string) => number | undefined,
): (text: string, start: number, end: number) => number | undefined {
  const point = decimal.charCodeAt(0);
  // Up to 15 digits are exact, and so is their division by a power of ten.
  return (text, start, end) => {
    const first = text.charCodeAt(start) === MINUS ? start + 1 : start;
    let value = 0;
    let pointAt = -1;
    let at = first;
    for (; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) value = value * 10 + (code - ZERO);
      else if (code === point && pointAt < 0 && at > first) pointAt = at;
      else break;
    }
    const isPadded = text.charCodeAt(first) === ZERO && (pointAt < 0 ? end : pointAt) > first + 1;
    if (at < end || at === first || isPadded) return slowly(text.slice(start, end));
    if (end - first > 15) {
      const cell = text.slice(start, end);
      return (pointAt < 0 ? undefined : readPrinted(cell)) ?? slowly(cell);
    }
    if (pointAt >= 0) value /= POWERS[end - pointAt - 1];
    return first > start ? -value : value;
  };
}
