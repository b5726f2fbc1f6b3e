// Cuts column batches into row groups. The library writes the footer.
import type { ColumnChunk, Statistics } from "hyparquet";
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import type { CodecName } from "../../portable/options";
import type { ColumnBatch, Vector } from "../../portable/tables/column-batch";
import { noType } from "../../portable/tables/data-types";
import type { Writing } from "../format";
import type { FlatType } from "./bounds";
import { COMPRESSORS } from "./compression";
import { FlatWriter } from "./flat-writer";
import { NestedWriter } from "./nested-writer";
import { mappingOf } from "./stored-schema";

/** A row group is held in memory, by its writer and by each reader. A value weighs 16, and a text its bytes as well. */
const GROUP_ROWS = 100_000;
const GROUP_WEIGHT = 32 * 2 ** 20;

/** For the column `value` of records that have no fields. */
function nulls(length: number): Vector {
  return {
    type: "text",
    text: "",
    bounds: new Int32Array(2 * length),
    validity: new Uint8Array(Math.ceil(length / 8)),
  };
}

type ColumnWriter = FlatWriter | NestedWriter;

/**
 * Spark sorts NaN above every number, and would skip a row group that has one by bounds that leave it out. Pages have no
 * statistics, so this is all that a reader can go by.
 */
function dropBoundsBesideNaN({ meta_data: column }: ColumnChunk): void {
  const statistics: (Statistics & { nan_count?: bigint }) | undefined = column?.statistics;
  if (statistics?.nan_count) statistics.min_value = statistics.max_value = undefined;
}

function writeGroup(file: ParquetWriter, writers: ColumnWriter[], rows: number): void {
  const start = file.writer.offset;
  const written = writers.flatMap((writer) => writer.endGroup());
  const columns = written.map(({ chunk }) => chunk);
  columns.forEach(dropBoundsBesideNaN);
  for (const each of written) file.pendingIndexes.push(each);
  file.num_rows += BigInt(rows);
  file.row_groups.push({
    columns,
    num_rows: BigInt(rows),
    total_byte_size: columns.reduce((sum, { meta_data: column }) => sum + (column?.total_uncompressed_size ?? 0n), 0n),
    total_compressed_size: BigInt(file.writer.offset - start),
  });
}

export const parquetWriting: Writing = {
  extension: ".parquet",
  blockCodecs: { codecs: Object.keys(COMPRESSORS) as CodecName[], usual: "snappy" },

  async open(sink, { recordType }, codecName) {
    // A file needs a column, so one with no records has Spark's `value`.
    const fields = [...(recordType?.fields ?? new Map([["value", noType()]]))];
    const schemas = fields.map(([name, type]) => mappingOf(name, type, name, () => {})[0]);
    const [codec, compress] = (codecName && COMPRESSORS[codecName]) ?? ["UNCOMPRESSED", (page: Uint8Array) => page];
    const out = new ByteWriter();
    const schema = [{ name: "schema", num_children: fields.length }, ...schemas.flat()];
    const file = new ParquetWriter({ writer: out, schema, codec, compressors: { [codec]: compress } });
    const writers = fields.map(([name, type], at): ColumnWriter => {
      const flatType = schemas[at][0].type as FlatType | undefined;
      return flatType ? new FlatWriter(name, flatType, { out, codec, compress }) : new NestedWriter(name, type, file);
    });
    let rows = 0;

    async function flush(): Promise<void> {
      await sink.write(out.getBytes());
      out.index = 0;
    }

    async function endGroup(): Promise<void> {
      if (rows > 0) writeGroup(file, writers, rows);
      rows = 0;
      await flush();
    }

    return {
      async write(chunk) {
        const { length, columns } = chunk as ColumnBatch;
        for (let from = 0, to; from < length; from = to) {
          to = Math.min(length, from + GROUP_ROWS - rows);
          for (const [at, writer] of writers.entries()) writer.add(columns[at] ?? nulls(length), from, to);
          rows += to - from;
          const weight = writers.reduce((sum, writer) => sum + writer.weight, 0);
          if (rows >= GROUP_ROWS || weight >= GROUP_WEIGHT) await endGroup();
        }
      },
      async finish() {
        await endGroup();
        await file.finish();
        await flush();
      },
    };
  },
};
