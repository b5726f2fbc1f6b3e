// Numbers as people like to read them.
import { formatBytes } from "../../engine/protocol/units";

export const whole = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

export const counted = (count: number, thing: string): string => `${whole(count)} ${thing}${count === 1 ? "" : "s"}`;

export const bytes = (count: number): string => formatBytes(count).replace(".0 B", " B");

export const duration = (milliseconds: number): string =>
  milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;

/** Whole numbers in full, and others to `digits` significant digits. */
export function brief(value: number, digits = 5): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) {
    return Math.abs(value) < 10_000 ? String(value) : whole(value);
  }
  if (Math.abs(value) >= 10 ** (digits - 1) && Math.abs(value) < 1e15) return brief(Math.round(value));
  return String(Number(value.toPrecision(digits)));
}

/** The label of a value on an axis. The axis's `span` decides the precision. */
export function tick(value: number, span: number, isDate: boolean): string {
  if (!isDate) {
    return brief(value, Math.min(15, 4 + Math.max(0, Math.floor(Math.log10(Math.abs(value) / (span || 1))))));
  }
  const text = new Date(value).toISOString();
  return span > 3 * 864e5 ? text.slice(0, 10) : span > 6e5 ? text.slice(0, 16).replace("T", " ") : text.slice(11, 23);
}
