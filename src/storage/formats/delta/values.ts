// From a data file's values to the table's, which have the present schema's fields and names at any depth.
import { decodeVariantColumn } from "hyparquet/src/variant.js";
import { cellsOf } from "../../portable/tables/batch-rows";
import type { Vector } from "../../portable/tables/column-batch";
import { exactInteger, setField } from "../../portable/tables/data-types";
import type { ParquetRows } from "../parquet/format";
import { decimalOf } from "./partition-values";
import type { Field, Type } from "./schema";

type Row = Record<string, unknown>;
type Converter = (value: unknown) => unknown;
type NamesById = ParquetRows["namesById"];

const isRow = (value: unknown): boolean => Object.getPrototypeOf(value) === Object.prototype;

/** The field's name among those of a data file. As in Spark, case does not matter. */
export function nameAmong(names: string[], { stored, id }: Field, namesById: NamesById): string | undefined {
  if (id !== undefined) return names.find((name) => name === namesById.get(id));
  return names.includes(stored) ? stored : names.find((name) => name.toLowerCase() === stored.toLowerCase());
}

/** A file may lack a field that was added later, and have one that was dropped. */
function rowConverter(fields: Field[], names: string[], namesById: NamesById): (row: Row) => Row {
  const columns = fields.map((field) => ({
    name: field.name,
    source: nameAmong(names, field, namesById),
    convert: converterOf(field.type, field, namesById),
  }));
  return (row) => {
    const converted = {};
    for (const { name, source, convert } of columns) {
      setField(converted, name, source === undefined ? null : convert(row[source]));
    }
    return converted;
  };
}

function withExactIntegers(value: unknown): unknown {
  if (typeof value === "bigint") return exactInteger(value);
  if (Array.isArray(value)) return value.map(withExactIntegers);
  if (value === null || value === undefined || !isRow(value)) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, withExactIntegers(each)]));
}

/** Where a file does not mark the column as a variant, Parquet's reader gives its two parts. */
function variant(value: unknown): unknown {
  const { metadata, value: content } = value as Row;
  const isEncoded = metadata instanceof Uint8Array && content instanceof Uint8Array;
  return withExactIntegers(isEncoded ? decodeVariantColumn(value) : value);
}

function simpleConverter(type: string, { isWidened }: Field): Converter {
  if (type === "variant") return variant;
  // Older writers do not mark text as such.
  if (type === "string") return (value) => (value instanceof Uint8Array ? Buffer.from(value).toString() : value);
  if (isWidened && type.startsWith("decimal")) return (value) => decimalOf(String(value), type) ?? value;
  return (value) => value;
}

function converterOf(type: Type, field: Field, namesById: NamesById): Converter {
  const inner = (each: Type): Converter => converterOf(each, field, namesById);
  const checked =
    <T>(fits: (value: unknown) => boolean, convert: (value: T) => unknown): Converter =>
    (value) => {
      if (value === null) return null;
      if (fits(value)) return convert(value as T);
      throw new Error(`its column "${field.name}" does not have the type that the table's schema gives it`);
    };
  if (typeof type === "string") return checked(() => true, simpleConverter(type, field));
  if ("item" in type) {
    const item = inner(type.item);
    return checked(Array.isArray, (list: unknown[]) => list.map(item));
  }
  if ("key" in type) {
    const key = inner(type.key);
    const value = inner(type.value);
    return checked(
      (map) => map instanceof Map,
      (map: Map<unknown, unknown>) => new Map(map.entries().map((entry) => [key(entry[0]), value(entry[1])])),
    );
  }
  // All of a file's values have the same fields.
  let convert: ((row: Row) => Row) | undefined;
  return checked(isRow, (row: Row) => (convert ??= rowConverter(type.fields, Object.keys(row), namesById))(row));
}

/** Most vectors already hold the field's values, and stay as they are. */
export function vectorConverter(field: Field, namesById: NamesById): (vector: Vector, length: number) => Vector {
  const { type, isWidened } = field;
  const convert = converterOf(type, field, namesById);
  const isPlain = typeof type === "string" && type !== "variant" && !(isWidened && type.startsWith("decimal"));
  return (vector, length) =>
    isPlain && !(type === "string" && vector.type === "bytes")
      ? vector
      : { type: "values", values: cellsOf(vector, length).map(convert) };
}
