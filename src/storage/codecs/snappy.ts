import { compressSync, Decompressor, uncompressSync } from "snappy";
import { type Blocks, ByteReader, varintAt } from "../bytes";
import { damaged } from "../errors";
import type { Codec } from "./codec";
import { frame, unframe } from "./hadoop-framing";

export const compressSnappy = (block: Uint8Array): Buffer => compressSync(block);

/** A bare block starts with its length, which the library would allocate unchecked. */
export function decompressSnappy(block: Uint8Array, most: number): Buffer {
  const length = varintAt(block, 0).value;
  if (length > most) throw new Error(`a snappy block claims ${length} bytes, where at most ${most} fit`);
  return uncompressSync(block) as Buffer;
}

/** Snappy's own framing. The library checks each chunk; we only take them one by one, to know where a fault is. */
async function* decompressChunks(reader: ByteReader): Blocks {
  const engine = new Decompressor();
  try {
    while (!(await reader.atEnd())) {
      const header = await reader.take(4);
      yield engine.update(Buffer.concat([header, await reader.take(header.readUIntLE(1, 3))]));
    }
    yield await engine.finish();
  } catch (error) {
    throw damaged(reader.path, reader.offset, error);
  }
}

export const snappy: Codec = {
  async *decompress(bytes) {
    await using reader = await ByteReader.at(bytes, 0);
    yield* (await reader.peek(1))[0] === 0xff ? decompressChunks(reader) : unframe(reader, decompressSnappy);
  },
  compress: (block) => frame(block, compressSnappy),
};
