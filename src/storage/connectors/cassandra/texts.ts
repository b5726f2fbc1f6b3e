// The values that are written as text. The driver's parsers wrap or skip what is out of place, so the text is checked first.
import { isIP } from "node:net";

const DATE = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d{1,3}0*)?)?(Z|[+-]\d\d:\d\d))?$/;
const UNITS = ["y", "mo", "w", "d", "h", "m", "s", "ms", "[uµ]s", "ns"];
const DURATION = new RegExp(`^-?(?=\\d)${UNITS.map((unit) => `(\\d+${unit})?`).join("")}$`, "i");
const ISO_DURATION = /^-?P(?=.)(\d+W|(\d+Y)?(\d+M)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+S)?)?)$/;

/** Milliseconds since 1970, or NaN. */
export function instantOf(text: string): number {
  const [, day] = DATE.exec(text) ?? [];
  return day && new Date(day).toJSON()?.startsWith(day) ? Date.parse(text) : NaN;
}

export const isTime = (text: string): boolean => /^([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?$/.test(text);
export const isDuration = (text: string): boolean => DURATION.test(text) || ISO_DURATION.test(text);
export const isAddress = (text: string): boolean => isIP(text) !== 0 && !text.includes("%");

/** For the message that refuses a value. */
export const EXAMPLES: Record<string, string | undefined> = {
  date: '"2024-02-29"',
  timestamp: '"2024-02-29T08:15:00.123Z"',
  time: '"08:15:00.123"',
  duration: '"1h30m"',
  inet: '"127.0.0.1"',
};
