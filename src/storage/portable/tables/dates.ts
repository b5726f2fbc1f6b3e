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

const [ZERO, PLUS, MINUS, SPACE, POINT, COLON, T, Z] = [..."0+- .:TZ"].map((mark) => mark.charCodeAt(0));

/** A character that is no digit makes the result far below zero, so that a date with it fails its range check. */
function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - ZERO;
  const ones = text.charCodeAt(at + 1) - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -10_000;
}

/** The milliseconds by which no zone, `Z`, `+02` or `+02:00` is ahead of UTC. Nothing for any other text. */
function zoneOffset(text: string, at: number, end: number): number | undefined {
  if (at === end) return 0;
  const sign = text.charCodeAt(at);
  if (end - at === 1) return sign === Z ? 0 : undefined;
  const hasMinutes = end - at === 6 && text.charCodeAt(at + 3) === COLON;
  if ((sign !== PLUS && sign !== MINUS) || (end - at !== 3 && !hasMinutes)) return undefined;
  const minutes = twoDigits(text, at + 1) * 60 + (hasMinutes ? twoDigits(text, at + 4) : 0);
  return minutes < 0 ? undefined : (sign === PLUS ? minutes : -minutes) * 60_000;
}

/** The milliseconds from midnight in UTC of `T08:15:00`, perhaps with a fraction and a zone. Nothing for any other text. */
function timeOfDay(text: string, at: number, end: number): number | undefined {
  const lead = text.charCodeAt(at);
  if ((lead !== T && lead !== SPACE) || text.charCodeAt(at + 3) !== COLON || text.charCodeAt(at + 6) !== COLON) {
    return undefined;
  }
  const hour = twoDigits(text, at + 1);
  const minute = twoDigits(text, at + 4);
  const second = twoDigits(text, at + 7);
  if (hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return undefined;
  let time = (hour * 3600 + minute * 60 + second) * 1000;
  let next = at + 9;
  if (next < end && text.charCodeAt(next) === POINT) {
    for (let worth = 100, digit; ++next < end && (digit = text.charCodeAt(next) - ZERO) >>> 0 <= 9;) {
      if (worth === 0 && digit !== 0) return undefined;
      time += digit * worth;
      worth = (worth / 10) | 0;
    }
    if (next === at + 10) return undefined;
  }
  const offset = zoneOffset(text, next, end);
  return offset === undefined ? undefined : time - offset;
}

/** Reads ISO's commonest forms in place, as milliseconds, and leaves any other text to `slowly`. */
export function isoParser(
  slowly: (cell: string) => number | undefined,
): (text: string, start: number, end: number) => number | undefined {
  return (text, at, end) => {
    const time = end - at === 10 ? 0 : end - at >= 19 ? timeOfDay(text, at + 10, end) : undefined;
    if (time !== undefined && text.charCodeAt(at + 4) === MINUS && text.charCodeAt(at + 7) === MINUS) {
      const year = twoDigits(text, at) * 100 + twoDigits(text, at + 2);
      const days = daysSince1970(year, twoDigits(text, at + 5), twoDigits(text, at + 8));
      if (days !== undefined) return days * DAY + time;
    }
    return slowly(text.slice(at, end));
  };
}
