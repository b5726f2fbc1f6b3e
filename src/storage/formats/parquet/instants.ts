// Dates and timestamps: INT96, and Spark's legacy calendar.
import { type Integers, WORD, wordsOf } from "../../portable/tables/column-batch";
import { DAY, NANOS_IN, type TimeUnit } from "../../portable/tables/times";
import { leadingWords } from "../instant-vectors";
import { CALENDARS_AGREE, type Correction } from "../spark-times";

const JULIAN_DAY_OF_1970 = 2_440_588;

/** INT96 is the nanoseconds of a day, and then the day. Like Spark, this keeps microseconds and wraps around. */
export function microsOfInt96(words: Int32Array): BigInt64Array {
  const micros = new BigInt64Array(words.length / 3);
  const halves = wordsOf(micros);
  for (let at = 0; at < micros.length; at++) {
    const low = words[3 * at] >>> 0;
    const high = words[3 * at + 1];
    const day = words[3 * at + 2];
    // All zeros is the place of a null.
    if (low === 0 && high === 0 && day === 0) continue;
    const nanos = high * WORD + low;
    const days = day - JULIAN_DAY_OF_1970;
    if (Math.abs(days) < 100_000 && Math.abs(nanos) <= NANOS_IN.days) {
      const value = days * DAY * 1000 + Math.floor(nanos / 1000);
      halves[2 * at] = value % WORD;
      halves[2 * at + 1] = Math.floor(value / WORD);
    } else micros[at] = BigInt(days) * BigInt(DAY * 1000) + (BigInt(high) * BigInt(WORD) + BigInt(low)) / 1000n;
  }
  return micros;
}

export function correct(ticks: Integers, unit: TimeUnit, correction: Correction): void {
  const [words, size, weight] = leadingWords(ticks);
  const nanos = NANOS_IN[unit];
  for (let at = 0; at < ticks.length; at++) {
    if ((words[size * at + size - 1] * weight * nanos) / 1e6 >= CALENDARS_AGREE) continue;
    const exact = BigInt(ticks[at]) * BigInt(nanos);
    const time = Number(exact / 1_000_000n) - Number(exact % 1_000_000n < 0n);
    const change = (BigInt(correction(time)) * 1_000_000n) / BigInt(nanos);
    if (ticks instanceof Int32Array) ticks[at] += Number(change);
    else ticks[at] += change;
  }
}
