// Compares the schemas of a table's files, for the formats in which each file states its own.
import type { ColumnOptions, ForCheck } from "../portable/options";
import type { Reporter } from "../portable/problems/problem";
import type { FileRange, InputFile } from "../portable/source";
import type { PlanContext } from "./format";

/** A type as it is compared. A list's item is the field `[]`, and a map has the fields `key` and `value`. */
export interface StatedType {
  /** In the format's own words, such as `int32`. */
  name: string;
  /** What its values become, where several types share that. */
  gives?: "number" | "string" | "date" | "bytes" | "null";
  fields?: StatedFields;
}

export type StatedFields = [name: string, type: StatedType][];

/** The options of such a format, once it has settled them. */
export interface SchemaOptions extends ColumnOptions, ForCheck {
  /** The file that the others are compared with. */
  first?: { path: string; fields: StatedFields };
}

const MOST_TRIED = 8;

/** A file that cannot be read is passed over, for its task to say why. */
export async function firstSchema(
  { files }: PlanContext,
  fieldsIn: (file: InputFile) => Promise<StatedFields>,
): Promise<SchemaOptions["first"]> {
  const filled = files.filter(({ size }) => size > 0);
  for (const file of filled.length > 1 ? filled.slice(0, MOST_TRIED) : []) {
    const fields = await fieldsIn(file).catch(() => undefined);
    if (fields) return { path: file.path, fields };
  }
  return undefined;
}

/** A job minds only what changes the kind of its values. Other programs mind any difference, and so does a check. */
function differ(own: StatedType, expected: StatedType, isCheck: boolean): boolean {
  if (own.name === expected.name) return false;
  const kinds = [own, expected].map(({ gives, name }) => gives ?? name);
  return isCheck || (kinds[0] !== kinds[1] && !kinds.includes("null"));
}

/** Tells how a file differs from the first, in the columns that are asked for. Only its first range does so. */
export function reportSchema(range: FileRange, fields: StatedFields, options: SchemaOptions, report: Reporter): void {
  const { first, columns, isCheck = false } = options;
  if (!first || range.start > 0) return;
  const against = first.path;
  const lacks: string[] = [];
  const adds: string[] = [];

  function compare(ownFields: StatedFields, expectedFields: StatedFields, parent?: string): void {
    const pathOf = (name: string): string => (parent === undefined ? name : parent + (name === "[]" ? "" : ".") + name);
    const unmatched = new Map(expectedFields);
    for (const [name, own] of ownFields) {
      const expected = unmatched.get(name);
      unmatched.delete(name);
      if (!expected) adds.push(pathOf(name));
      else if (differ(own, expected, isCheck)) {
        report({ kind: "other-type", against, column: pathOf(name), type: own.name, expected: expected.name });
      } else if (own.fields && expected.fields) compare(own.fields, expected.fields, pathOf(name));
    }
    for (const name of unmatched.keys()) lacks.push(pathOf(name));
  }

  const wanted = columns && new Set(columns);
  const among = (all: StatedFields): StatedFields => all.filter(([name]) => wanted?.has(name) ?? true);
  compare(among(fields), among(first.fields));
  // Whoever names the columns gets null for those that a file lacks, which needs no warning.
  const [lacked, added] = [lacks, adds].map((paths) => paths.filter((path) => !wanted?.has(path)));
  if (lacked.length + added.length > 0) report({ kind: "other-columns", against, lacks: lacked, adds: added });
}
