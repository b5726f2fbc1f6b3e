import { randomBytes } from "node:crypto";
import avro from "avsc";
import { StorageError } from "../../errors";
import { type ColumnBatch, isValid, type Vector } from "../../portable/tables/column-batch";
import { type DataType, noType, storedKind } from "../../portable/tables/data-types";
import type { Writing } from "../format";
import { AVRO_CODECS, compressAvro, MAGIC } from "./blocks";
import type { Schema } from "./decoder";
import { BlockBytes, type CellWriter, flatCellWriter } from "./flat-cells";

const BLOCK_BYTES = 64 * 1024;

/** The library's own long is a `number`. This one takes a `bigint` or a date as well. */
const LONG = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer(value: number | bigint | Date) {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeBigInt64LE(BigInt(value instanceof Date ? value.getTime() : value));
    return bytes;
  },
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => value !== null && value !== undefined,
  compare: (left: bigint, right: bigint) => Number(left - right),
});

/** A schema, and a function that converts a value to what the library takes for that schema. */
type Mapping = [schema: Schema, prepare: (value: never) => unknown];

const asItIs = (value: unknown): unknown => value;

function requiredMapping(type: DataType, path: string[], names: { count: number }): Mapping {
  const what = `the column "${path.join(".")}"`;
  const kind = storedKind(type, what);
  const inner = (): Mapping => mappingOf(type.item ?? noType(), path, names);
  switch (kind) {
    case "date":
      return [{ type: "long", logicalType: "timestamp-millis" }, asItIs];
    case "bytes":
      return ["bytes", (bytes: Uint8Array) => Buffer.from(bytes)];
    case "double":
      return ["double", Number];
    case "list": {
      const [items, prepare] = inner();
      return [{ type: "array", items }, (list: Iterable<never>) => Array.from(list, (item) => prepare(item))];
    }
    case "map": {
      if (type.key?.kinds.some((each) => each !== "string")) {
        throw new StorageError(`${what} is a Map with keys that are not strings, which Avro does not allow`);
      }
      const [values, prepare] = inner();
      return [
        { type: "map", values },
        (map: Map<string, never>) =>
          Object.fromEntries(map.entries().map(([key, value]) => [key.toWellFormed(), prepare(value)])),
      ];
    }
    case "struct": {
      const name = path.length === 0 ? "topLevelRecord" : `record${++names.count}`;
      const fields = [...(type.fields ?? [])].map(
        ([field, each]) => [field, ...mappingOf(each, [...path, field], names)] as const,
      );
      const [bad] = fields.find(([field]) => !/^[A-Za-z_]\w*$/.test(field)) ?? [];
      if (bad !== undefined) {
        throw new StorageError(`Avro allows only A-Z, digits and _ in a name, so rename the column "${bad}"`);
      }
      const prepare = (record: Record<string, never>): unknown =>
        Object.fromEntries(
          fields.map(([field, , each]) => [
            field,
            each(Object.hasOwn(record, field) ? record[field] : (null as never)),
          ]),
        );
      return [
        { type: "record", name, fields: fields.map(([field, schema]) => ({ name: field, type: schema })) },
        prepare,
      ];
    }
    case "null":
    case "string":
      return ["string", (text: string) => text.toWellFormed()];
    default:
      return [kind, asItIs];
  }
}

const isNullable = ({ kinds, optional }: DataType): boolean => kinds.includes("null") || optional === true;

function mappingOf(type: DataType, path: string[], names: { count: number }): Mapping {
  const [schema, prepare] = requiredMapping(type, path, names);
  if (!isNullable(type)) return [schema, prepare];
  const { name, type: base = schema } = typeof schema === "object" && !Array.isArray(schema) ? schema : {};
  return [
    ["null", schema],
    (value) => (value === null || value === undefined ? null : { [name ?? String(base)]: prepare(value) }),
  ];
}

const typeHook = (each: avro.Schema): avro.Type | undefined =>
  each === "long" || (each as { type?: string }).type === "long" ? LONG : undefined;

/** Gives what writes the field's cells from one vector. The library encodes those that are nested. */
function fieldWriter(out: BlockBytes, name: string, type: DataType): (vector: Vector) => CellWriter {
  const [schema, prepare] = requiredMapping(type, [name], { count: 0 });
  const encoder = avro.Type.forSchema(schema as avro.Schema, { typeHook, wrapUnions: true });
  return (vector) => {
    const { validity, values } = vector as Extract<Vector, { type: "values" }>;
    const write: CellWriter =
      flatCellWriter(out, vector) ?? ((row) => out.raw(encoder.toBuffer(prepare(values[row] as never))));
    if (!isNullable(type)) return write;
    return (row) => {
      const isThere = isValid(validity, row);
      out.long(isThere ? 1 : 0);
      if (isThere) write(row);
    };
  };
}

export const avroWriting: Writing = {
  extension: ".avro",
  blockCodecs: { codecs: ["snappy", "deflate", "bzip2", "zstd"], usual: "snappy" },

  async open(sink, { recordType }, codec) {
    const [schema] = requiredMapping({ ...recordType, kinds: ["struct"] }, [], { count: 0 });
    const out = new BlockBytes();
    const fields = [...(recordType?.fields ?? [])].map(([name, type]) => fieldWriter(out, name, type));
    const codecName = [...AVRO_CODECS].find(([, ours]) => ours === codec)?.[0] ?? "null";
    const metadata = avro.Type.forSchema({ type: "map", values: "string" }).toBuffer({
      "avro.schema": JSON.stringify(schema),
      "avro.codec": codecName,
    });
    const mark = randomBytes(16);
    await sink.write(Buffer.concat([MAGIC, metadata, mark]));
    let count = 0;

    async function endBlock(): Promise<void> {
      if (count === 0) return;
      const block = await compressAvro(codec, out.take());
      await sink.write(Buffer.concat([LONG.toBuffer(count), LONG.toBuffer(block.length), block, mark]));
      count = 0;
    }

    return {
      async write(chunk) {
        const { length, columns } = chunk as ColumnBatch;
        const writers = fields.map((field, at) => field(columns[at]));
        for (let row = 0; row < length; row++) {
          for (const write of writers) write(row);
          if (out.size + ++count >= BLOCK_BYTES) await endBlock();
        }
      },
      finish: endBlock,
    };
  },
};
