// What a CSV cell's text means. A parser gives `undefined` for text that its type would round, strip or not hold.
import type { CellType, CsvOptions } from "../options";
import { keepsDigits } from "./data-types";

export type Notation = Pick<CsvOptions, "decimal" | "thousands" | "dates" | "nullValues">;

/** Reads the text from `start` to `end`. */
export type CellParser = (text: string, start: number, end: number) => unknown;

const ZERO = 48;
const MINUS = 45;
const POWERS = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** Leading zeros, a plus sign, and an exponent as bare as that of `1e5`, are marks of a code. */
const NUMBER = /^-?(?:(?:0|[1-9]\d*)(?:e[+-]\d+)?|(?:0|[1-9]\d*)?\.\d+(?:e[+-]?\d+)?|(?:0|[1-9]\d*)\.)$/i;
const LOOSE_NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

export const looksNumeric = (text: string): boolean => LOOSE_NUMBER.test(text.trim());

/** With a point for the decimal mark, and no marks between thousands. */
function plainNumeral(cell: string, { decimal, thousands }: Notation): string {
  let text = cell.trim();
  if (thousands) {
    const [whole] = text.split(decimal ?? ".");
    if (/^[+-]?\d{1,3}(\0\d{3})+$/.test(whole.replaceAll(thousands, "\0")))
      text = whole.replaceAll(thousands, "") + text.slice(whole.length);
  }
  return decimal === "," ? text.replace(/[.,]/g, (mark) => (mark === "," ? "." : ",")) : text;
}

/** `asked` is for a type that the user gave, who then wants 7 for `007`. */
function numberParser(notation: Notation, asked: boolean): CellParser {
  const point = (notation.decimal ?? ".").charCodeAt(0);
  const slowly = (cell: string): number | undefined => {
    const text = plainNumeral(cell, notation);
    if (/^(NaN|-?Infinity)$/.test(text)) return Number(text);
    if (asked) return LOOSE_NUMBER.test(text) ? Number(text) : undefined;
    const isExact = /^-?\d+$/.test(text) ? Number.isSafeInteger(Number(text)) : keepsDigits(text);
    return isExact && NUMBER.test(text) ? Number(text) : undefined;
  };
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
    if (at < end || at === first || end - first > 15 || isPadded) return slowly(text.slice(start, end));
    if (pointAt >= 0) value /= POWERS[end - pointAt - 1];
    return first > start ? -value : value;
  };
}

