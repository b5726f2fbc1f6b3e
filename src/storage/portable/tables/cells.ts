// What a cell's text means. A parser gives `undefined` for text that its type would round, strip or not hold.
import { keepsDigits } from "./data-types";

export type CellType = "string" | "number" | "bigint" | "boolean" | "date";

/** How a table writes its numbers, its dates and its missing values. */
export interface Notation {
  decimal?: "." | ",";
  thousands?: string;
  dates?: "day-first" | "month-first";
  nullValues?: string[];
}

/** Reads the text from `start` to `end`. */
export type CellParser<T = unknown> = (text: string, start: number, end: number) => T | undefined;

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
    if (/^[+-]?\d{1,3}(\0\d{3})+$/.test(whole.replaceAll(thousands, "\0"))) {
      text = whole.replaceAll(thousands, "") + text.slice(whole.length);
    }
  }
  return decimal === "," ? text.replace(/[.,]/g, (mark) => (mark === "," ? "." : ",")) : text;
}

/** `asked` says that the user gave the type. Then `007` is 7, and not a code. */
export function numberParser(notation: Notation, asked: boolean): CellParser<number> {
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

const DAY = 86_400_000;

/** Nothing for a day that does not exist. */
function daysSince1970(year: number, month: number, day: number): number | undefined {
  if (year < 0 || month < 1 || month > 12 || day < 1) return undefined;
  if (day > 28) {
    const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (day > (month === 2 ? 28 + Number(isLeap) : 30 + ((month + (month >> 3)) & 1))) return undefined;
  }
  // Years are counted from March, so that the leap day comes last, and from 400 years early, so that none is negative.
  const years = (month > 2 ? year : year - 1) + 400;
  const centuries = (years / 100) | 0;
  const leapDays = (years >> 2) - centuries + (centuries >> 2);
  return years * 365 + leapDays + (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day - 865_566;
}

function parseTime(cell: string, order: Notation["dates"]): number | undefined {
  const text = cell.trim();
  const iso = YEAR_FIRST.exec(text);
  const match = iso ?? (order && YEAR_LAST.exec(text));
  if (!match) return undefined;
  const [, first, , second, third, hour = "0", minute = "0", seconds = "0", fraction = "", half, zone = ""] = match;
  const yearLast = order === "day-first" ? [third, second, first] : [third, first, second];
  const [year, month, day] = iso ? [first, second, third] : yearLast;
  const hours = half ? (+hour % 12) + (/p/i.test(half) ? 12 : 0) : +hour;
  const shift = /^[+-]/.test(zone)
    ? Number(`${zone[0]}1`) * (+zone.slice(1, 3) * 60 + (zone.length > 3 ? +zone.slice(-2) : 0))
    : 0;
  const days = daysSince1970(+year, +month, +day);
  if (days === undefined || hours > 23 || +minute > 59 || +seconds > 59) return undefined;
  return days * DAY + ((hours * 60 + +minute - shift) * 60 + +seconds) * 1000 + +fraction.padEnd(3, "0");
}

/** A character that is no digit makes the result far below zero, so that a date with it fails its range check. */
function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - ZERO;
  const ones = text.charCodeAt(at + 1) - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -10_000;
}

const [SPACE, POINT, COLON, T, Z] = [..." .:TZ"].map((mark) => mark.charCodeAt(0));

/** The milliseconds into the day of `T08:15:00`, perhaps with `Z` or `.250Z` after it. Negative for anything else. */
function timeOfDay(text: string, at: number, length: number): number {
  const lead = text.charCodeAt(at);
  if (length !== 9 && ((length !== 10 && length !== 14) || text.charCodeAt(at + length - 1) !== Z)) return -1;
  if ((lead !== T && lead !== SPACE) || text.charCodeAt(at + 3) !== COLON || text.charCodeAt(at + 6) !== COLON) {
    return -1;
  }
  const hour = twoDigits(text, at + 1);
  const minute = twoDigits(text, at + 4);
  const second = twoDigits(text, at + 7);
  if (hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return -1;
  const whole = (hour * 3600 + minute * 60 + second) * 1000;
  if (length < 14) return whole;
  const hundreds = text.charCodeAt(at + 10) - ZERO;
  const rest = twoDigits(text, at + 11);
  return text.charCodeAt(at + 9) === POINT && hundreds >>> 0 <= 9 && rest >= 0 ? whole + hundreds * 100 + rest : -1;
}

/** Gives milliseconds. A time with no zone is in UTC. ISO's commonest forms are read in place. */
export function timeParser({ dates }: Notation): CellParser<number> {
  return (text, at, end) => {
    const time = end - at === 10 ? 0 : end - at >= 19 ? timeOfDay(text, at + 10, end - at - 10) : -1;
    if (time >= 0 && text.charCodeAt(at + 4) === MINUS && text.charCodeAt(at + 7) === MINUS) {
      const year = twoDigits(text, at) * 100 + twoDigits(text, at + 2);
      const days = daysSince1970(year, twoDigits(text, at + 5), twoDigits(text, at + 8));
      if (days !== undefined) return days * DAY + time;
    }
    return parseTime(text.slice(at, end), dates);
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
    case "date": {
      const parse = timeParser(notation);
      return (text, start, end) => {
        const time = parse(text, start, end);
        return time === undefined ? undefined : new Date(time);
      };
    }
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
export const isPlaceholder = (cell: string): boolean => cell.length <= 8 && PLACEHOLDER.test(cell.trim());

const PLACEHOLDER = /^(n\/?a|null|none|nil|\\N|-+|\?|#\w+[/\w]*[!?]?)$/i;

/** The share of a column's cells that may be of another type. */
const MOST_STRAYS = { usual: 0.1, isCheck: 0.3 };

export function fits(parse: CellParser, cell: string): boolean {
  return parse(cell, 0, cell.length) !== undefined;
}

/** `cells` are a sample of a column's, none of them empty. */
export function guessType(cells: string[], notation: Notation, isCheck = false): CellType {
  const values = cells.filter((cell) => !isPlaceholder(cell));
  const allowed = Math.floor((values.length + 1) * MOST_STRAYS[isCheck ? "isCheck" : "usual"]);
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
