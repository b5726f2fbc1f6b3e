// How Hadoop frames snappy and lz4: a block's length, then its compressed parts, each with its own length.
import type { Blocks, ByteReader } from "../bytes";
import { damaged } from "../errors";
import { inMiB, LARGEST_RECORD } from "../portable/limits";

/** Hadoop reads a part into a buffer of 256 KiB, which it has to fit both compressed and decompressed. */
const PART = 192 * 1024;

export async function* unframe(reader: ByteReader, decompress: (part: Buffer, most: number) => Buffer): Blocks {
  while (!(await reader.atEnd())) {
    let { offset } = reader;
    try {
      let left = (await reader.take(4)).readUInt32BE();
      if (left > LARGEST_RECORD) throw new Error(`a block claims ${left} bytes, more than ${inMiB(LARGEST_RECORD)}`);
      while (left > 0) {
        ({ offset } = reader);
        const part = decompress(await reader.take((await reader.take(4)).readUInt32BE()), left);
        left -= part.length;
        yield part;
      }
    } catch (error) {
      throw damaged(reader.path, offset, error);
    }
  }
}

export function frame(content: Buffer, compress: (part: Buffer) => Buffer): Buffer {
  const lengthOf = ({ length }: Buffer): Buffer => Buffer.of(length >>> 24, length >>> 16, length >>> 8, length);
  const parts = [];
  for (let start = 0; start < content.length; start += PART) {
    const part = content.subarray(start, start + PART);
    const compressed = compress(part);
    parts.push(lengthOf(part), lengthOf(compressed), compressed);
  }
  return parts.length > 0 ? Buffer.concat(parts) : lengthOf(content);
}
