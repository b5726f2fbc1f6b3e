// The values that are given as text. The driver's parsers wrap or skip what is out of place, so the text is checked first.
// Its printers get some addresses and durations wrong, so those are printed here.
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
export const isDuration = (text: string): boolean =>
  (DURATION.test(text) || ISO_DURATION.test(text)) &&
  (text.match(/\d+/g) ?? []).every((digits) => BigInt(digits) < 2n ** 63n);

/** A URL has an IPv6 address in the form of RFC 5952, and never with a dotted ending. */
const canonical = (ipv6: string): string => new URL(`http://[${ipv6}]`).hostname.slice(1, -1);

/** In a form that the driver takes, or nothing if it is no address. */
export function addressOf(text: string): string | undefined {
  const version = text.includes("%") ? 0 : isIP(text);
  return version === 6 ? canonical(text) : version === 4 ? text : undefined;
}

export const addressText = (bytes: Buffer): string =>
  bytes.length === 4 ? bytes.join(".") : canonical(bytes.toString("hex").replace(/.{4}(?!$)/g, "$&:"));

/** The units of a duration's months, of its days and of its nanoseconds. */
const UNIT_SIZES: Record<string, bigint>[] = [
  { y: 12n, mo: 1n },
  { d: 1n },
  { h: 3600n * 10n ** 9n, m: 60n * 10n ** 9n, s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n },
];

export function durationText(...amounts: [months: bigint, days: bigint, nanoseconds: bigint]): string {
  let text = amounts.some((amount) => amount < 0n) ? "-" : "";
  for (const [at, amount] of amounts.entries()) {
    let rest = amount < 0n ? -amount : amount;
    for (const [unit, size] of Object.entries(UNIT_SIZES[at])) {
      if (rest >= size) text += `${rest / size}${unit}`;
      rest %= size;
    }
  }
  return text || "0s";
}

/** For the message that refuses a value. */
export const EXAMPLES: Record<string, string | undefined> = {
  date: '"2024-02-29"',
  timestamp: '"2024-02-29T08:15:00.123Z"',
  time: '"08:15:00.123"',
  duration: '"1h30m"',
  inet: '"127.0.0.1"',
};
