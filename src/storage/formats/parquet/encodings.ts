// From the bytes of a page to its stored values, in each of Parquet's encodings.
import type { Encoding, ParquetType } from "hyparquet";
import { alpDecode } from "hyparquet/src/alp.js";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";
import { Cursor } from "../cursor";
import { readDeltas, readRuns, unpack, viewOf } from "./bit-packing";
import type { Leaf } from "./schema";
import { Scratch } from "./scratch";

/** Values of `size` words each. A boolean takes one word. */
export interface Words {
  words: Int32Array;
  size: number;
}

/** `bounds` has each value's start and end. As a page is decoded they ascend, with only zeros between the values. */
export interface ByteArrays {
  bytes: Buffer;
  bounds: Int32Array;
}

export type Stored = Words | ByteArrays;

export const countOf = (stored: Stored): number =>
  "words" in stored ? stored.words.length / stored.size : stored.bounds.length / 2;

const WORDS_IN: Partial<Record<ParquetType, number>> = {
  BOOLEAN: 1,
  INT32: 1,
  FLOAT: 1,
  INT64: 2,
  DOUBLE: 2,
  INT96: 3,
};

function widthOf({ physical, width }: Leaf): number {
  const bytes = 4 * (WORDS_IN[physical] ?? 0) || width;
  if (bytes > 0) return bytes;
  throw new Error("its values have no length");
}

/** Values of one width, end to end. */
function fixed(bytes: Buffer, leaf: Leaf, count: number, scratch: Scratch): Stored {
  const size = WORDS_IN[leaf.physical];
  if (size) {
    const words = scratch.words(count * size);
    new Uint8Array(words.buffer, 0, words.byteLength).set(bytes);
    return { words, size };
  }
  const bounds = scratch.words(2 * count);
  for (let at = 0; at < bounds.length; at++) bounds[at] = ((at + 1) >> 1) * leaf.width;
  return { bytes, bounds };
}

/** Each value comes after its length. The lengths are wiped, so that the page can be decoded as one text. */
function findPrefixed(cursor: Cursor, bounds: Int32Array): void {
  const { bytes } = cursor;
  for (let at = 0; at < bounds.length; at += 2) {
    const prefix = cursor.pass(4);
    const length = bytes[prefix] | (bytes[prefix + 1] << 8) | (bytes[prefix + 2] << 16) | (bytes[prefix + 3] << 24);
    bounds[at] = cursor.pass(length >>> 0);
    bounds[at + 1] = cursor.at;
    bytes[prefix] = bytes[prefix + 1] = bytes[prefix + 2] = bytes[prefix + 3] = 0;
  }
}

function prefixed(cursor: Cursor, count: number, scratch: Scratch): ByteArrays {
  if (4 * count > cursor.left) cursor.pass(4 * count);
  const bounds = scratch.words(2 * count);
  findPrefixed(cursor, bounds);
  return { bytes: cursor.bytes, bounds };
}

function plain(cursor: Cursor, leaf: Leaf, count: number, scratch: Scratch): Stored {
  if (leaf.physical === "BYTE_ARRAY") return prefixed(cursor, count, scratch);
  if (leaf.physical !== "BOOLEAN") return fixed(cursor.view(count * widthOf(leaf)), leaf, count, scratch);
  const start = cursor.pass(Math.ceil(count / 8));
  const words = scratch.words(count);
  unpack(viewOf(cursor.bytes), start, 1, words, 0, count);
  return { words, size: 1 };
}

/** All the first bytes, then all the second, and so on. */
function splitStreams(cursor: Cursor, leaf: Leaf, count: number, scratch: Scratch): Stored {
  const width = widthOf(leaf);
  const streams = cursor.view(count * width);
  const bytes = Buffer.allocUnsafe(streams.length);
  for (let stream = 0, from = 0; stream < width; stream++) {
    for (let to = stream; to < bytes.length; to += width) bytes[to] = streams[from++];
  }
  return fixed(bytes, leaf, count, scratch);
}

/** All the lengths, then all the bytes. */
function afterLengths(cursor: Cursor, count: number, scratch: Scratch): ByteArrays {
  const lengths = readDeltas(cursor, 1, new Int32Array(count));
  const bounds = scratch.words(2 * count);
  for (let at = 0; at < count; at++) {
    bounds[2 * at] = cursor.pass(lengths[at]);
    bounds[2 * at + 1] = cursor.at;
  }
  return { bytes: cursor.bytes, bounds };
}

/** Each value is a start of the one before, and a rest. */
function sharedStarts(cursor: Cursor, count: number, scratch: Scratch): ByteArrays {
  const shared = readDeltas(cursor, 1, new Int32Array(count));
  const rests = afterLengths(cursor, count, new Scratch());
  const bounds = scratch.words(2 * count);
  let total = 0;
  for (let at = 0, length = 0; at < count; at++) {
    if (shared[at] < 0 || shared[at] > length) throw new Error("a value shares more than the one before it has");
    length = shared[at] + rests.bounds[2 * at + 1] - rests.bounds[2 * at];
    bounds[2 * at] = total;
    bounds[2 * at + 1] = total += length;
    if (total > LARGEST_RECORD) throw new RangeError(`its values have more than ${inMiB(LARGEST_RECORD)}`);
  }
  const bytes = Buffer.allocUnsafe(total);
  for (let at = 0, to = 0; at < count; at++) {
    for (let index = 0; index < shared[at]; index++) bytes[to++] = bytes[bounds[2 * at - 2] + index];
    for (let from = rests.bounds[2 * at]; from < rests.bounds[2 * at + 1]; from++) bytes[to++] = rests.bytes[from];
  }
  return { bytes, bounds };
}

function adaptiveFloats(cursor: Cursor, leaf: Leaf, count: number, scratch: Scratch): Stored {
  const floats = alpDecode({ view: viewOf(cursor.view(cursor.left)), offset: 0 }, count, leaf.physical) as Float64Array;
  return fixed(Buffer.from(floats.buffer, floats.byteOffset, floats.byteLength), leaf, count, scratch);
}

/** The bytes after a length of four bytes. */
export const withLength = (cursor: Cursor): Cursor => new Cursor(cursor.view(cursor.view(4).readUInt32LE()));

/** The values of a page that does not use the dictionary. They may lie in `scratch`. */
export function readValues(cursor: Cursor, encoding: Encoding, leaf: Leaf, count: number, scratch: Scratch): Stored {
  const { physical } = leaf;
  const size = WORDS_IN[physical];
  if (encoding === "PLAIN" || count === 0) return plain(cursor, leaf, count, scratch);
  if (encoding === "RLE" && physical === "BOOLEAN") {
    return { words: readRuns(withLength(cursor), 1, scratch.words(count)), size: 1 };
  }
  if (encoding === "BYTE_STREAM_SPLIT" && physical !== "BYTE_ARRAY") return splitStreams(cursor, leaf, count, scratch);
  if (encoding === "DELTA_BINARY_PACKED" && size && size <= 2) {
    return { words: readDeltas(cursor, size, scratch.words(count * size)), size };
  }
  if (encoding === "DELTA_LENGTH_BYTE_ARRAY" && !size) return afterLengths(cursor, count, scratch);
  if (encoding === "DELTA_BYTE_ARRAY" && !size) return sharedStarts(cursor, count, scratch);
  if (encoding === "ALP") return adaptiveFloats(cursor, leaf, count, scratch);
  throw new Error(`the encoding is ${encoding ?? "unknown"}, which cannot be read for ${physical}`);
}
