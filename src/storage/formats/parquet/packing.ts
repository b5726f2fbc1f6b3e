// How Parquet's pages are packed.
import * as zlib from "node:zlib";
import type { CompressionCodec } from "hyparquet";
import { packLz4, unpackLz4 } from "../../codecs/lz4";
import { packSnappy, unpackSnappy } from "../../codecs/snappy";
import { inMiB, LARGEST_RECORD } from "../../limits";
import type { CodecName } from "../../options";

/** The old LZ4 is Hadoop's framing from Java's writer, and a bare block from others. */
function unpackOldLz4(bytes: Buffer, length: number): Buffer {
  const parts: Buffer[] = [];
  try {
    for (let at = 0, left = length; left > 0;) {
      for (let block = bytes.readUInt32BE((at += 4) - 4); block > 0;) {
        const part = unpackLz4(bytes.subarray(at + 4, (at += 4 + bytes.readUInt32BE(at))), left);
        block -= part.length;
        left -= part.length;
        parts.push(part);
      }
    }
    return Buffer.concat(parts);
  } catch {
    return unpackLz4(bytes, length);
  }
}

const upTo = (length: number): { maxOutputLength: number } => ({ maxOutputLength: length + 1 });

const UNPACKERS: Partial<Record<CompressionCodec, (page: Buffer, length: number) => Buffer>> = {
  UNCOMPRESSED: (page) => page,
  SNAPPY: unpackSnappy,
  GZIP: (page, length) => zlib.gunzipSync(page, upTo(length)),
  BROTLI: (page, length) => zlib.brotliDecompressSync(page, upTo(length)),
  ZSTD: (page, length) => zlib.zstdDecompressSync(page, upTo(length)),
  LZ4: unpackOldLz4,
  LZ4_RAW: unpackLz4,
};

export function unpackPage(codec: CompressionCodec, stored: Buffer, length: number): Buffer {
  if (!(length >= 0 && length <= LARGEST_RECORD)) {
    throw new RangeError(`it claims ${length} bytes, more than ${inMiB(LARGEST_RECORD)}`);
  }
  const page = UNPACKERS[codec]?.(stored, length);
  if (page?.length === length) return page;
  throw new Error(
    page ? `it has ${page.length} bytes, but claims ${length}` : `the codec is ${codec}, which cannot be read`,
  );
}

export const PACKERS: Partial<Record<CodecName, [CompressionCodec, (page: Uint8Array) => Uint8Array]>> = {
  snappy: ["SNAPPY", packSnappy],
  gzip: ["GZIP", (page) => zlib.gzipSync(page)],
  zstd: ["ZSTD", (page) => zlib.zstdCompressSync(page)],
  lz4: ["LZ4_RAW", packLz4],
};
