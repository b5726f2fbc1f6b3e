// Records as text: lines, JSON and CSV.
import type { CsvSaveOptions } from "../../../storage/formats/csv/descriptor";
import { looksNumeric } from "../../../storage/portable/tables/cells";
import { DAY } from "../../../storage/portable/tables/times";

const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };

function keepable(part: unknown): unknown {
  if (typeof part === "bigint") return rawJSON(String(part));
  const isCollection = part instanceof Map || part instanceof Set || ArrayBuffer.isView(part);
  return isCollection ? [...(part as Iterable<unknown>)] : part;
}

/** JSON that keeps what `JSON.stringify` would refuse or drop. */
export const toJson = (value: unknown): string => JSON.stringify(value, (_, part) => keepable(part)) ?? "null";

/** For a file, as Spark writes it: a map with texts for keys is an object, and NaN and the infinities are texts. */
export function toStoredJson(value: unknown): string {
  const text = JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === "number") return Number.isFinite(part) ? part : String(part);
    return part instanceof Map && part.keys().every((key) => typeof key === "string")
      ? Object.fromEntries(part)
      : keepable(part);
  });
  return text ?? "null";
}

const printsItself = (value: object): boolean =>
  typeof value.toString === "function" && value.toString !== Object.prototype.toString;

/** A record as a line of text: arrays as Scala prints tuples, and objects with no `toString` of their own as JSON. */
export function toLine(record: unknown): string {
  if (typeof record !== "object" || record === null) return String(record);
  if (Array.isArray(record)) return `(${record.map(toLine).join(",")})`;
  if (record instanceof Set) return `Set(${[...record].map(toLine).join(", ")})`;
  if (record instanceof Map) return `Map(${[...record].map((entry) => entry.map(toLine).join(" -> ")).join(", ")})`;
  return printsItself(record) ? record.toString() : toJson(record);
}

const padded = (number: number, digits = 2): string => String(number).padStart(digits, "0");

/** What `toJSON` gives, in a fraction of its time. */
function isoText(date: Date): string {
  const year = date.constructor === Date && !Object.hasOwn(date, "toJSON") ? date.getUTCFullYear() : NaN;
  if (!(year >= 1970 && year <= 9999)) return date.toJSON() ?? String(date);
  const day = `${year}-${padded(date.getUTCMonth() + 1)}-${padded(date.getUTCDate())}`;
  const time = date.getTime() % DAY;
  if (time === 0) return `${day}T00:00:00.000Z`;
  const minute = `${padded(Math.floor(time / 3_600_000))}:${padded(Math.floor(time / 60_000) % 60)}`;
  return `${day}T${minute}:${padded(Math.floor(time / 1000) % 60)}.${padded(time % 1000, 3)}Z`;
}

function cellText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return isoText(value);
  return printsItself(value) && !(Symbol.iterator in value) ? value.toString() : toStoredJson(value);
}

/** Whether a text might need quotes or be taken for a formula. Most cells are cleared by this alone. */
function needsCare(text: string, separatorStart: number): boolean {
  const first = text.charCodeAt(0);
  const last = text.charCodeAt(text.length - 1);
  const startsPlainly = (first >= 0x30 && first <= 0x39) || (first > 0x40 && first < 0x7f);
  if (!startsPlainly || last <= 0x20 || last >= 0x7f) return true;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit < 0x20 || unit === 0x22 || unit === separatorStart) return true;
  }
  return false;
}

/** `onFormula` is told of each cell that has been made safe for a spreadsheet. */
export function csvLineMaker(
  { separator = ",", escapeFormulas = true }: CsvSaveOptions,
  onFormula: (cell: string) => void,
): (cells: unknown[]) => string {
  const cellOf = (value: unknown): string => {
    if (value === null || value === undefined) return "";
    let text = typeof value === "string" ? value : cellText(value);
    if (!needsCare(text, separator.charCodeAt(0))) return text;
    if (escapeFormulas && typeof value !== "number" && /^[\t\r]*[=+\-@]/.test(text) && !looksNumeric(text)) {
      onFormula(text);
      text = `'${text}`;
    }
    return /^$|^\s|\s$|["\r\n]/.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  // A row with nothing in it would be read as a blank line.
  return (cells) => {
    const texts = cells.map(cellOf);
    return `${texts.some(Boolean) ? "" : '""'}${texts.join(separator)}`;
  };
}
