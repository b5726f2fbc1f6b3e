import type { Transform } from "node:stream";
import type { Blocks, Bytes } from "../bytes";

/** How bytes are compressed. Wherever a format allows several streams in a row, all are read. */
export interface Codec {
  decompress(bytes: Bytes): Blocks;
  /** A quicker way, for a block that is in memory. It throws if the result is larger than a record may be. */
  decompressBlock?(block: Buffer): Buffer;
  /** For a codec that can start in mid-file: the content from `start` on. A `null` marks where `end` falls. */
  decompressFrom?(bytes: Bytes, start: number, end: number): AsyncIterable<Uint8Array | null>;
  /** Makes one whole stream, as Hadoop's codec does. A file may hold several, one after another. */
  compress?(block: Buffer): Buffer | Promise<Buffer>;
  /** For a codec whose files should be a single stream. It is used in place of `compress`. */
  compressor?(): Transform;
}
