// Sizes and durations as Spark's settings spell them.
import { parseSize } from "../../storage/portable/sizes";

const MILLISECONDS: Record<string, number> = { us: 1e-3, ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5 };

/** A size in whole bytes, rounded down. A bare number is in `unit`. NaN if the text is no size, or a negative one. */
export function parseBytes(text: string, unit = "b"): number {
  const size = parseSize(text, unit);
  return size >= 0 ? Math.floor(size) : NaN;
}

/** `100ms`, `30s`, `2h`. A bare number is in `unit`. NaN if the text is no duration. */
export function parseMilliseconds(text: string, unit: string): number {
  const match = /^(-?\d+)\s*([a-z]+)?$/.exec(text.trim().toLowerCase());
  return match ? Number(match[1]) * MILLISECONDS[match[2] ?? unit] : NaN;
}

export function formatBytes(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = units.findLastIndex((_, index) => index === 0 || bytes >= 2 * 1024 ** index);
  return `${(bytes / 1024 ** power).toFixed(1)} ${units[power]}`;
}
