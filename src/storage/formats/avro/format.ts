// Avro's container file: a header with the schema, then blocks of records between sync marks.
import type { ByteReader } from "../../bytes";
import { damaged, refused } from "../../errors";
import type { Chunk } from "../../portable/chunks";
import type { CodecName } from "../../portable/options";
import type { Reporter } from "../../portable/problems/problem";
import type { InputFile } from "../../portable/source";
import { checkColumns, completed, constantsOf, sniffedColumns, wantedColumns } from "../columns";
import type { Format, ReadContext } from "../format";
import { firstSchema, reportSchema, type SchemaOptions } from "../schemas";
import { calendarOf } from "../spark-times";
import { expectMark, openAfterMagic, planSegments, readSegments } from "../sync-marks";
import { batchDecoderFor } from "./batches";
import { AVRO_CODECS, decompressAvro, MAGIC } from "./blocks";
import { AvroCursor, type Decoder, decoderFor, type Reading, type SchemaObject } from "./decoder";
import { avro } from "./descriptor";
import { statedFields } from "./stated-types";
import { avroWriting } from "./writer";

const GROUP_RECORDS = 2048;

interface Header {
  schema: SchemaObject;
  reading: Reading;
  decode: Decoder;
  codec: CodecName | undefined;
  mark: Buffer;
}

type Chunker = (cursor: AvroCursor, length: number) => Chunk;

async function takeSize(reader: ByteReader): Promise<number> {
  const next = await reader.peek(10);
  const last = next.subarray(0, 10).findIndex((byte) => byte < 128);
  return new AvroCursor(await reader.take(last < 0 ? 10 : last + 1)).size();
}

/** It leaves the reader at the first mark. */
async function readHeader(reader: ByteReader, report: Reporter = () => {}): Promise<Header> {
  const text = async (): Promise<string> => (await reader.take(await takeSize(reader))).toString();
  try {
    const metadata = new Map<string, string>();
    for (let count; (count = await takeSize(reader)) !== 0;) {
      if (count < 0) await takeSize(reader);
      for (let left = Math.abs(count); left > 0; left--) metadata.set(await text(), await text());
    }
    const name = metadata.get("avro.codec") ?? "null";
    if (name !== "null" && !AVRO_CODECS.has(name)) {
      throw refused(reader.path, `is packed with ${name}, which cannot be read`);
    }
    const schema = JSON.parse(metadata.get("avro.schema") ?? "") as SchemaObject;
    const mark = Buffer.concat([await reader.peek(16)], 16);
    const reading = { calendar: calendarOf(metadata), report };
    return { schema, reading, decode: decoderFor(schema, reading), codec: AVRO_CODECS.get(name), mark };
  } catch (error) {
    throw damaged(reader.path, reader.offset, error);
  }
}

const openAvro = (file: InputFile): Promise<ByteReader> => openAfterMagic(file, MAGIC, avro);

async function headerOf(file: InputFile): Promise<Header> {
  await using reader = await openAvro(file);
  return await readHeader(reader);
}

const fieldNames = ({ schema }: Header): string[] => schema.fields?.map(({ name }) => name) ?? [];

/** Gives what makes a chunk of so many records. Rows travel by column, and any other records as they are. */
function chunkerFor(range: InputFile, header: Header, { options, pushdown }: ReadContext<SchemaOptions>): Chunker {
  const { schema, reading, decode } = header;
  if (schema.type === "record") {
    const wanted = wantedColumns(range, fieldNames(header), options, pushdown);
    const decodeBatch = batchDecoderFor(schema, reading, new Set(wanted.names).difference(wanted.constants));
    return (cursor, length) => completed(decodeBatch(cursor, length), wanted);
  }
  const { columns } = options;
  const pick = (record: unknown): unknown =>
    columns
      ? Object.fromEntries(columns.map((name) => [name, (record as Record<string, unknown>)[name] ?? null]))
      : record;
  const constants = constantsOf(range, options);
  return (cursor, length) => ({ records: Array.from({ length }, () => pick(decode(cursor))), constants });
}

async function* readBlocks(
  reader: ByteReader,
  end: number,
  { codec, mark }: Header,
  chunkOf: Chunker,
): AsyncGenerator<Chunk[]> {
  for (;;) {
    const isOurs = reader.offset < end;
    await expectMark(reader, mark);
    if (!isOurs || (await reader.atEnd())) return;
    const count = await takeSize(reader);
    const cursor = new AvroCursor(await decompressAvro(codec, await reader.take(await takeSize(reader))));
    for (let left = cursor.allow(count); left > 0; left -= GROUP_RECORDS) {
      yield [chunkOf(cursor, Math.min(left, GROUP_RECORDS))];
    }
    if (cursor.left > 0) throw new Error("a block holds more than its count of records");
  }
}

export const format: Format<SchemaOptions> = {
  plan: planSegments,
  settle: async (context) => ({
    ...(await checkColumns(context, async (file) => fieldNames(await headerOf(file)))),
    first: await firstSchema(context, async (file) => statedFields((await headerOf(file)).schema)),
  }),

  async *read(range, context) {
    const { options, report } = context;
    await using first = await openAvro(range);
    const header = await readHeader(first, report);
    reportSchema(range, statedFields(header.schema), options, report);
    const chunkOf = chunkerFor(range, header, context);
    yield* readSegments(range, first, header.mark, (reader, end) => readBlocks(reader, end, header, chunkOf));
  },

  writing: avroWriting,
  sniff: async (file) => sniffedColumns(file, fieldNames(await headerOf(file))),
  compressionsIn: async (file) => [(await headerOf(file)).codec ?? "none"],
};
