// Steps through a column's pages, and has hyparquet decode each. That library checks no checksum and trusts every
// count, so one damaged byte can keep it filling memory. Each page is therefore decompressed and checked here first.
import { crc32 } from "node:zlib";
import type { ColumnMetaData, SchemaTree } from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert } from "hyparquet/src/convert.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel, isFlatColumn } from "hyparquet/src/schema.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { damaged, StorageError, unsupported } from "../../errors";
import { decompressPage } from "./compression";
import { PARSERS } from "./values";

type Header = ReturnType<typeof parquetHeader>;
type Values = Parameters<typeof convert>[0];

const MOST_VALUES = 2 ** 25;
/** Writers may pad their last run. */
const PADDING = 2 ** 16;

const readerOf = (bytes: Uint8Array, offset = 0): { view: DataView; offset: number } => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset,
});

/** Levels and dictionary indexes come in runs, each with a count. */
function checkRuns(page: Buffer, start: number, width: number, count: number): void {
  const reader = readerOf(page, start);
  for (let left = count; left > 0 && reader.offset < page.length;) {
    const header = readVarInt(reader) >>> 0;
    const length = header & 1 ? (header >>> 1) * 8 : header >>> 1;
    if (length > left + PADDING) throw new Error(`a run claims ${length} values, where ${left} are left`);
    reader.offset += header & 1 ? (length / 8) * width : Math.ceil(width / 8);
    left -= length;
  }
}

function checkContent(
  page: Buffer,
  { data_page_header: first, data_page_header_v2: second }: Header,
  path: SchemaTree[],
): void {
  const { num_values: count = 0, encoding = "" } = first ?? second ?? {};
  const levels = [getMaxRepetitionLevel(path), getMaxDefinitionLevel(path)];
  const lengths = second && [second.repetition_levels_byte_length, second.definition_levels_byte_length];
  let at = 0;
  for (const [index, highest] of count > 0 ? levels.entries() : []) {
    if (highest > 0) checkRuns(page, lengths ? at : at + 4, 32 - Math.clz32(highest), count);
    at += lengths ? lengths[index] : highest > 0 ? 4 + page.readUInt32LE(at) : 0;
  }
  if (encoding.endsWith("DICTIONARY")) checkRuns(page, at + 1, page[at], count);
  if (encoding === "RLE") checkRuns(page, at + 4, 1, count);
  if (!encoding.startsWith("DELTA") || at >= page.length) return;
  const reader = readerOf(page, at);
  if (!(readVarInt(reader) > 0 && readVarInt(reader) > 0)) throw new Error("its deltas have no size");
}

/** In the second version of a page the levels come first, and are never compressed. */
function decompressed(stored: Buffer, header: Header, { codec }: ColumnMetaData): Buffer {
  if (header.crc !== undefined && crc32(stored) !== header.crc >>> 0) throw new Error("it fails its checksum");
  const second = header.data_page_header_v2;
  const levels = second ? second.repetition_levels_byte_length + second.definition_levels_byte_length : 0;
  const isCompressed = second?.is_compressed !== false && stored.length > levels;
  const rest = decompressPage(
    isCompressed ? codec : "UNCOMPRESSED",
    stored.subarray(levels),
    header.uncompressed_page_size - levels,
  );
  // The library wants a buffer that holds the page alone.
  const page = Buffer.allocUnsafeSlow(levels + rest.length);
  rest.copy(page, stored.copy(page, 0, 0, levels));
  return page;
}

/**
 * `content` is one column of a row group, from `start` in the file. Its rows come a page at a time. The last of a
 * nested column's is held back, since it may go on in the next page.
 */
export function* readPages(
  content: Buffer,
  column: ColumnMetaData,
  path: SchemaTree[],
  file: string,
  start: number,
): Generator<Values> {
  const { element } = path[path.length - 1];
  const decoder = {
    ...column,
    codec: "UNCOMPRESSED",
    pathInSchema: column.path_in_schema,
    element,
    schemaPath: path,
    parsers: PARSERS,
    utf8: false,
  } as const;
  const reader = readerOf(content);
  let dictionary: Values | undefined;
  const rows: unknown[] = [];

  function nextPage(left: number): [count: number, values?: Values] {
    const header = parquetHeader(reader);
    const { compressed_page_size: size, uncompressed_page_size: length, dictionary_page_header: words } = header;
    const count = (header.data_page_header ?? header.data_page_header_v2)?.num_values ?? 0;
    const isSound = size >= 0 && reader.offset + size <= content.length && count >= 0 && count <= left;
    if (!isSound || (words && words.num_values > length * 8)) throw new Error("its header makes no sense");
    if (count > MOST_VALUES) {
      throw unsupported(file, `a page has more than ${MOST_VALUES} values; write it with smaller row groups`);
    }
    const page = decompressed(content.subarray(reader.offset, (reader.offset += size)), header, column);
    checkContent(page, header, path);
    const { data } = readPage(
      readerOf(page),
      { ...header, compressed_page_size: page.length },
      decoder,
      dictionary,
      isFlatColumn(path) ? undefined : rows,
      0,
    );
    if (header.type === "DICTIONARY_PAGE" && data) dictionary = convert(data, decoder);
    return [count, count > 0 ? data : undefined];
  }

  for (let left = Number(column.num_values); left > 0;) {
    const { offset } = reader;
    try {
      const [count, values] = nextPage(left);
      left -= count;
      if (values) yield values === rows ? rows.splice(0, rows.length - 1) : values;
    } catch (error) {
      if (error instanceof StorageError) throw error;
      throw damaged(
        file,
        start + offset,
        `in a page of the column "${column.path_in_schema.join(".")}", ${(error as Error).message}`,
      );
    }
  }
  yield rows;
}
