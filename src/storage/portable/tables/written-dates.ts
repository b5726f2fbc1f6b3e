// Dates as people and logs write them: `Mar 4, 2024`, `04-Mar-24`, `2005.06.03`, `10/Oct/2000:13:55:36 -0700`.
import { type Clock, monthNamed, timeOf } from "./calendar";
import { inAscii } from "./written-numbers";

export type DateOrder = "day-first" | "month-first" | "year-first";

/**
 * What it takes for a spelling to be read. An `exact` one has one meaning and loses nothing. One that needs `tidy` may
 * lose something, and one that has to be `asked` for could well be something other than a date.
 */
export type Leniency = "exact" | "tidy" | "asked";

export interface WrittenDate {
  time: number;
  /** What reading it did, in the words of tidy's notice. Nothing if it is exact. */
  deed?: string;
}

type Day = [year: string, month: string, day: string];

const MONTH = String.raw`(?<month>\p{L}{3,10})\.?`;
const DAY_OF_MONTH = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|er|\.)?`;
const YEAR = String.raw`'?(?<year>[12]\d{3}|9999|\d\d)`;
const LIKELY_YEAR = String.raw`(?<year>(?:1[5-9]|2[01])\d\d|9999)`;

const form = (pattern: string): RegExp => new RegExp(`^${pattern}$`, "iu");

/** The forms in which each field shows what it is. */
const FORMS: [RegExp, Leniency][] = [
  [form(`${DAY_OF_MONTH}(?:[ /-]| of | de )?${MONTH}(?:[ /-]|, ?| de )?${YEAR}`), "exact"],
  [form(`${MONTH}[ /-]?${DAY_OF_MONTH}(?:[ /-]|, ?)${YEAR}`), "exact"],
  [form(`${LIKELY_YEAR}[ /-]?${MONTH}[ /-]?${DAY_OF_MONTH}`), "exact"],
  [form(String.raw`(?<year>\d{4}) ?[年년] ?(?<month>\d\d?) ?[月월] ?(?<day>\d\d?) ?[日일]`), "exact"],
  [form(String.raw`(?<year>\d{4})(?<mark>[-/.]) ?(?<month>\d\d?)\k<mark> ?(?<day>\d\d?)\.?`), "tidy"],
  [form(String.raw`${LIKELY_YEAR}(?<month>\d\d)(?<day>\d\d)`), "asked"],
  [form(String.raw`${LIKELY_YEAR}(?:[-/.M年]?(?<month>\d\d)月?)?`), "asked"],
  [form(`${LIKELY_YEAR}[ -]${MONTH}`), "asked"],
  [form(String.raw`(?<month>\d\d?|\p{L}{3,10})\.?(?:[ /.-]|, )${LIKELY_YEAR}`), "asked"],
];

/** The form that needs an order. */
const UNORDERED = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)\.?/;

/** Only names that stand for one offset: CST, IST and BST each stand for several. */
const ZONES: Record<string, string> = {
  ...{ Z: "+00", UT: "+00", UTC: "+00", GMT: "+00", CET: "+01", CEST: "+02", EET: "+02", EEST: "+03", JST: "+09" },
  ...{ EST: "-05", EDT: "-04", MST: "-07", MDT: "-06", PST: "-08", PDT: "-07" },
};

const CLOCK = String.raw`(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?= ?[AP]\.?M))(?: ?([AP])\.?M\.?)?`;
const ZONE = String.raw`(?: ?(${Object.keys(ZONES).join("|")}))?(?: ?([+-]\d\d(?::?\d\d)?))?(?: \([\w ]+\)|\[[\w/]+\])?`;
const DAY_AND_CLOCK = new RegExp(String.raw`^(.+?)(?:(?:,? (?:at |- )?|[T:_])${CLOCK}${ZONE})?$`, "i");

const WEEKDAY = /^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? /i;
/** C's `Mar 4 10:00:00 2024` has its year after the time. */
const YEAR_AFTER_CLOCK = /^(\p{L}+ \d\d?) (\d\d?:\d\d.*) (\d{4})$/u;
/** ISO's basic form, `20240304T101500Z`, with or without its T. */
const BASIC = /^(\d{8})(?:[T _-]?(\d\d)(\d\d)(\d\d)?)(?!\d)/;
const LONGEST = 80;

const allows = (leniency: Leniency, needed: Leniency): boolean =>
  needed === "exact" || leniency === needed || leniency === "asked";

