// Any record as a row, and any value as a cell.
import { inspect } from "../platform/inspect";

export type Row = Record<string, unknown>;

const isRow = (record: unknown): record is Row =>
  typeof record === "object" &&
  record !== null &&
  (record.constructor === Object ||
    !(record instanceof Date || Symbol.iterator in record || Object.keys(record).length === 0));

/** An array has the columns `_1`, `_2` and so on, and anything but an object has `value`. */
export function asRow(record: unknown): Row {
  if (Array.isArray(record)) return Object.fromEntries(record.map((cell, index) => [`_${index + 1}`, cell]));
  return isRow(record) ? record : { value: record };
}

export function dateText(time: number): string {
  return new Date(time).toJSON()?.replace(/T00:00:00\.000Z$|\.000(?=Z)/, "") ?? "Invalid Date";
}

export function cellText(value: unknown): string {
  if (value instanceof Date) return dateText(value.getTime());
  return typeof value === "object" ? inspect(value, { breakLength: Infinity, compact: true, depth: 3 }) : String(value);
}
