// How an Avro file compresses its blocks.
import * as zlib from "node:zlib";
import { CODECS, decompressBlock } from "../../codecs/registry";
import { LARGEST_RECORD } from "../../portable/limits";
import type { CodecName } from "../../portable/options";

export const MAGIC = Buffer.from("Obj\x01");

/** Avro's names for our codecs. */
export const AVRO_CODECS = new Map<string, CodecName>([
  ["deflate", "deflate"],
  ["snappy", "snappy"],
  ["bzip2", "bzip2"],
  ["zstandard", "zstd"],
  ["xz", "xz"],
]);

export async function decompressAvro(codec: CodecName | undefined, block: Buffer): Promise<Buffer> {
  if (!codec) return block;
  if (codec === "deflate") return zlib.inflateRawSync(block, { maxOutputLength: LARGEST_RECORD });
  if (codec !== "snappy") return decompressBlock(await CODECS[codec].load(), block);
  const content = (await import("../../codecs/snappy")).decompressSnappy(block.subarray(0, -4), LARGEST_RECORD);
  if (zlib.crc32(content) === block.readUInt32BE(block.length - 4)) return content;
  throw new Error("a block fails its checksum");
}

export async function compressAvro(codec: CodecName | undefined, content: Buffer): Promise<Buffer> {
  if (!codec) return content;
  if (codec === "deflate") return zlib.deflateRawSync(content);
  if (codec !== "snappy") return (await CODECS[codec].load()).compress?.(content) as Buffer;
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32BE(zlib.crc32(content));
  return Buffer.concat([(await import("../../codecs/snappy")).compressSnappy(content), checksum]);
}
