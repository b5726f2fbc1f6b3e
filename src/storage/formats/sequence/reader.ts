import type { ByteReader } from "../../bytes";
import type { Codec } from "../../codecs/codec";
import { codecNamed, CODECS, decompressBlock } from "../../codecs/registry";
import { damaged, refused } from "../../errors";
import { Cursor } from "../cursor";
import { expectMark } from "../sync-marks";
import { bytesAfter, readVarying } from "./writables";

export const MAGIC = Buffer.from("SEQ");
export const VERSION = 6;
/** Stands in place of a record's length, and says that the file's sync mark follows. */
export const ESCAPE = Buffer.alloc(4, 0xff);

/** Hadoop's distance between marks, and so its smallest split. */
export const MARK_INTERVAL = 100 * 1024;

export interface Header {
  keyClass: string;
  valueClass: string;
  codecClass?: string;
  inBlocks: boolean;
  mark: Buffer;
}

export type RawPair = [key: Buffer, value: Buffer];

const GROUP_BYTES = 64 * 1024;
const GROUP_RECORDS = 4096;

async function takeSized(reader: ByteReader): Promise<Buffer> {
  const size = await reader.take(1 + bytesAfter((await reader.peek(1))[0]));
  return reader.take(Number(readVarying(new Cursor(size))));
}

/** `reader` stands after the magic number. */
export async function readHeader(reader: ByteReader): Promise<Header> {
  const text = async (): Promise<string> => (await takeSized(reader)).toString();
  const [version] = await reader.take(1);
  if (version !== VERSION && version !== 5) {
    throw refused(reader.path, `is not a SequenceFile of version 5 or 6`);
  }
  const keyClass = await text();
  const valueClass = await text();
  const [compressed, inBlocks] = await reader.take(2);
  if (!/^[\p{L}\d_$.]+$/u.test(keyClass + valueClass) || inBlocks > compressed) {
    throw damaged(reader.path, 4, "the header makes no sense");
  }
  const codecClass = compressed ? await text() : undefined;
  for (let texts = version === VERSION ? (await reader.take(4)).readUInt32BE() * 2 : 0; texts > 0; texts--) {
    await text();
  }
  return {
    keyClass,
    valueClass,
    codecClass,
    inBlocks: inBlocks !== 0,
    mark: Buffer.concat([ESCAPE, await reader.take(16)]),
  };
}

export async function codecOfHeader({ codecClass = "none" }: Header, path: string): Promise<Codec | undefined> {
  try {
    const name = codecNamed(codecClass);
    return name && (await CODECS[name].load());
  } catch {
    throw refused(path, `is packed with ${codecClass}, which cannot be read`);
  }
}

/** Passes a mark if one comes next, and says whether there is more for this range. */
async function goesOn(reader: ByteReader, end: number, mark: Buffer, isDue: boolean): Promise<boolean> {
  for (let next; (next = await reader.peek(4)).length > 0; isDue = false) {
    if (!isDue && (next.length < 4 || next.readInt32BE() !== -1)) return true;
    const isOurs = reader.offset < end;
    await expectMark(reader, mark);
    if (!isOurs) break;
  }
  return false;
}

export async function* readRecords(
  reader: ByteReader,
  end: number,
  { mark }: Header,
  codec?: Codec,
): AsyncGenerator<RawPair[]> {
  const group: RawPair[] = [];
  let size = 0;
  try {
    while (await goesOn(reader, end, mark, false)) {
      const lengths = await reader.take(8);
      const record = new Cursor(await reader.take(lengths.readInt32BE(0)));
      const key = record.view(lengths.readInt32BE(4));
      const stored = record.view(record.left);
      const value = codec && stored.length > 0 ? await decompressBlock(codec, stored) : stored;
      group.push([key, value]);
      if ((size += 8 + key.length + value.length) < GROUP_BYTES) continue;
      yield group.splice(0);
      size = 0;
    }
  } catch (error) {
    yield group; // These come before the damage.
    throw error;
  }
  yield group;
}

/** A block is a count, and four compressed runs: the keys' lengths, the keys, the values' lengths and the values. */
export async function* readBlocks(
  reader: ByteReader,
  end: number,
  { mark }: Header,
  codec: Codec,
): AsyncGenerator<RawPair[]> {
  const run = async (): Promise<Cursor> => {
    const stored = await takeSized(reader);
    return new Cursor(stored.length > 0 ? await decompressBlock(codec, stored) : stored);
  };
  while (await goesOn(reader, end, mark, true)) {
    let count = Number(readVarying(new Cursor(await reader.take(1 + bytesAfter((await reader.peek(1))[0])))));
    const runs = [await run(), await run(), await run(), await run()];
    const next = (lengths: number): Buffer => runs[lengths + 1].view(Number(readVarying(runs[lengths])));
    for (; count > 0; count -= GROUP_RECORDS) {
      yield Array.from({ length: Math.min(count, GROUP_RECORDS) }, () => [next(0), next(2)]);
    }
    if (runs.some(({ left }) => left > 0)) throw new Error("a block holds more than its count of records");
  }
}
