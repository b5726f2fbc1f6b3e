// The library compresses and decompresses blocks. It takes a frame only whole, so frames are walked here.
import { compressSync, uncompressSync } from "lz4-napi";
import xxhash from "xxhash-wasm";
import { type Blocks, ByteReader } from "../bytes";
import { damaged } from "../errors";
import type { Codec } from "./codec";
import { frame, unframe } from "./hadoop-framing";

const FRAME = 0x184d2204;
const LEGACY_FRAME = 0x184c2102;
const SKIPPABLE_FRAME = 0x184d2a50;
const LEGACY_BLOCK = 8 * 2 ** 20;
const WINDOW = 64 * 1024;

const hashes = await xxhash();

/** The library's blocks start with their decompressed length, and it allocates that much. */
export const compressLz4 = (block: Uint8Array): Buffer => compressSync(block as Buffer).subarray(4);

export function decompressLz4(block: Uint8Array, most: number, window?: Buffer): Buffer {
  const room = Buffer.alloc(4);
  room.writeUInt32LE(most);
  return uncompressSync(Buffer.concat([room, block]), window);
}

const number = async (reader: ByteReader): Promise<number> => (await reader.take(4)).readUInt32LE();

function check(holds: boolean, what: string): void {
  if (!holds) throw new Error(`an lz4 ${what} fails its checksum`);
}

async function* decompressFrame(reader: ByteReader): Blocks {
  const [flags] = await reader.peek(1);
  const [independent, blockSums, sized, contentSum, dictionary] = [32, 16, 8, 4, 1].map((bit) => (flags & bit) !== 0);
  const descriptor = await reader.take(2 + (sized ? 8 : 0) + (dictionary ? 4 : 0));
  check((await reader.take(1))[0] === ((hashes.h32Raw(descriptor) >> 8) & 255), "frame's header");
  const largest = 4 ** (4 + ((descriptor[1] >> 4) & 7));
  const sum = hashes.create32();
  let window = Buffer.alloc(0);
  for (let header; (header = await number(reader)) !== 0;) {
    const length = header & 0x7fffffff;
    if (length > largest) throw new Error(`an lz4 block claims ${length} bytes, more than its frame allows`);
    const compressed = await reader.take(length);
    if (blockSums) check((await number(reader)) === hashes.h32Raw(compressed), "block");
    const block = header >>> 31 ? compressed : decompressLz4(compressed, largest, independent ? undefined : window);
    if (!independent) window = Buffer.concat([window, block.subarray(-WINDOW)]).subarray(-WINDOW);
    if (contentSum) sum.update(block);
    yield block;
  }
  if (contentSum) check((await number(reader)) === sum.digest(), "frame");
}

/** Such a frame has no end mark: it lasts until a number that is too large for a block's length. */
async function* decompressLegacyFrame(reader: ByteReader): Blocks {
  for (let next; (next = await reader.peek(4)).length >= 4 && next.readUInt32LE() < 2 * LEGACY_BLOCK;) {
    yield decompressLz4(await reader.take(await number(reader)), LEGACY_BLOCK);
  }
}

async function* decompressFrames(reader: ByteReader): Blocks {
  try {
    while (await reader.skipPadding()) {
      const magic = await number(reader);
      if (magic === FRAME) yield* decompressFrame(reader);
      else if (magic === LEGACY_FRAME) yield* decompressLegacyFrame(reader);
      else if (magic >>> 4 === SKIPPABLE_FRAME >>> 4) await reader.take(await number(reader));
      else throw new Error("what follows an lz4 frame is not another");
    }
  } catch (error) {
    throw damaged(reader.path, reader.offset, error);
  }
}

export const lz4: Codec = {
  async *decompress(bytes) {
    await using reader = await ByteReader.at(bytes, 0);
    const head = await reader.peek(4);
    const isFrame = head.length >= 4 && [FRAME, LEGACY_FRAME].includes(head.readUInt32LE());
    yield* isFrame ? decompressFrames(reader) : unframe(reader, decompressLz4);
  },
  compress: (block) => frame(block, compressLz4),
};
