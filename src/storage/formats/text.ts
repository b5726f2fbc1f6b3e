import { isUtf8 } from "node:buffer";
import { isPlain } from "../codecs/content";
import type { Chunk, ReadHints } from "../specs";
import { splitByBytes } from "../splits";
import { findLinesInBytes } from "./find-lines";
import type { Format } from "./format";
import { endOfLine, readLineBlocks, startOfLine } from "./line-blocks";
import { badBytesWarning, decodeUtf8, decodeValidUtf8 } from "./utf8";

/** Keeps a decoded chunk below V8's large-object size, so that it dies young and cheaply. */
const CHUNK_BYTES = 48 * 1024;

/** Lines are held back until there is this much to hand over, or this much more has been searched. */
const LONGEST_SEARCH = 4 * 2 ** 20;

function* portions(bytes: Buffer): Generator<[bytes: Buffer, offset: number]> {
  for (let from = 0, to; from < bytes.length; from = to)
    yield [bytes.subarray(from, (to = endOfLine(bytes, from + CHUNK_BYTES))), from];
}

/** Moves the lines that hold `needle` to the front, and returns those. Where most do, searching is no gain: it stops. */
function keepLinesWith(bytes: Buffer, needle: Buffer): Buffer {
  let kept = 0;
  for (let end = 0, found; (found = bytes.indexOf(needle, end)) >= 0;) {
    const start = startOfLine(bytes, found, end);
    end = kept > 4096 && kept * 4 > start ? bytes.length : endOfLine(bytes, found);
    bytes.copyWithin(kept, start, end);
    kept += end - start;
  }
  return bytes.subarray(0, kept);
}

function toChunk(validBytes: Buffer, { only }: ReadHints): Chunk {
  const bounds = findLinesInBytes(validBytes);
  if (bounds && only === "count") return { unread: bounds.length / 2 };
  return { lines: bounds && only ? "" : decodeValidUtf8(validBytes), bounds: bounds?.slice() };
}

export const textFormat: Format = {
  plan: (files, { minPartitions }) => splitByBytes(files, minPartitions, isPlain),

  async *read(range, { hints, warn }) {
    const needle = hints.containing === undefined ? undefined : Buffer.from(hints.containing);
    let chunks: Chunk[] = [];
    let [searched, held, handedOver] = [0, 0, 0];
    for await (const { bytes, offset } of readLineBlocks(range)) {
      const isValid = isUtf8(bytes);
      const wanted = needle && isValid ? keepLinesWith(bytes, needle) : bytes;
      for (const [part, from] of portions(wanted)) {
        const onBadByte = (index: number): void => warn(badBytesWarning(range.path, offset + from + index), range.path);
        chunks.push(isValid ? toChunk(part, hints) : { lines: decodeUtf8(part, onBadByte) });
      }
      searched += bytes.length;
      held += hints.only && isValid ? 0 : wanted.length;
      // The search starts short and doubles, so that `take` gets its first lines soon.
      if (held < CHUNK_BYTES && searched < Math.min(handedOver, LONGEST_SEARCH)) continue;
      yield chunks;
      [chunks, handedOver, searched, held] = [[], handedOver + searched, 0, 0];
    }
    if (chunks.length > 0) yield chunks;
  },

  writer: async (sink) => ({
    write: (chunk) => sink.write(Buffer.from((chunk as { lines: string }).lines)),
    finish: async () => {},
  }),
};