/** The day's fields, and whether its form is exact. */
function dayOf(text: string, order: DateOrder | undefined, leniency: Leniency): [Day, boolean] | undefined {
  for (const [pattern, needed] of FORMS) {
    const fields = allows(leniency, needed) ? pattern.exec(text)?.groups : undefined;
    if (!fields) continue;
    const { year, month = "1", day = "1" } = fields;
    const isTurned = order === "year-first" && year.length === 2 && text.startsWith(day);
    return [isTurned ? [day, month, year] : [year, month, day], needed === "exact"];
  }
  const [all, first, mark, second, third] = UNORDERED.exec(text) ?? [];
  if (all !== text || !order || leniency === "exact") return undefined;
  // 13.1.10 is more often a version.
  if (leniency === "tidy" && mark === "." && third.length === 2 && text.length < 8) return undefined;
  if (order === "year-first") return third.length === 2 ? [[first, second, third], false] : undefined;
  return [order === "day-first" ? [third, second, first] : [third, first, second], false];
}

/** Seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by their digits, from 1973 to 2286. */
function sinceEpoch(text: string): number | undefined {
  const [, whole, fraction = ""] = /^([1-9]\d{8,18})(?:\.(\d+))?$/.exec(text) ?? [];
  if (!whole || whole.length % 3 === 2) return undefined;
  // Ten digits may be a day and its hour.
  if (/^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d$/.test(text)) return undefined;
  return Number((whole + fraction.padEnd(3, "0")).slice(0, whole.length % 3 === 0 ? 12 : 13));
}

function readFields(text: string, order: DateOrder | undefined, leniency: Leniency): WrittenDate | undefined {
  const [, dayText, hour, minute, second, fraction, half, zone, offset] = DAY_AND_CLOCK.exec(text) ?? [];
  const [[year, month, day] = [], isExact] = (dayText && dayOf(dayText, order, leniency)) || [];
  if (!year || !month || !day) return undefined;
  const deed =
    (year.length <= 2 && "read two-digit years as 1969 to 2068") ||
    (/^\d{3}0*[1-9]/.test(fraction ?? "") && "cut times to the millisecond") ||
    (isExact ? undefined : "read dates");
  if (deed && leniency === "exact") return undefined;
  const clock: Clock = [hour, minute, second, fraction, half, offset ?? ZONES[zone?.toUpperCase()]];
  const century = year.length > 2 ? 0 : +year < 69 ? 2000 : 1900;
  const time = timeOf(century + +year, +month || (monthNamed(month) ?? 0), +day, clock);
  return time === undefined ? undefined : { time, deed };
}

export function readWrittenDate(
  cell: string,
  order: DateOrder | undefined,
  leniency: Leniency,
): WrittenDate | undefined {
  if (cell.length > LONGEST || !(leniency === "exact" ? /\d{4}/ : /\p{Nd}\p{Nd}/u).test(cell)) return undefined;
  const text = inAscii(cell).replace(WEEKDAY, "").replace(YEAR_AFTER_CLOCK, "$1 $3 $2");
  if (leniency !== "asked") return readFields(text, order, leniency);
  const spelledOut = /^(19|20)/.test(text)
    ? text.replace(BASIC, (_, day, hour, minute, second = "00") => `${day} ${hour}:${minute}:${second}`)
    : text;
  const written = readFields(spelledOut, order, leniency);
  const time = written ? undefined : sinceEpoch(text);
  return time === undefined ? written : { time, deed: "read dates" };
}

/** A number over 12 settles it, unless there are such in both places. */
export function guessDateOrder(cells: string[], leniency: Leniency = "exact"): DateOrder | undefined {
  const dates = cells
    .map((cell) => UNORDERED.exec(leniency === "exact" ? cell.trim() : inAscii(cell).replace(WEEKDAY, "")))
    .filter((match) => match !== null)
    .filter((match) => leniency !== "exact" || match[4].length === 4);
  const isOver = (group: number, most: number): boolean => dates.some((match) => Number(match[group]) > most);
  const dayFirst = isOver(1, 12);
  const monthFirst = isOver(3, 12);
  if (dayFirst === monthFirst) return undefined;
  if (monthFirst) return "month-first";
  if (isOver(4, 31)) return "day-first";
  if (isOver(1, 31)) return "year-first";
  // 24-03-01 may start with its year. Years vary less than days do.
  const [firsts, lasts] = [1, 4].map((group) => new Set(dates.map((match) => match[group])).size);
  return firsts < lasts ? undefined : "day-first";
}