const TIME = String.raw`(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,3})0*)?)?(?: ?([AP])M)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?`;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})([-/])(\d\d?)\2(\d\d?)${TIME}$`, "i");
export const YEAR_LAST = new RegExp(String.raw`^(\d\d?)([-/.])(\d\d?)\2(\d{4})${TIME}$`, "i");

/** Milliseconds since 1970, or NaN for a day or time that does not exist. */
function instantOf(year: number, month: number, day: number, hour: number, minute: number, second: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const longest = month === 2 ? 28 + Number(isLeap) : 30 + ((month + (month >> 3)) & 1);
  if (!(
    year >= 0 &&
    month >= 1 &&
    month <= 12 &&
    day >= 1 &&
    day <= longest &&
    hour < 24 &&
    minute < 60 &&
    second < 60
  ))
    return NaN;
  // Years are counted from March, so that the leap day comes last.
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const days = years * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 719_469;
  return ((days * 24 + hour) * 3600 + minute * 60 + second) * 1000;
}

function parseDate(cell: string, order: Notation["dates"]): Date | undefined {
  const text = cell.trim();
  const iso = YEAR_FIRST.exec(text);
  const match = iso ?? (order && YEAR_LAST.exec(text));
  if (!match) return undefined;
  const [, first, , second, third, hour = "0", minute = "0", seconds = "0", fraction = "", half, zone = ""] = match;
  const [year, month, day] = iso
    ? [first, second, third]
    : order === "day-first"
      ? [third, second, first]
      : [third, first, second];
  const hours = half ? (+hour % 12) + (/p/i.test(half) ? 12 : 0) : +hour;
  const shift = /^[+-]/.test(zone)
    ? Number(`${zone[0]}1`) * (+zone.slice(1, 3) * 60 + (zone.length > 3 ? +zone.slice(-2) : 0))
    : 0;
  const time = instantOf(+year, +month, +day, hours, +minute, +seconds) + +fraction.padEnd(3, "0") - shift * 60_000;
  return Number.isNaN(time) ? undefined : new Date(time);
}

/** NaN unless both are digits. */
function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - ZERO;
  const ones = text.charCodeAt(at + 1) - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : NaN;
}

/** A time with no zone is in UTC. ISO's commonest forms are read in place. */
function dateParser({ dates }: Notation): CellParser {
  return (text, at, end) => {
    const length = end - at;
    const hasTime = length === 19 || ((length === 20 || length === 24) && text[end - 1] === "Z");
    const isTimeSound =
      hasTime && (text[at + 10] === "T" || text[at + 10] === " ") && text[at + 13] === ":" && text[at + 16] === ":";
    if ((length === 10 || isTimeSound) && text[at + 4] === "-" && text[at + 7] === "-") {
      const year = twoDigits(text, at) * 100 + twoDigits(text, at + 2);
      let time = instantOf(
        year,
        twoDigits(text, at + 5),
        twoDigits(text, at + 8),
        hasTime ? twoDigits(text, at + 11) : 0,
        hasTime ? twoDigits(text, at + 14) : 0,
        hasTime ? twoDigits(text, at + 17) : 0,
      );
      if (length === 24)
        time += text[at + 19] === "." ? twoDigits(text, at + 20) * 10 + (twoDigits(text, at + 21) % 10) : NaN;
      if (!Number.isNaN(time)) return new Date(time);
    }
    return parseDate(text.slice(at, end), dates);
  };
}

const BOOLEANS = new Map([
  ["true", true],
  ["false", false],
]);

export function parserFor(type: CellType, notation: Notation, asked = false): CellParser {
  switch (type) {
    case "string":
      return (text, start, end) => text.slice(start, end);
    case "number":
      return numberParser(notation, asked);
    case "date":
      return dateParser(notation);
    case "boolean":
      return (text, start, end) => BOOLEANS.get(text.slice(start, end).trim().toLowerCase());
    case "bigint":
      return (text, start, end) => {
        const numeral = plainNumeral(text.slice(start, end), notation);
        return (asked ? /^[+-]?\d{1,4096}$/ : /^-?(0|[1-9]\d{0,19})$/).test(numeral) ? BigInt(numeral) : undefined;
      };
  }
}

export const CELL_TYPES: CellType[] = ["number", "bigint", "boolean", "date", "string"];

/** Words for "no value". They are kept, and warned of, but do not make a column one of text. */
const PLACEHOLDER = /^(n\/?a|null|none|nil|\\N|-+|\?|#\w+[/\w]*[!?]?)$/i;

/** The share of a column's cells that may be of another type. */
const MOST_STRAYS = { usual: 0.1, fussy: 0.3 };

export function fits(parse: CellParser, cell: string): boolean {
  return parse(cell, 0, cell.length) !== undefined;
}

/** `cells` are a sample of a column's, none of them empty. */
export function guessType(cells: string[], notation: Notation, fussy = false): CellType {
  const values = cells.filter((cell) => cell.length > 8 || !PLACEHOLDER.test(cell.trim()));
  const allowed = Math.floor((values.length + 1) * MOST_STRAYS[fussy ? "fussy" : "usual"]);
  const holds = (type: CellType): boolean => {
    const parse = parserFor(type, notation);
    let strays = 0;
    // One code among numbers shows that they are all codes.
    return values.every(
      (cell) => fits(parse, cell) || (++strays <= allowed && !(/number|bigint/.test(type) && looksNumeric(cell))),
    );
  };
  return (values.length > 0 && CELL_TYPES.find(holds)) || "string";
}
