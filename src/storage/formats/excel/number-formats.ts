// A sheet stores dates, times and codes such as 01067 as numbers. Only a cell's number format tells them apart.
import type { GridCell } from "../../portable/tables/grid";

/** `padded` has a `\0` for each digit of a code. */
export type NumberFormat = "plain" | "date" | "date-time" | "time" | "duration" | { padded: string };

/** The formats that have an id and no code in the file. Those from 27 to 36 and from 50 on are East Asian and Thai. */
const BUILT_IN: [NumberFormat, number[]][] = [
  ["date", [14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58, 71, 72, 73, 74, 81]],
  // 34, 35, 52, 53, 55 and 56 are dates in some languages and times in others, so the value has to decide.
  ["date-time", [22, 34, 35, 52, 53, 55, 56, 77]],
  ["time", [18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80]],
  ["duration", [46, 79]],
];

export const builtInFormat = (id: number): NumberFormat => BUILT_IN.find(([, ids]) => ids.includes(id))?.[0] ?? "plain";

/** A quoted text, an escaped character, a space as wide as one, a fill, something in brackets, or one character. */
const TOKEN = /"[^"]*"|[\\_*].|\[[^\]]*\]|./gs;

function paddingOf(tokens: string[]): NumberFormat {
  const shown = tokens.filter((token) => !/^[[_*]/.test(token));
  const padded = shown.map((token) => (token === "0" ? "\0" : token.replace(/^\\|^"|"$/g, ""))).join("");
  return /^\0[\0 -]*\0$/.test(padded) ? { padded } : "plain";
}

export function formatOfCode(code: string): NumberFormat {
  const all = code.match(TOKEN) ?? [];
  // The first section is for positive numbers.
  const tokens = all.slice(0, [...all, ";"].indexOf(";"));
  if (tokens.some((token) => /^\[(h+|m+|s+)\]$/i.test(token))) return "duration";
  const marks = tokens
    .filter((token) => token.length === 1)
    .join("")
    .replace(/general|standard|am\/pm|a\/p|e[+-]|(?<=s)[.,]0+/gi, "");
  // Letters beside a number's digits are a unit that lacks its quotes, as in `0.0 m`.
  if (/[0#?]/.test(marks)) return paddingOf(tokens);
  const hasTime = /[hs]/i.test(marks);
  // `e` is a year of an era, and `aaa` a day of the week.
  const hasDate = /[yd]|mmm|aaa/i.test(marks) || (!hasTime && /m|^g*e+$/i.test(marks));
  return hasDate ? (hasTime ? "date-time" : "date") : hasTime ? "time" : "plain";
}

const DAY = 86_400_000;
const END_OF_9999 = Date.UTC(10_000, 0, 1);

/** Excel counts 29 February 1900, which did not exist, as day 60. LibreOffice writes earlier dates below zero. */
function dateOf(serial: number, from1904: boolean): GridCell {
  const isBeforeLeap = !from1904 && serial >= 0 && serial < 61;
  if (isBeforeLeap && serial < 1) return serial;
  if (isBeforeLeap && serial >= 60) return "1900-02-29";
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, isBeforeLeap ? 31 : 30);
  const time = epoch + Math.round(serial * DAY);
  return Math.abs(time) < END_OF_9999 ? new Date(time) : serial;
}

/** `08:30:00`, with more hours, a sign or milliseconds if need be. */
function clockOf(days: number): string {
  const length = Math.round(Math.abs(days) * DAY);
  const hours = String(Math.floor(length / 3_600_000)).padStart(2, "0");
  const rest = new Date(length % 3_600_000).toISOString().slice(13, length % 1000 === 0 ? 19 : 23);
  return `${days < 0 ? "-" : ""}${hours}${rest}`;
}

function codeOf(value: number, padded: string): GridCell {
  if (!Number.isSafeInteger(value) || value < 0) return value;
  const places = padded.split("\0").length - 1;
  const digits = String(value).padStart(places, "0");
  let next = digits.length - places;
  return digits.slice(0, next) + padded.replace(/\0/g, () => digits[next++]);
}

/** What a number means under its format. */
export function formatted(value: number, format: NumberFormat, from1904: boolean): GridCell {
  if (format === "plain" || !Number.isFinite(value)) return value;
  if (typeof format === "object") return codeOf(value, format.padded);
  // A format for times may hide a date. A value within a year of day 0 is taken for a sum of times instead.
  const isClock =
    format === "duration" ||
    (format === "time" && value < 366) ||
    (format === "date-time" && value >= 0 && value < 1 && !from1904);
  return isClock && Math.abs(value) < END_OF_9999 / DAY ? clockOf(value) : dateOf(value, from1904);
}
