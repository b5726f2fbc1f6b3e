// Steps through the pages of one leaf in a row group, and decodes each into arrays.
import { crc32 } from "node:zlib";
import type { ColumnMetaData, Encoding } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { damaged, StorageError, unsupported } from "../../errors";
import { Cursor } from "../cursor";
import { isOneRun, readRuns, viewOf } from "./bit-packing";
import { decompressPage } from "./compression";
import { countOf, readValues, type Stored, withLength } from "./encodings";
import type { Leaf } from "./schema";
import { Scratch } from "./scratch";

type Header = ReturnType<typeof parquetHeader>;

/** `count` entries, of which those at the leaf's highest definition level have a value. */
export interface Page {
  count: number;
  /** The repetition levels, if the leaf is in a list. */
  depths?: Int32Array;
  /** The definition levels, unless all are the highest. */
  levels?: Int32Array;
  /** The values in order, or with `indices` the dictionary. */
  values: Stored;
  indices?: Int32Array;
}

/** The bytes of a leaf in a row group, and where they are from. */
export interface LeafChunk {
  leaf: Leaf;
  metadata: ColumnMetaData;
  content: Buffer;
  path: string;
  start: number;
}

const MOST_VALUES = 2 ** 25;

const bitsFor = (highest: number): number => 32 - Math.clz32(highest);

/** Runs of values that have to be below a limit. */
function readBelow(limit: number, what: string, runs: Cursor, width: number, into: Int32Array): Int32Array {
  readRuns(runs, width, into);
  if (2 ** width <= limit) return into;
  for (let at = 0; at < into.length; at++) {
    if (into[at] >>> 0 >= limit) throw new Error(`${what} is ${into[at] >>> 0}, where ${limit - 1} is the highest`);
  }
  return into;
}

const readLevels = (runs: Cursor, highest: number, into: Int32Array): Int32Array =>
  readBelow(highest + 1, "a level", runs, bitsFor(highest), into);

function countAt(levels: Int32Array, level: number): number {
  let count = 0;
  for (let at = 0; at < levels.length; at++) if (levels[at] === level) count++;
  return count;
}

/** The runs of the two kinds of level, if the leaf has them, and the values. */
type Sections = [depths: Cursor | undefined, levels: Cursor | undefined, values: Cursor];

function firstVersion(stored: Buffer, header: Header, { leaf, metadata }: LeafChunk): Sections {
  const page = new Cursor(decompressPage(metadata.codec, stored, header.uncompressed_page_size));
  function runs(highest: number, encoding: Encoding | undefined): Cursor | undefined {
    if (highest === 0) return undefined;
    if (encoding === "BIT_PACKED") throw new Error("its levels are in the encoding BIT_PACKED, which cannot be read");
    return withLength(page);
  }
  const { repetition_level_encoding: ofDepths, definition_level_encoding: ofLevels } = header.data_page_header ?? {};
  return [runs(leaf.depth, ofDepths), runs(leaf.level, ofLevels), page];
}

/** In the second version of a page the levels are never compressed, and the header has their lengths. */
function secondVersion(stored: Buffer, header: Header, { leaf, metadata }: LeafChunk): Sections {
  const second = header.data_page_header_v2 as NonNullable<Header["data_page_header_v2"]>;
  const page = new Cursor(stored);
  const depths = new Cursor(page.view(second.repetition_levels_byte_length));
  const levels = new Cursor(page.view(second.definition_levels_byte_length));
  const codec = second.is_compressed !== false && page.left > 0 ? metadata.codec : "UNCOMPRESSED";
  const values = decompressPage(codec, stored.subarray(page.at), header.uncompressed_page_size - page.at);
  return [leaf.depth > 0 ? depths : undefined, leaf.level > 0 ? levels : undefined, new Cursor(values)];
}

function readIndices(cursor: Cursor, dictionary: Stored, into: Int32Array): Int32Array {
  const width = cursor.byte();
  return width === 0
    ? into.fill(0)
    : readBelow(countOf(dictionary), "an index into its dictionary", cursor, width, into);
}

/** What the pages of one leaf share. */
interface Shared {
  leaf: Leaf;
  dictionary: Stored | undefined;
  scratch: Record<"depths" | "levels" | "values", Scratch>;
}

function dataPage(sections: Sections, encoding: Encoding, count: number, { leaf, dictionary, scratch }: Shared): Page {
  const [depthRuns, levelRuns, cursor] = sections;
  const depths = depthRuns && readLevels(depthRuns, leaf.depth, scratch.depths.words(count));
  const isFull = !levelRuns || isOneRun(levelRuns, bitsFor(leaf.level), count, leaf.level);
  const read = isFull ? undefined : readLevels(levelRuns, leaf.level, scratch.levels.words(count));
  const present = read ? countAt(read, leaf.level) : count;
  const levels = present < count ? read : undefined;
  if (present === 0 || !encoding?.endsWith("DICTIONARY")) {
    return { count, depths, levels, values: readValues(cursor, encoding, leaf, present, scratch.values) };
  }
  if (!dictionary || countOf(dictionary) === 0) throw new Error("its dictionary is missing");
  const indices = readIndices(cursor, dictionary, scratch.values.words(present));
  return { count, depths, levels, values: dictionary, indices };
}

/** Gives the pages that have entries. Each lasts until the next is asked for. Damage is told with the offset of its page. */
export function* readPages(chunk: LeafChunk): Generator<Page, undefined> {
  const { leaf, metadata, content, path, start } = chunk;
  const reader = { view: viewOf(content), offset: 0 };
  const scratch = { depths: new Scratch(), levels: new Scratch(), values: new Scratch() };
  let dictionary: Stored | undefined;

  function nextPage(left: number): Page | undefined {
    const header = parquetHeader(reader);
    const { type, compressed_page_size: size, uncompressed_page_size: length } = header;
    const data = type === "DATA_PAGE" ? header.data_page_header : header.data_page_header_v2;
    const count = (type === "DICTIONARY_PAGE" ? header.dictionary_page_header : data)?.num_values ?? -1;
    const most = type === "DICTIONARY_PAGE" ? length * 8 : left;
    if (!(size >= 0 && reader.offset + size <= content.length && count >= 0 && count <= most)) {
      throw new Error("its header makes no sense");
    }
    if (count > MOST_VALUES) {
      throw unsupported(path, `a page has more than ${MOST_VALUES} values; write it with smaller row groups`);
    }
    const stored = content.subarray(reader.offset, (reader.offset += size));
    if (header.crc !== undefined && crc32(stored) !== header.crc >>> 0) throw new Error("it fails its checksum");
    if (type === "DICTIONARY_PAGE") {
      const entries = new Cursor(decompressPage(metadata.codec, stored, length));
      dictionary = readValues(entries, "PLAIN", leaf, count, new Scratch());
    }
    if (!data || count === 0) return undefined;
    const sections = (type === "DATA_PAGE" ? firstVersion : secondVersion)(stored, header, chunk);
    return dataPage(sections, data.encoding, count, { leaf, dictionary, scratch });
  }

  for (let left = Number(metadata.num_values); left > 0;) {
    const { offset } = reader;
    try {
      const page = nextPage(left);
      left -= page?.count ?? 0;
      if (page) yield page;
    } catch (error) {
      if (error instanceof StorageError) throw error;
      const column = leaf.path.join(".");
      throw damaged(path, start + offset, `in a page of the column "${column}", ${(error as Error).message}`);
    }
  }
}
