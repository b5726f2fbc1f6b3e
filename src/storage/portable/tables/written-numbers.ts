// Numbers as people write them: `+1.5`, `1,200.50`, `$9.50`, `45 %`, `(3.20)`, `１２`.
import type { DecimalMark } from "./numbers";

export interface WrittenNumber {
  /** The value, as JavaScript would read it. */
  numeral: string;
  /** A currency, `%` or `‰`. */
  unit?: string;
  thousands?: string;
  /** Whether it has the leading zeros of a code such as `007`, or is like a telephone number. */
  isCode: boolean;
  /** Whether brackets, or a minus sign after it, make it negative. */
  isAccounting: boolean;
}

const CURRENCY_CODES =
  "USD EUR GBP JPY CNY RMB CHF CAD AUD NZD HKD SGD TWD KRW INR IDR THB MYR PHP VND SEK NOK DKK ISK PLN CZK HUF RON BGN " +
  "RUB UAH TRY ILS AED SAR EGP NGN KES ZAR BRL MXN ARS CLP COP";
const CURRENCY = String.raw`[A-Z]{0,3}\$|\p{Sc}|${CURRENCY_CODES.replaceAll(" ", "|")}|[kK]r\.?|S?Fr\.|Rs\.?|zł|Kč|Ft|[元円원]`;

const WRITTEN = new RegExp(
  String.raw`^(?<lead>[(+-]?) ?(?<before>${CURRENCY}|%)? ?(?<sign>[(+-]?) ?` +
    String.raw`(?<digits>[.,]?\d(?:[\d.,' ]*\d)?(?:[.,]-{0,2})?)(?<exponent>[eE][+-]?\d{1,3})?` +
    String.raw` ?(?<trail>[)-]?) ?(?<after>${CURRENCY}|[%‰])? ?(?<end>[)-]?)$`,
  "u",
);

/** In threes, or as in India's 12,34,567. */
const GROUPED = /^[1-9](?:\d{0,2}([.,' ])\d{3}(?:\1\d{3})*|\d?(,)(?:\d\d,)+\d{3})$/;
const SIGNS = ["", "+", "-", "()"];
const SHIFTS: Record<string, number> = { "%": 2, "‰": 3 };
const LONGEST = 400;

/** With ASCII in place of full-width forms, Arabic digits, and typographic spaces, dashes and apostrophes. */
export function inAscii(cell: string): string {
  if (/^[!-~]+(?: [!-~]+)*$/.test(cell)) return cell;
  return cell
    .replace(/[\u200e\u200f]/g, "")
    .replace(/[！-～￠-￦]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[٠-٩۰-۹]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[\u2010-\u2014\u2212]/g, "-")
    .replaceAll("’", "'")
    .replace(/\s+/g, " ")
    .trim();
}

export function readWrittenNumber(cell: string, decimal: DecimalMark = "."): WrittenNumber | undefined {
  const parts = cell.length <= LONGEST ? WRITTEN.exec(inAscii(cell))?.groups : undefined;
  if (!parts) return undefined;
  const { lead, before, sign, digits, exponent = "", trail, after, end } = parts;
  const closing = trail + end;
  const signs = lead + sign + closing;
  if (!SIGNS.includes(signs) || (before && after)) return undefined;

  // The dash of a price such as `12,-` stands for no cents.
  const [whole, fraction, ...more] = digits.replace(/[.,]-+$/, "").split(decimal);
  const grouped = /^\d*$/.test(whole) ? undefined : GROUPED.exec(whole);
  if (grouped === null || more.length > 0 || /\D/.test(fraction ?? "")) return undefined;
  const thousands = grouped?.[1] ?? grouped?.[2];
  const integer = thousands ? whole.replaceAll(thousands, "") : whole;

  const unit = before ?? after;
  // Moving the point is exact, where dividing by 100 is not.
  const power = unit in SHIFTS ? `e${Number(exponent.slice(1)) - SHIFTS[unit]}` : exponent;
  const isTelephone = signs === "+" && !unit && !fraction && integer.length >= 8 && (thousands ?? " ") === " ";
  return {
    numeral: `${signs === "" || signs === "+" ? "" : "-"}${integer}${fraction ? `.${fraction}` : ""}${power}`,
    unit,
    thousands,
    isCode: /^0\d/.test(integer) || isTelephone,
    isAccounting: closing !== "",
  };
}

/** What reading the cell as that number did to it, in the words of tidy's notice. */
export function deedOf(cell: string, { unit, thousands, isAccounting }: WrittenNumber): string {
  if (unit) return unit in SHIFTS ? "read percentages as fractions" : `read amounts of ${unit} as numbers`;
  if (isAccounting) return "read brackets or a trailing minus as negative";
  if (thousands) return `dropped ${JSON.stringify(thousands)} between thousands`;
  if (/[^\s -~]/.test(cell)) return "read full-width or typographic characters as numbers";
  if (/[+e]/i.test(cell)) return "read plus signs and exponents";
  return cell.length > 15 ? "rounded long decimals" : "read padded numbers";
}
