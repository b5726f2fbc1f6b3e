// What the times of binary formats become: Parquet's, Avro's and Arrow's all count ticks of some unit. Their integers
// and decimals become `exactInteger` and `exactDecimal`, of `data-types.ts`.
import type { Details } from "../problems/kinds";

export const NANOS_IN = { days: 864e11, seconds: 1e9, millis: 1e6, micros: 1e3, nanos: 1 };

export type TimeUnit = keyof typeof NANOS_IN;

export const DAY = 864e5;

/** The milliseconds of the latest `Date`. The earliest is as far before 1970. */
export const LATEST = 8.64e15;

/** The calendar repeats after 400 years. */
const CYCLE = 146_097n * BigInt(DAY);

/** A time of day, or a duration, in milliseconds. What is finer becomes a fraction. */
export function millisecondsOf(ticks: number | bigint, unit: TimeUnit): number {
  const nanos = NANOS_IN[unit];
  return nanos < 1e6 ? Number(ticks) / (1e6 / nanos) : Number(ticks) * (nanos / 1e6);
}

/** DuckDB and PostgreSQL store infinity as the largest integer, and its opposite as the smallest or the one after. */
export function isEndless(ticks: number | bigint, unit: TimeUnit): boolean {
  const largest = unit === "days" ? 2 ** 31 - 1 : 2n ** 63n - 1n;
  return ticks >= largest || ticks <= -largest;
}

/** The milliseconds since 1970, rounded down. */
function floorToMilliseconds(ticks: number | bigint, unit: TimeUnit): bigint {
  const nanos = BigInt(ticks) * BigInt(NANOS_IN[unit]);
  return nanos / 1_000_000n - BigInt(nanos % 1_000_000n < 0n);
}

/** ISO 8601, for a year of any size. */
function farText(milliseconds: bigint): string {
  const near = new Date(Number(milliseconds % CYCLE));
  const year = BigInt(near.getUTCFullYear()) + (milliseconds / CYCLE) * 400n;
  return `${year < 0n ? "" : "+"}${year}${near.toISOString().slice(4)}`;
}

/** Where a value stands, and who is told if no `Date` holds it. */
export interface DateColumn {
  column: string;
  report(problem: Details): void;
  /** The largest count of nanoseconds is also a day in 2262, so it is infinity only if the file's writer means that. */
  hasEndlessNanos?: boolean;
}

/**
 * A date or a timestamp, from its ticks since 1970, cut to the millisecond. Infinity becomes the latest or the earliest
 * `Date`, and any other time outside their range becomes text. Both are reported.
 */
export function instantOf(ticks: number | bigint, unit: TimeUnit, where: DateColumn): Date | string {
  const { column, hasEndlessNanos } = where;
  // Within 53 bits a double is exact, and so is the quotient once it is rounded down.
  const near = typeof ticks === "number" ? Math.floor(millisecondsOf(ticks, unit)) : Infinity;
  if (Math.abs(near) <= LATEST) return new Date(near);
  if (isEndless(ticks, unit) && (unit !== "nanos" || hasEndlessNanos)) {
    where.report({ kind: "endless-date", column });
    return new Date(ticks > 0 ? LATEST : -LATEST);
  }
  const milliseconds = floorToMilliseconds(ticks, unit);
  if (Math.abs(Number(milliseconds)) <= LATEST) return new Date(Number(milliseconds));
  const cell = farText(milliseconds);
  where.report({ kind: "far-date", column, cell });
  return cell;
}
