// The codecs that Node has built in.
import { pipeline, Readable, type Transform } from "node:stream";
import * as zlib from "node:zlib";
import { type Blocks, blocksOf, ByteReader, type Bytes } from "../bytes";
import { cutShort, damaged, errorCode, unsupported } from "../errors";
import { LARGEST_RECORD } from "../portable/limits";
import type { Codec } from "./codec";

type Engine = Transform & { bytesWritten: number };

const STREAMING = { chunkSize: 256 * 1024 };
const BOUNDED = { maxOutputLength: LARGEST_RECORD };

/** Runs an engine over compressed blocks that begin at `start`, until it finds the end of its stream. */
export async function* decompressWith(engine: Engine, compressed: Blocks, path: string, start: number): Blocks {
  const input = Readable.from(compressed, { highWaterMark: 1 });
  pipeline(input, engine, () => {}); // A failure also destroys the engine, and so is thrown below.
  try {
    yield* engine;
  } catch (error) {
    if (errorCode(error)?.endsWith("windowTooLarge")) {
      throw unsupported(path, "it was packed with a window of over 128 MiB; unpack it first");
    }
    const offset = start + engine.bytesWritten;
    throw errorCode(error) === "Z_BUF_ERROR"
      ? cutShort(path, offset, "the packed data has no end")
      : damaged(path, offset, error);
  } finally {
    input.destroy();
  }
}

/** An engine may stop without a word after one stream, or at zero padding. We go on from there. */
function allStreams(create: () => Engine): Codec["decompress"] {
  return async function* (bytes: Bytes) {
    for (let start = 0; ;) {
      const engine = create();
      yield* decompressWith(engine, blocksOf(bytes, start), bytes.path, start);
      if (start + engine.bytesWritten >= bytes.size) return;
      await using rest = await ByteReader.at(bytes, start + engine.bytesWritten);
      if (!(await rest.skipPadding())) return;
      start = rest.offset;
    }
  };
}

export const gzip: Codec = {
  decompress: allStreams(() => zlib.createGunzip(STREAMING)),
  decompressBlock: (block) => zlib.gunzipSync(block, BOUNDED),
  compress: (block) => zlib.gzipSync(block),
  compressor: () => zlib.createGzip(STREAMING),
};

export const deflate: Codec = {
  decompress: allStreams(() => zlib.createInflate(STREAMING)),
  decompressBlock: (block) => zlib.inflateSync(block, BOUNDED),
  compress: (block) => zlib.deflateSync(block),
  compressor: () => zlib.createDeflate(STREAMING),
};

const CHECKSUMMED = { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } };

export const zstd: Codec = {
  decompress: allStreams(() => zlib.createZstdDecompress(STREAMING)),
  decompressBlock: (block) => zlib.zstdDecompressSync(block, BOUNDED),
  compress: (block) => zlib.zstdCompressSync(block, CHECKSUMMED),
  compressor: () => zlib.createZstdCompress({ ...STREAMING, ...CHECKSUMMED }),
};
