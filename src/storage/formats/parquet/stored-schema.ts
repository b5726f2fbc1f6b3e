// The schema under which a column is written.
import type { ParquetWriter } from "hyparquet-writer";
import { StorageError } from "../../errors";
import { type DataType, noType, storedKind } from "../../portable/tables/data-types";

export type SchemaElement = ParquetWriter["schema"][number];

/** A column's schema, and the way to the values that the library takes for it. */
type Mapping = [schema: SchemaElement[], prepare: (value: never) => unknown];

const asItIs = (value: unknown): unknown => value;

const SCALARS = {
  null: [{ type: "BYTE_ARRAY", converted_type: "UTF8" }, asItIs],
  string: [{ type: "BYTE_ARRAY", converted_type: "UTF8" }, asItIs],
  bytes: [{ type: "BYTE_ARRAY" }, asItIs],
  boolean: [{ type: "BOOLEAN" }, asItIs],
  int: [{ type: "INT32" }, asItIs],
  long: [{ type: "INT64" }, BigInt],
  double: [{ type: "DOUBLE" }, Number],
  date: [{ type: "INT64", converted_type: "TIMESTAMP_MILLIS" }, (date: Date) => BigInt(date.getTime())],
} satisfies Record<string, [Partial<SchemaElement>, Mapping[1]]>;

/** `observe` is shown each value, and each that is nested in one. */
export function mappingOf(name: string, type: DataType, path: string, observe: (value: unknown) => void): Mapping {
  const head = { name, repetition_type: "OPTIONAL" } as const;
  const inner = (part: string, each = noType()): Mapping => mappingOf(part, each, `${path}.${part}`, observe);
  const mapping = (element: Partial<SchemaElement>, prepare: Mapping[1], ...nested: SchemaElement[]): Mapping => [
    [{ ...head, ...element }, ...nested],
    (value: unknown) => {
      observe(value);
      return value === null || value === undefined ? null : prepare(value as never);
    },
  ];
  const kind = storedKind(type, `the column "${path}"`);
  switch (kind) {
    case "list": {
      const [schema, prepare] = inner("element", type.item);
      const repeated = { name: "list", repetition_type: "REPEATED", num_children: 1 } as const;
      return mapping(
        { converted_type: "LIST", num_children: 1 },
        (list: Iterable<never>) => Array.from(list, (item) => prepare(item)),
        repeated,
        ...schema,
      );
    }
    case "map": {
      if (type.key?.kinds.includes("null")) {
        throw new StorageError(`the column "${path}" is a Map with null as a key, which Parquet does not allow`);
      }
      const [[key, ...keyRest], prepareKey] = inner("key", type.key);
      const [values, prepare] = inner("value", type.item);
      const repeated = { name: "key_value", repetition_type: "REPEATED", num_children: 2 } as const;
      const entries = (map: Map<never, never>): unknown =>
        Array.from(map, (entry) => ({ key: prepareKey(entry[0]), value: prepare(entry[1]) }));
      return mapping(
        { converted_type: "MAP", num_children: 1 },
        entries,
        repeated,
        { ...key, repetition_type: "REQUIRED" },
        ...keyRest,
        ...values,
      );
    }
    case "struct": {
      if (!type.fields) {
        throw new StorageError(`the column "${path}" holds only objects with no fields, which Parquet does not allow`);
      }
      const fields = [...type.fields].map(([field, each]) => [field, ...inner(field, each)] as const);
      const prepare = (record: Record<string, never>): unknown =>
        Object.fromEntries(fields.map(([field, , each]) => [field, each(ownField(record, field))]));
      return mapping({ num_children: fields.length }, prepare, ...fields.flatMap(([, schema]) => schema));
    }
    default:
      return mapping(SCALARS[kind][0], SCALARS[kind][1]);
  }
}

const ownField = (record: Record<string, never>, name: string): never =>
  Object.hasOwn(record, name) ? record[name] : (null as never);
