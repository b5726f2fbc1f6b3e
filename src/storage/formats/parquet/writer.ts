import type { Statistics } from "hyparquet";
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { StorageError } from "../../errors";
import type { CodecName } from "../../portable/options";
import type { OutputOptions } from "../../portable/output";
import { type DataType, noType, storedKind } from "../../portable/tables/data-types";
import type { Writing } from "../format";
import { COMPRESSORS } from "./compression";

/** A row group is held in memory as values, by its writer and by each reader. */
const GROUP_ROWS = 100_000;
const GROUP_WEIGHT = 32 * 2 ** 20;

type SchemaElement = ParquetWriter["schema"][number];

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
function mappingOf(name: string, type: DataType, path: string, observe: (value: unknown) => void): Mapping {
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

/** A file needs a column, so one with no records has Spark's `value`. */
function columnsOf(
  { recordType }: OutputOptions,
  observe: (column: string, value: unknown) => void,
): [string, ...Mapping][] {
  return [...(recordType?.fields ?? new Map([["value", noType()]]))].map(([name, type]) => [
    name,
    ...mappingOf(name, type, name, (value) => observe(name, value)),
  ]);
}

/**
 * The library leaves NaN out of a column's minimum and maximum. Spark sorts NaN above every number, and would skip a row
 * group that has one by those bounds. Pages have no statistics, so this is all that a reader can go by.
 */
function dropBoundsBesideNaN({ row_groups: groups }: ParquetWriter): void {
  for (const { meta_data: column } of groups.flatMap(({ columns }) => columns)) {
    const statistics: (Statistics & { nan_count?: bigint }) | undefined = column?.statistics;
    if (statistics?.nan_count) statistics.min_value = statistics.max_value = undefined;
  }
}

export const parquetWriting: Writing = {
  extension: ".parquet",
  blockCodecs: { codecs: Object.keys(COMPRESSORS) as CodecName[], usual: "snappy" },

  async open(sink, options, codecName) {
    let weight = 0;
    // The library's dictionaries take 0 and -0 for one value, so these columns are written without.
    const withNegativeZero = new Set<string>();
    const columns = columnsOf(options, (column, value) => {
      weight += 16 + (typeof value === "string" || value instanceof Uint8Array ? value.length : 0);
      if (Object.is(value, -0)) withNegativeZero.add(column);
    });
    const [codec, compress] = (codecName && COMPRESSORS[codecName]) ?? ["UNCOMPRESSED"];
    const schema = [{ name: "schema", num_children: columns.length }, ...columns.flatMap(([, elements]) => elements)];
    const out = new ByteWriter();
    const writer = new ParquetWriter({ writer: out, schema, codec, compressors: compress && { [codec]: compress } });
    let data = columns.map((): unknown[] => []);

    async function flush(): Promise<void> {
      await sink.write(new Uint8Array(out.buffer, 0, out.index));
      out.index = 0;
    }

    async function endGroup(): Promise<void> {
      await writer.write({
        columnData: columns.map(([name], index) => ({
          name,
          data: data[index],
          encoding: withNegativeZero.has(name) ? "PLAIN" : undefined,
        })),
        rowGroupSize: GROUP_ROWS,
      });
      data = columns.map(() => []);
      weight = 0;
      withNegativeZero.clear();
      await flush();
    }

    return {
      async write(chunk) {
        for (const record of (chunk as { records: Record<string, never>[] }).records) {
          for (const [index, [name, , prepare]] of columns.entries()) data[index].push(prepare(ownField(record, name)));
          if (data[0].length >= GROUP_ROWS || weight >= GROUP_WEIGHT) await endGroup();
        }
      },
      async finish() {
        await endGroup();
        dropBoundsBesideNaN(writer);
        await writer.finish();
        await flush();
      },
    };
  },
};
