// Finds the lines that belong to a byte range, by Hadoop's rule: a range has every line that starts after its start
// and at or before its end, and the file's first range has the first line too. LF, CR and CRLF end a line.
import { openContent } from "../codecs/content";
import { StorageError } from "../errors";
import type { FileRange } from "../specs";
import { byteOrderMarkLength } from "./utf8";

const LF = 0x0a;
const CR = 0x0d;
const FIRST_READ = 32 * 1024;
const LARGEST_READ = 512 * 1024;
const LONGEST_LINE = 256 * 2 ** 20;

/** Whole lines with their line ends. The bytes are the caller's, but only until the next block is asked for. */
export interface LineBlock {
  bytes: Buffer;
  offset: number;
}

/** The index after the first line end at or after `from`, or the length where there is none. */
export function endOfLine(bytes: Buffer, from: number): number {
  for (let index = from; index < bytes.length; index++) {
    if (bytes[index] === LF || (bytes[index] === CR && bytes[index + 1] !== LF)) return index + 1;
  }
  return bytes.length;
}

/** Where the line that holds the byte at `index` begins, looking back no further than `least`. */
export function startOfLine(bytes: Buffer, index: number, least: number): number {
  while (index > least && bytes[index - 1] !== LF && bytes[index - 1] !== CR) index--;
  return index;
}

/** The index after the last line end, or 0. A CR in the last place may be half of a CRLF, so it does not count. */
function endOfLastLine(bytes: Buffer, from: number): number {
  for (let index = bytes.length - 1; index >= from; index--) {
    if (bytes[index] === LF || (bytes[index] === CR && index < bytes.length - 1)) return index + 1;
  }
  return 0;
}

export async function* readLineBlocks({ path, start, end }: FileRange): AsyncGenerator<LineBlock> {
  const { source, packed } = await openContent(path, start);
  const last = packed ? Infinity : end;
  let buffer = Buffer.allocUnsafe(FIRST_READ);
  let offset = start;
  let held = 0;
  try {
    while (offset <= last) {
      const count = await source.read(buffer.subarray(held));
      const filled = buffer.subarray(0, held + count);
      const whole = filled.subarray(0, count === 0 ? held : endOfLastLine(filled, Math.max(0, held - 1)));
      const from = offset > start ? 0 : start > 0 ? endOfLine(whole, 0) : byteOrderMarkLength(whole);
      const to = endOfLine(whole, last - offset);
      if (from < to) yield { bytes: whole.subarray(from, to), offset: offset + from };
      if (count === 0) return;

      offset += whole.length;
      held = filled.length - whole.length;
      if (held >= LONGEST_LINE) {
        throw new StorageError(`${path} has a line of more than ${LONGEST_LINE >> 20} MiB at offset ${offset}`);
      }
      // Reads start small, so that first() is cheap, and grow while there is more to read.
      const grow = filled.length === buffer.length && (buffer.length < LARGEST_READ || held * 2 > buffer.length);
      if (grow) buffer = Buffer.allocUnsafe(buffer.length * 2);
      if (grow || whole.length > 0) filled.copy(buffer, 0, whole.length);
    }
  } finally {
    await source.close();
  }
}
