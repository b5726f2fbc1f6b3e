// The records that are being saved, as a table. They were kept by column, so their type can be found and a writer's
// column batches be made with no object for any row.
import type { Batch } from "../../../storage/portable/chunks";
import { type ColumnBatch, isValid } from "../../../storage/portable/tables/column-batch";
import { type DataType, kindOf, mergeTypes, observe } from "../../../storage/portable/tables/data-types";
import type { StoredKind } from "../../../storage/portable/tables/data-types";
import { openBatch } from "../values/codec";
import { valuesOf } from "../values/column-readers";
import { type Column, Layout } from "../values/columns";
import { asRow, type Row } from "./rows";
import { vectorOf, vectorOfCells } from "./stored-vectors";

/** The columns that `asRow` gives these records, if they all get the same ones. */
function fieldsOf(records: Column): Map<string, Column> | undefined {
  switch (records.layout) {
    case Layout.Objects:
      return new Map(records.fields.map((field, at) => [records.names[at], field]));
    case Layout.Tuples:
      return new Map(records.fields.map((field, at) => [`_${at + 1}`, field]));
    case Layout.Lists:
    case Layout.Values:
      return undefined;
    default:
      return new Map([["value", records]]);
  }
}

/** The first number of each kind. */
function kindsAmong(numbers: ArrayLike<unknown>, validity?: Uint8Array): unknown[] {
  const firsts: unknown[] = [];
  const kinds: string[] = [];
  for (let row = 0; row < numbers.length; row++) {
    const kind = kindOf(numbers[row]);
    if (kind === kinds[0] || kind === kinds[1] || kind === kinds[2] || !isValid(validity, row)) continue;
    kinds.push(kind);
    firsts.push(numbers[row]);
  }
  return firsts;
}

/** As few values as will show all that the column's own would show of its type. */
function examplesOf(column: Column, validity?: Uint8Array): ArrayLike<unknown> {
  switch (column.layout) {
    case Layout.Integers:
      return [0];
    case Layout.Floats:
    case Layout.Longs:
      return kindsAmong(valuesOf(column), validity);
    case Layout.Strings:
      return [""];
    case Layout.Booleans:
      return [false];
    case Layout.Dates:
      return [new Date(column.times.includes(NaN) ? NaN : 0)];
    case Layout.Nullable:
      return [null, ...Array.from(examplesOf(column.cells, column.validity))];
    case Layout.Optional:
      return examplesOf(column.cells);
    default:
      return valuesOf(column);
  }
}

function typeOfField(field: Column): DataType {
  const type: DataType = { kinds: [], optional: field.layout === Layout.Optional };
  const examples = examplesOf(field);
  for (let index = 0; index < examples.length; index++) observe(type, examples[index], 1);
  return type;
}

function firstRowWith(field: Column): number {
  let row = 0;
  if (field.layout === Layout.Optional) while (!isValid(field.presence, row)) row++;
  return row;
}

const rowsOf = (records: Column): Row[] => Array.from(valuesOf(records), asRow);

/** Widens the type so that each of the records fits it, as a row. */
export function observeRecords(type: DataType, records: Column): void {
  const fields = fieldsOf(records);
  if (!fields) return rowsOf(records).forEach((row) => observe(type, row));
  const asMet = [...fields].sort(([, left], [, right]) => firstRowWith(left) - firstRowWith(right));
  mergeTypes(type, { kinds: ["struct"], fields: new Map(asMet.map(([name, field]) => [name, typeOfField(field)])) });
}

const cellOf = (row: Row, name: string): unknown =>
  Object.prototype.propertyIsEnumerable.call(row, name) ? row[name] : null;

type Kinds = [name: string, kind: StoredKind][];

function batchOfRows(rows: Row[], kinds: Kinds): ColumnBatch {
  const cellsOf = (name: string): unknown[] => rows.map((row) => cellOf(row, name));
  return {
    length: rows.length,
    columns: kinds.map(([name, kind]) => ({ name, ...vectorOfCells(cellsOf(name), kind) })),
  };
}

function batchOfFields(fields: Map<string, Column>, length: number, kinds: Kinds): ColumnBatch {
  const columns = kinds.map(([name, kind]) => {
    const field = fields.get(name);
    return { name, ...(field ? vectorOf(field, kind) : vectorOfCells(new Array(length).fill(null), kind)) };
  });
  return { length, columns };
}

/** Each has a column for each of `kinds`, in that order. */
export function columnBatchesOf(batches: Batch[], kinds: Kinds): ColumnBatch[] {
  // Very wide rows come a few to a batch, and a vector costs as much as many cells. So rows are gathered across batches.
  const parts: (ColumnBatch | Row[])[] = [];
  for (const batch of batches) {
    const records = openBatch(batch);
    const fields = fieldsOf(records);
    const last = parts.at(-1);
    if (fields) parts.push(batchOfFields(fields, batch.count, kinds));
    else if (Array.isArray(last)) last.push(...rowsOf(records));
    else parts.push(rowsOf(records));
  }
  return parts.map((part) => (Array.isArray(part) ? batchOfRows(part, kinds) : part));
}
