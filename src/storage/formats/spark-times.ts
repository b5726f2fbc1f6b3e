// What Spark says of its times in the metadata of a Parquet or Avro file.
//
// Spark 2 counted days in the Julian calendar until October 1582, and later versions do so on request. Such a
// value is moved to the day and the time of the same name in the calendar of `Date`.
import { DAY } from "../portable/tables/times";

/** How many milliseconds to add to a stored time. */
export type Correction = (time: number) => number;

/** Each is absent where values are right as they are stored. */
export interface Calendar {
  dates?: Correction;
  /** For those with a time zone. Spark never moves the others. */
  timestamps?: Correction;
  int96?: Correction;
}

const GREGORIAN_START = Date.UTC(1582, 9, 15);
/** No later time needs a correction. */
export const CALENDARS_AGREE = Date.UTC(1900, 0, 1);
/** Anything earlier is left for the reader to report, since it is near the end of a `Date`'s range or past it. */
const EARLIEST = -8e15;
/** Until then each zone kept its local mean time. */
const FIRST_ZONE_CHANGE = Date.UTC(1800, 0, 1);
/** From the first of March in the Julian year 0 to 1970. */
const DAYS_BEFORE_1970 = 719_470;

const julianCorrection: Correction = (time) => {
  if (time >= GREGORIAN_START || time < EARLIEST) return 0;
  // This year starts in March, so that a leap day is its last.
  const year = Math.floor((4 * (Math.floor(time / DAY) + DAYS_BEFORE_1970) + 3) / 1461);
  return (2 - Math.floor(year / 100) + Math.floor(year / 400)) * DAY;
};

function parseOffset(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+-])(\d\d?):?(\d\d)?:?(\d\d)?$/.exec(text) ?? [];
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** How far the zone's clocks are ahead of UTC at a time. Java also has names such as `GMT+08:00`. */
function offsetsIn(timeZone: string): (time: number) => number {
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    const offsetAt = (time: number): number => parseOffset(format.format(time));
    const meanTime = offsetAt(FIRST_ZONE_CHANGE);
    return (time) => (time <= FIRST_ZONE_CHANGE ? meanTime : offsetAt(time));
  } catch {
    return () => parseOffset(timeZone);
  }
}

/** Before 1900, Java's old calendar also gives each zone the standard offset that it has today. */
function correctionIn(zone: string): Correction {
  let offsetAt: ((time: number) => number) | undefined;
  let standard = 0;
  return (time) => {
    if (time >= CALENDARS_AGREE || time < EARLIEST) return 0;
    if (!offsetAt) {
      offsetAt = offsetsIn(zone);
      standard = Math.min(offsetAt(Date.UTC(2025, 0, 15)), offsetAt(Date.UTC(2025, 6, 15)));
    }
    const clock = time + standard + julianCorrection(time + standard);
    return clock - offsetAt(clock - offsetAt(clock)) - time;
  };
}

export function calendarOf(metadata: Map<string, string | undefined>): Calendar {
  const version = metadata.get("org.apache.spark.version");
  if (version === undefined) return {};
  const isLegacy = (before: number, key: string): boolean =>
    parseFloat(version) < before || metadata.has(`org.apache.spark.${key}`);
  const zone = metadata.get("org.apache.spark.timeZone");
  // Java's old calendar takes a bare offset, such as +08:00, for UTC.
  const zoned = correctionIn(zone && !/^[+-]/.test(zone) ? zone : "UTC");
  return {
    ...(isLegacy(3, "legacyDateTime") && { dates: julianCorrection, timestamps: zoned }),
    ...(isLegacy(3.1, "legacyINT96") && { int96: zoned }),
  };
}

/** An interval of years and months is no duration, and stays a count of months. */
export const isSparkDuration = (type: unknown): boolean =>
  typeof type === "string" && /^interval (day|hour|minute|second)/.test(type);
