// A vector of dates or timestamps, some of which no `Date` may hold.
import { type Integers, type Vector, WORD, wordsOf } from "../portable/tables/column-batch";
import { type DateColumn, instantOf, LATEST, NANOS_IN, type TimeUnit } from "../portable/tables/times";

/** The most significant word of each value, and how many ticks one of it stands for. */
export function leadingWords(ticks: Integers): [words: Int32Array, size: number, weight: number] {
  return ticks instanceof Int32Array ? [ticks, 1, 1] : [wordsOf(ticks), 2, WORD];
}

/** False also for some values that are only near the end of the range. */
function areOrdinary(ticks: Integers, unit: TimeUnit): boolean {
  const [words, size, weight] = leadingWords(ticks);
  const limit = Math.min((LATEST * 1e6) / NANOS_IN[unit] / weight - 1, 2 ** 31 - 1);
  for (let at = size - 1; at < words.length; at += size) if (Math.abs(words[at]) >= limit) return false;
  return true;
}

export function instantVector(ticks: Integers, unit: TimeUnit, where: DateColumn): Vector {
  if (areOrdinary(ticks, unit)) return { type: "instant", values: ticks, unit };
  const values = Array.from(ticks as ArrayLike<number | bigint>, (value) => instantOf(value, unit, where));
  return { type: "values", values };
}
