// What the formats with named columns share.
import { StorageError } from "../errors";
import type { Chunk, Pushdown } from "../portable/chunks";
import type { CellOptions, ColumnOptions } from "../portable/options";
import type { Details } from "../portable/problems/kinds";
import type { InputFile } from "../portable/source";
import type { ColumnBatch } from "../portable/tables/column-batch";
import type { PlanContext } from "./format";

/** A misspelt column would otherwise be null in every row. */
export async function checkColumns(
  { files, source: { options }, guard }: PlanContext<ColumnOptions>,
  namesIn: (file: InputFile) => Promise<string[]>,
): Promise<ColumnOptions> {
  const known = new Set<string>();
  const missing = (): string | undefined => options.columns?.find((name) => !known.has(name));
  for (const file of files) {
    if (missing() === undefined) break;
    if (file.size > 0) {
      for (const name of [...(await guard(file, () => namesIn(file))), ...Object.keys(file.constants ?? {})]) {
        known.add(name);
      }
    }
  }
  if (missing() === undefined || known.size === 0) return options;
  throw new StorageError(`there is no column "${missing()}"; the columns are ${[...known].join(", ")}`);
}

/** A type for a misspelt column would otherwise do nothing. `names` are the columns of the file at `path`. */
export function checkTypedNames({ types }: CellOptions, names: string[], path: string): void {
  const unknown = Object.keys(typeof types === "object" ? types : {}).find((name) => !names.includes(name));
  if (unknown === undefined || names.length === 0) return;
  throw new StorageError(`${path} has no column "${unknown}", which types names; it has ${names.join(", ")}`);
}

const MOST_NAMES_LISTED = 10;

const namesOnlyIn = (these: string[], others: string[]): string[] =>
  [...new Set(these).difference(new Set(others))].slice(0, MOST_NAMES_LISTED);

/** How a file's names differ from those of its table's `first` file. Only a check minds their order. */
export function headerDifference(
  own: string[],
  first: { path: string; names: string[] } | undefined,
  isCheck = false,
): Details | undefined {
  if (!first || own.length === 0 || first.names.length === 0 || own.join("\0") === first.names.join("\0")) {
    return undefined;
  }
  const lacks = namesOnlyIn(first.names, own);
  const adds = namesOnlyIn(own, first.names);
  if (lacks.length + adds.length > 0) return { kind: "other-header", against: first.path, lacks, adds };
  return isCheck ? { kind: "column-order", against: first.path } : undefined;
}

/** The folders' columns, of those that are wanted. */
export function constantsOf({ constants }: InputFile, { columns }: ColumnOptions): InputFile["constants"] {
  return constants && Object.fromEntries(Object.entries(constants).filter(([name]) => columns?.includes(name) ?? true));
}

export interface WantedColumns {
  /** Those of a row, in order. */
  names: string[];
  /** Those that are not read: one that the file lacks is null, and a folder's takes the place of the file's own. */
  constants: Map<string, unknown>;
}

/** What a task gets of a file that has the `own` columns. */
export function wantedColumns(
  file: InputFile,
  own: string[],
  options: ColumnOptions,
  pushdown: Pushdown,
): WantedColumns {
  const fields = pushdown.only === "count" ? [] : pushdown.fields;
  const constants = new Map(Object.entries(constantsOf(file, options) ?? {}));
  const all = new Set([...(options.columns ?? own), ...constants.keys()]);
  for (const name of all.difference(new Set(own))) if (!constants.has(name)) constants.set(name, null);
  return { names: [...all].filter((name) => fields?.includes(name) ?? true), constants };
}

/** Puts the columns that were read in order, among the constant ones. */
export function completed({ length, columns }: ColumnBatch, { names, constants }: WantedColumns): ColumnBatch {
  const read = new Map(columns.map((column) => [column.name, column]));
  return {
    length,
    columns: names.map((name) => read.get(name) ?? { name, type: "constant", value: constants.get(name) }),
  };
}

/** Those of a file's fields that have to be read. */
export function fieldsToRead<Field extends { name: string }>(fields: Field[], wanted: WantedColumns): Field[] {
  const names = new Set(wanted.names).difference(wanted.constants);
  return fields.filter(({ name }) => names.has(name));
}

const COUNTED_AT_ONCE = 2 ** 20;

/** Stands for rows that are only counted. */
export function* unread(rows: number): Generator<Chunk> {
  for (let left = rows; left > 0; left -= COUNTED_AT_ONCE) yield { unread: Math.min(left, COUNTED_AT_ONCE) };
}

/** What `sc.sniff` says of a file that has these columns of its own. */
export const sniffedColumns = ({ constants = {} }: InputFile, names: string[]): ColumnOptions => ({
  columns: [...names, ...Object.keys(constants)],
});
