// Gives fields of parsed records the types that were asked for, or that tidy found.
import { shortened } from "../../../portable/problems/wording";
import type { Notation } from "../../../portable/tables/cells";
import { setField } from "../../../portable/tables/data-types";
import { type CellProblems, type TypedColumn, valueReader } from "../../../portable/tables/typed-columns";

export interface FieldTypes extends Notation {
  /** A name with dots may be the path of a field inside another. */
  columns: TypedColumn[];
}

type Fields = Record<string, unknown>;

export const isRecord = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Calls `visit` with each object that has the field, and the field's own name there. A path goes through arrays too. */
export function visitField(value: unknown, path: string, visit: (holder: Fields, name: string) => void): void {
  if (Array.isArray(value)) for (const item of value) visitField(item, path, visit);
  if (!isRecord(value)) return;
  if (Object.hasOwn(value, path)) return visit(value, path);
  for (let dot = -1; (dot = path.indexOf(".", dot + 1)) >= 0;) {
    const name = path.slice(0, dot);
    if (Object.hasOwn(value, name)) visitField(value[name], path.slice(dot + 1), visit);
  }
}

/** Without the types of what is neither among those top-level fields nor inside one. */
export function typesWithin(types: FieldTypes, used: string[]): FieldTypes {
  const isUsed = ({ name }: TypedColumn): boolean => used.some((top) => name === top || name.startsWith(`${top}.`));
  return { ...types, columns: types.columns.filter(isUsed) };
}

function converterFor(
  column: TypedColumn,
  notation: Notation,
  problems: CellProblems,
): (value: unknown, at: number) => unknown {
  const { name, type, asked } = column;
  const read = valueReader(column, notation);
  // A value that is no text has JSON's own notation, whatever the texts have.
  const readPlain = valueReader({ name, type, asked: true }, {});
  const convert = (value: unknown, at: number): unknown => {
    if (typeof value === "string") return read(value, problems, at);
    if (value === null || typeof value === type || !(asked || type === "bigint")) return value;
    if (Array.isArray(value)) return value.map((item) => convert(item, at));
    if (typeof value === "object") {
      problems.note(at, { kind: "stray-type", column: shortened(name), type, found: "object" });
      return value;
    }
    const converted = readPlain(String(value), problems, at);
    return typeof converted === "string" && type !== "string" ? value : converted;
  };
  return convert;
}

/** Gives a function that changes a record in place. `at` is where the record starts, in the terms of `problems`. */
export function rowTyper(fields: FieldTypes, problems: CellProblems): (row: unknown, at: number) => void {
  const { columns, nullValues } = fields;
  const converters = columns.map((column) => converterFor(column, fields, problems));
  return (row, at) => {
    if (nullValues && isRecord(row)) {
      for (const name in row) if (nullValues.includes(row[name] as string)) setField(row, name, null);
    }
    for (const [index, { name: path }] of columns.entries()) {
      visitField(row, path, (holder, name) => setField(holder, name, converters[index](holder[name], at)));
    }
  };
}
