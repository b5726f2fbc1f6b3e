// How Parquet's pages are compressed.
import * as zlib from "node:zlib";
import type { CompressionCodec } from "hyparquet";
import { compressLz4, decompressLz4 } from "../../codecs/lz4";
import { compressSnappy, decompressSnappy } from "../../codecs/snappy";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";
import type { CodecName, Compression } from "../../portable/options";

/** The old LZ4 is Hadoop's framing from Java's writer, and a bare block from others. */
function decompressOldLz4(bytes: Buffer, length: number): Buffer {
  const parts: Buffer[] = [];
  try {
    for (let at = 0, left = length; left > 0;) {
      for (let block = bytes.readUInt32BE((at += 4) - 4); block > 0;) {
        const part = decompressLz4(bytes.subarray(at + 4, (at += 4 + bytes.readUInt32BE(at))), left);
        block -= part.length;
        left -= part.length;
        parts.push(part);
      }
    }
    return Buffer.concat(parts);
  } catch {
    return decompressLz4(bytes, length);
  }
}

const upTo = (length: number): { maxOutputLength: number } => ({ maxOutputLength: length + 1 });

const DECOMPRESSORS: Partial<Record<CompressionCodec, (page: Buffer, length: number) => Buffer>> = {
  UNCOMPRESSED: (page) => page,
  SNAPPY: decompressSnappy,
  GZIP: (page, length) => zlib.gunzipSync(page, upTo(length)),
  BROTLI: (page, length) => zlib.brotliDecompressSync(page, upTo(length)),
  ZSTD: (page, length) => zlib.zstdDecompressSync(page, upTo(length)),
  LZ4: decompressOldLz4,
  LZ4_RAW: decompressLz4,
};

export function decompressPage(codec: CompressionCodec, stored: Buffer, length: number): Buffer {
  if (!(length >= 0 && length <= LARGEST_RECORD)) {
    throw new RangeError(`it claims ${length} bytes, more than ${inMiB(LARGEST_RECORD)}`);
  }
  const page = DECOMPRESSORS[codec]?.(stored, length);
  if (page?.length === length) return page;
  throw new Error(
    page ? `it has ${page.length} bytes, but claims ${length}` : `the codec is ${codec}, which cannot be read`,
  );
}

export const compressionNamed = (codec: CompressionCodec): Compression =>
  codec === "UNCOMPRESSED" ? "none" : (codec.toLowerCase().replace("_raw", "") as Compression);

export const COMPRESSORS: Partial<Record<CodecName, [CompressionCodec, (page: Uint8Array) => Uint8Array]>> = {
  snappy: ["SNAPPY", compressSnappy],
  gzip: ["GZIP", (page) => zlib.gzipSync(page)],
  zstd: ["ZSTD", (page) => zlib.zstdCompressSync(page)],
  lz4: ["LZ4_RAW", compressLz4],
};
