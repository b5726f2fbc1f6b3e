// Reads a range of a data file as the table's rows: with the schema's columns, and without the deleted rows.
import type { ColumnOptions } from "../../portable/options";
import type { FileRange, Membership } from "../../portable/source";
import type { Column, ColumnBatch, Vector } from "../../portable/tables/column-batch";
import { constantsOf } from "../columns";
import type { ReadContext } from "../format";
import { openRows, type ParquetRows } from "../parquet/format";
import type { FileAction } from "./actions";
import { deletedRows, type LocatedVector } from "./deletion-vectors";
import { keepRows } from "./kept-rows";
import { partitionValue } from "./partition-values";
import type { Field, Schema } from "./schema";
import { nameAmong, vectorConverter } from "./values";

/** What the log says of a file. */
export interface DataFile extends Membership {
  /** A split has only its digest, since a table may have many files and many columns. */
  schema: Schema;
  partitionValues: FileAction["partitionValues"];
  deleted?: LocatedVector;
}

interface ColumnSource {
  name: string;
  /** The file's column that it is made from. */
  stored?: string;
  convert(vector: Vector, length: number): Vector;
}

const constant = (name: string, value: unknown): ColumnSource => ({
  name,
  convert: () => ({ type: "constant", value }),
});

function columnSourceOf(
  field: Field,
  { partitionValues }: DataFile,
  { columns, namesById }: ParquetRows,
): ColumnSource {
  const { name, isPartition, id } = field;
  if (isPartition) {
    const key = nameAmong(Object.keys(partitionValues ?? {}), { ...field, id: undefined }, namesById);
    return constant(name, partitionValue(field, key && partitionValues?.[key]));
  }
  if (id !== undefined && namesById.size === 0) {
    throw new Error("its columns have no ids, which its table finds them by");
  }
  const stored = nameAmong(columns, field, namesById);
  return stored === undefined ? constant(name, null) : { name, stored, convert: vectorConverter(field, namesById) };
}

export async function* readDataFile(
  range: FileRange,
  fields: Field[],
  { options, pushdown, report }: ReadContext<ColumnOptions>,
): AsyncGenerator<ColumnBatch> {
  const own = range.table as DataFile;
  const deleted = own.deleted && (await deletedRows(range.path, own.deleted));
  const file = await openRows(range, report);
  const byName = new Map(fields.map((field) => [field.name, field]));
  // Those of `key=value` folders above the table. Among several tables, a column that only another has is null.
  const ofFolders = new Map(Object.entries(constantsOf(range, options) ?? {}));
  const used = pushdown.only === "count" ? [] : pushdown.fields;
  const sources = [...new Set([...(options.columns ?? byName.keys()), ...ofFolders.keys()])]
    .filter((name) => used?.includes(name) ?? true)
    .map((name) => {
      const field = byName.get(name);
      return field ? columnSourceOf(field, own, file) : constant(name, ofFolders.get(name) ?? null);
    });

  for await (const { first, batch } of file.batches(sources.flatMap(({ stored }) => stored ?? []))) {
    const { length, columns } = deleted ? keepRows(batch, (row) => !deleted.has(first + row)) : batch;
    const vectors = new Map<string | undefined, Vector>(columns.map((column) => [column.name, column]));
    const columnOf = ({ name, stored, convert }: ColumnSource): Column => ({
      ...convert(vectors.get(stored) as Vector, length),
      name,
    });
    if (length > 0) yield { length, columns: sources.map(columnOf) };
  }
}
