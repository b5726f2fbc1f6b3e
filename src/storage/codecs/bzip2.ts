// A bzip2 block starts at any bit, with a 48-bit mark, and needs nothing that came before it. We find the blocks, so
// that a file can be split and streamed, and give each to libbzip2 as a stream of its own.
import BZip2 from "bzip2-wasm";
import { ByteReader, type Bytes } from "../bytes";
import { cutShort, damaged } from "../errors";
import type { Codec } from "./codec";

const BLOCK_MARK = 0x314159265359n;
const END_MARK = 0x177245385090n;
/** A mark and the checksum after it, in bits. */
const MARK = 48;
const TRAILER = 80;
/** 900,000 symbols of at most 20 bits. */
const LARGEST_BLOCK = 2.5 * 2 ** 20;
/** Runs are shortened before a block is filled, so it may decompress to fifty times its size. */
const ROOMS = [2 ** 20, 2 ** 22, 46 * 2 ** 20];

const library = new BZip2();
await library.init();

/** For each pair of bytes, the bit shifts at which it could be the second and third byte of a mark. */
const SHIFTS = new Uint8Array(65536);
for (const mark of [BLOCK_MARK, END_MARK]) {
  for (let shift = 0; shift < 8; shift++) SHIFTS[Number((mark >> BigInt(24 + shift)) & 0xffffn)] |= 1 << shift;
}

function bitsAt(bytes: Buffer, bit: number, count: number): bigint {
  const end = (bit + count + 7) >> 3;
  if (end > bytes.length) return -1n;
  return BigInt.asUintN(count, BigInt(`0x${bytes.toString("hex", bit >> 3, end)}`) >> BigInt(end * 8 - bit - count));
}

/** The first mark from that bit on, or -1. */
function findMark(bytes: Buffer, from: number): number {
  for (let at = from >> 3; at + 6 <= bytes.length; at++) {
    const shifts = SHIFTS[(bytes[at + 1] << 8) | bytes[at + 2]];
    for (let shift = 0; shifts >> shift !== 0; shift++) {
      const bit = at * 8 + shift;
      if ((shifts >> shift) & 1 && bit >= from && [BLOCK_MARK, END_MARK].includes(bitsAt(bytes, bit, MARK))) return bit;
    }
  }
  return -1;
}

function decompressBlock(bytes: Buffer, shift: number, bits: number): Uint8Array {
  const whole = bits >> 3;
  const odd = bits & 7;
  const stream = Buffer.alloc(4 + whole + 11, "BZh9");
  for (let at = 0; at <= whole; at++) stream[4 + at] = (bytes[at] << shift) | (bytes[at + 1] >> (8 - shift));
  // The checksum of a stream of one block is that block's.
  const tail = (BigInt(stream[4 + whole] >> (8 - odd)) << 80n) | (END_MARK << 32n) | BigInt(stream.readUInt32BE(10));
  stream.write((tail << BigInt(8 - odd)).toString(16).padStart(22, "0"), 4 + whole, "hex");
  for (let attempt = 0; ; attempt++) {
    try {
      return library.decompress(stream, ROOMS[attempt]);
    } catch (error) {
      if (String(error).includes("OUTBUFF_FULL") && attempt + 1 < ROOMS.length) continue;
      throw new Error("a bzip2 block fails its checks", { cause: error });
    }
  }
}

/** The bits from the reader's place to its next mark after `from`, or -1 if the file ends first. */
async function nextMark(reader: ByteReader, from: number): Promise<number> {
  for (let wanted = 2 ** 18; ; wanted *= 2) {
    const held = await reader.peek(wanted);
    const bit = findMark(held, from);
    if (bit >= 0 || held.length < wanted) return bit;
    if (wanted > LARGEST_BLOCK) throw new Error("a bzip2 block has no end");
  }
}

/** Passes padding and a stream's header, and says whether there is a stream. */
async function enterStream(reader: ByteReader): Promise<boolean> {
  if (!(await reader.skipPadding())) return false;
  if (/^BZh[1-9]$/.test((await reader.take(4)).toString("latin1"))) return true;
  throw new Error("what follows a bzip2 stream is not another");
}

/** A block belongs to the range that holds the first byte of its mark. */
async function* decompressFrom(bytes: Bytes, start: number, end: number): AsyncGenerator<Uint8Array | null> {
  await using reader = await ByteReader.at(bytes, start);
  try {
    let bit = start > 0 ? await nextMark(reader, 0) : (await enterStream(reader)) ? 0 : -1;
    /** Of the stream's blocks so far, if we have seen them all. */
    let checksum = start > 0 ? undefined : 0;
    while (bit >= 0) {
      reader.skip(bit >> 3);
      bit &= 7;
      const head = await reader.peek(11);
      const mark = bitsAt(head, bit, MARK);
      const stated = Number(bitsAt(head, bit + MARK, 32));
      if (stated < 0) throw cutShort(bytes.path, bytes.size, "the bzip2 stream has no end");
      if (mark === END_MARK) {
        if (checksum !== undefined && checksum !== stated) throw new Error("a bzip2 stream fails its checksum");
        reader.skip((bit + TRAILER + 7) >> 3);
        bit = (await enterStream(reader)) ? 0 : -1;
        checksum = 0;
        continue;
      }
      if (mark !== BLOCK_MARK) throw new Error("no bzip2 block starts here");
      if (reader.offset >= end) yield null;
      const next = await nextMark(reader, bit + TRAILER);
      if (next < 0) throw cutShort(bytes.path, bytes.size, "the bzip2 stream has no end");
      yield decompressBlock(await reader.peek(0), bit, next - bit);
      if (checksum !== undefined) checksum = (((checksum << 1) | (checksum >>> 31)) ^ stated) >>> 0;
      bit = next;
    }
  } catch (error) {
    throw damaged(bytes.path, reader.offset, error);
  }
}

export const bzip2: Codec = {
  decompress: (bytes) => decompressFrom(bytes, 0, Infinity) as AsyncGenerator<Uint8Array>,
  decompressFrom,
  compress: (block) => Buffer.from(library.compress(block, 9, Math.ceil(block.length * 1.01) + 600)),
};
