import { createRequire } from "node:module";
import { crc32 } from "node:zlib";
import type { XzReadableStream } from "xz-decompress";
import { type Blocks, blocksOf, type Bytes, readAt, varintAt } from "../bytes";
import { cutShort, damaged, unsupported } from "../errors";
import { LARGEST_RECORD } from "../portable/limits";
import type { Codec } from "./codec";

/** A stream's header and its footer are this long. */
const EDGE = 12;

/** One copy of the library lets one stream be open, and makes a second wait for ever. So each gets its own copy. */
function freshLibrary(): typeof XzReadableStream {
  const require = createRequire(import.meta.url);
  delete require.cache[require.resolve("xz-decompress")];
  return require("xz-decompress").XzReadableStream;
}

/** The bytes that a stream's blocks take, by its index. */
function sizeOfBlocks(index: Buffer): number {
  let at = 1;
  const next = (): number => {
    const { value, end } = varintAt(index, at);
    at = end;
    return value;
  };
  let total = 0;
  for (let blocks = next(); blocks > 0 && at < index.length; blocks--, next()) total += Math.ceil(next() / 4) * 4;
  return total;
}

/** The library stops without a word after the first stream, so we find them all, from the file's end. */
async function findStreams(bytes: Bytes): Promise<[start: number, end: number][]> {
  const streams: [number, number][] = [];
  for (let end = bytes.size; end > 0;) {
    const footer = await readAt(bytes, Math.max(0, end - EDGE), EDGE);
    if (end > 2 * EDGE && footer.readUInt32LE(8) === 0) {
      end -= 4; // padding
      continue;
    }
    const isFooter =
      end > 2 * EDGE &&
      footer.toString("latin1", 10) === "YZ" &&
      crc32(footer.subarray(4, 10)) === footer.readUInt32LE();
    if (!isFooter) throw cutShort(bytes.path, end, "the xz stream has no footer");
    const indexSize = (footer.readUInt32LE(4) + 1) * 4;
    const fits = indexSize < Math.min(end - EDGE, LARGEST_RECORD);
    const start = fits
      ? end - 2 * EDGE - indexSize - sizeOfBlocks(await readAt(bytes, end - EDGE - indexSize, indexSize))
      : -1;
    if (!(start >= 0)) throw damaged(bytes.path, end, "the xz index does not fit the file");
    streams.unshift([start, end]);
    end = start;
  }
  return streams;
}

const FAULTS: Record<string, string> = {
  2: "its kind of checksum is unknown; pack it with xz --check=crc64",
  4: "its dictionary is too large",
  6: "it uses a filter or a checksum that is unknown; pack it with xz's defaults",
};

async function* decompressStream(bytes: Bytes, start: number, end: number): Blocks {
  let offset = start;
  async function* input(): Blocks {
    for await (const block of blocksOf(bytes, start, end)) {
      offset += block.length;
      yield block;
    }
  }
  const compressed = input()[Symbol.asyncIterator]();
  try {
    const stream = new (freshLibrary())(ReadableStream.from({ [Symbol.asyncIterator]: () => compressed }));
    yield* stream.values({ preventCancel: true }); // Cancelling throws if the library has read ahead to the end.
  } catch (error) {
    const code = /error code (\d+)/.exec(String(error))?.[1];
    if (code && FAULTS[code]) throw unsupported(bytes.path, FAULTS[code]);
    throw damaged(bytes.path, offset, code ? "the xz data before it fails its checks" : error);
  } finally {
    await compressed.return?.();
  }
}

export const xz: Codec = {
  async *decompress(bytes) {
    for (const [start, end] of await findStreams(bytes)) yield* decompressStream(bytes, start, end);
  },
};
