import type { Transform } from "node:stream";
import type { Blocks, Bytes } from "../bytes";

/** How bytes are compressed. Wherever a format allows several streams in a row, all are read. */
export interface Codec {
  decompress(bytes: Bytes): Blocks;
  /** A quicker way, for a block that is in memory. It throws past the limit on a record. */
  decompressBlock?(block: Buffer): Buffer;
  /** For a codec that can start in mid-file: what is compressed from `start` on. A `null` marks where `end` falls. */
  decompressFrom?(bytes: Bytes, start: number, end: number): AsyncIterable<Uint8Array | null>;
  /** One whole stream, as Hadoop's codec writes it. A file may be a row of these. */
  compress?(block: Buffer): Buffer | Promise<Buffer>;
  /** Where a file should rather be a single stream. */
  compressor?(): Transform;
}
