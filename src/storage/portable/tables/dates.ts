// Dates in digits, with a year of four: the forms that most files have.
import { type Clock, DAY, daysSince1970, timeOf } from "./calendar";
import type { DateOrder } from "./written-dates";

const TIME = String.raw`(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,3})0*)?)?(?: ?([AP])M)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?`;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})([-/])(\d\d?)\2(\d\d?)${TIME}$`, "i");
const YEAR_LAST = new RegExp(String.raw`^(\d\d?)([-/.])(\d\d?)\2(\d{4})${TIME}$`, "i");

/** Gives milliseconds. Without an order, only a date that starts with its year is read. */
export function readUsualDate(text: string, order: DateOrder | undefined): number | undefined {
  const iso = YEAR_FIRST.exec(text);
  const match = iso ?? (order && order !== "year-first" && YEAR_LAST.exec(text));
  if (!match) return undefined;
  const [, first, , second, third, ...clock] = match;
  const yearLast = order === "day-first" ? [third, second, first] : [third, first, second];
  const [year, month, day] = iso ? [first, second, third] : yearLast;
  return timeOf(+year, +month, +day, clock as Clock);
}

const [ZERO, MINUS, SPACE, POINT, COLON, T, Z] = [..."0- .:TZ"].map((mark) => mark.charCodeAt(0));

/** A character that is no digit makes the result far below zero, so that a date with it fails its range check. */
function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - ZERO;
  const ones = text.charCodeAt(at + 1) - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -10_000;
}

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

/** Reads ISO's commonest forms in place, as milliseconds, and leaves any other text to `slowly`. */
export function isoParser(
  slowly: (cell: string) => number | undefined,
): (text: string, start: number, end: number) => number | undefined {
  return (text, at, end) => {
    const time = end - at === 10 ? 0 : end - at >= 19 ? timeOfDay(text, at + 10, end - at - 10) : -1;
    if (time >= 0 && text.charCodeAt(at + 4) === MINUS && text.charCodeAt(at + 7) === MINUS) {
      const year = twoDigits(text, at) * 100 + twoDigits(text, at + 2);
      const days = daysSince1970(year, twoDigits(text, at + 5), twoDigits(text, at + 8));
      if (days !== undefined) return days * DAY + time;
    }
    return slowly(text.slice(at, end));
  };
}
