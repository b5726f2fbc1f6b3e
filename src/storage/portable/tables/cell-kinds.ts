// What a cell looks like at a glance, in any notation. That tells names from data before a column has a type.
import { isPlaceholder } from "./cells";
import { type GridCell, type GridRow, textOf } from "./grid";

export type CellKind = "empty" | "missing" | "number" | "date" | "boolean" | "link" | "text";

const CURRENCY = String.raw`(?:[A-Z]{0,2}\p{Sc}|EUR|USD|GBP|CHF|JPY|CNY|kr|zł|元|円)`;
const DIGITS = String.raw`(?:\d{1,3}(?:[.,'’\s]\d{2,3})+(?:[.,]\d+)?|\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?`;
const NUMBER = new RegExp(
  String.raw`^\(?[+−-]?(?:${CURRENCY}\s?)?[+−-]?${DIGITS}(?:\s?(?:%|${CURRENCY}))?[)-]?$|^[+-]?(?:[Ii]nf|Infinity)$`,
  "u",
);

const MONTH = String.raw`(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?`;
const DAY = [
  String.raw`\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}日?`,
  String.raw`\d{4}[-/ ]?[QMW]\d\d?|\d{4}[-/]\d\d`,
  String.raw`(?:\d\d?[- /])?${MONTH}[- /](?:\d\d?,? )?\d{2,4}`,
].join("|");
const TIME = String.raw`\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?(?: ?(?:Z|UTC|GMT|[+-]\d\d:?(?:\d\d)?))?`;
const DATE = new RegExp(`^(?:(?:${DAY})(?:[T ]${TIME})?|${TIME})$`, "i");

const LINK = /^(?:https?:\/\/[^\s,;|]+|[\w.+-]+@[\w-]+(?:\.[\w-]+)+)$/;
const LONGEST_VALUE = 48;

export function kindOf(cell: GridCell): CellKind {
  if (typeof cell === "number" || typeof cell === "bigint") return "number";
  if (cell instanceof Date) return "date";
  const text = textOf(cell);
  if (text === "") return "empty";
  if (text.length <= LONGEST_VALUE) {
    if (/^-?\d+(?:\.\d+)?$/.test(text)) return "number";
    if (isPlaceholder(text) || /^(nan|\.+|…|[–—:])$/i.test(text)) return "missing";
    if (/^(true|false)$/i.test(text)) return "boolean";
    const plain = /[^ -~]/.test(text) ? text.normalize("NFKC") : text;
    if (DATE.test(plain)) return "date";
    if (NUMBER.test(plain)) return "number";
  }
  return LINK.test(text) ? "link" : "text";
}

/** Whether cells of that kind are values, as opposed to words or nothing. */
export const isValue = (kind: CellKind): boolean => kind !== "text" && kind !== "empty" && kind !== "missing";

export interface ColumnLook {
  /** The kind of more than half of its cells that hold something, or else text. */
  kind: CellKind;
  /** Whether nearly all of those are of that kind. */
  isPure: boolean;
  /** Whether nearly every row has something in it. */
  isFull: boolean;
}

/** Of each column of the rows. */
export function looksOf(rows: GridRow[], width: number): ColumnLook[] {
  const kinds = rows.map(kindsOf);
  return Array.from({ length: width }, (_, index) => {
    const counts = new Map<CellKind, number>();
    let filled = 0;
    for (const { [index]: kind = "empty" } of kinds) {
      if (kind === "empty" || kind === "missing") continue;
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      filled++;
    }
    const [kind, count] = [...counts].find(([, each]) => each * 2 > filled) ?? [filled > 0 ? "text" : "empty", 0];
    return { kind, isPure: count > 0 && count >= filled * 0.85, isFull: filled > 0 && filled >= kinds.length * 0.95 };
  });
}

const known = new WeakMap<GridRow, CellKind[]>();

/** The kinds of a row's cells. Many readings of a grid ask for them, so they are kept. */
export function kindsOf(row: GridRow): CellKind[] {
  let kinds = known.get(row);
  if (!kinds) known.set(row, (kinds = [...row].map(kindOf)));
  return kinds;
}
