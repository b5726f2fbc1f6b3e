// Finds the lines that belong to a byte range, by Hadoop's rule: a range has every line that starts after its start
// and at or before its end, and the file's first range has the first line too. LF, CR and CRLF end a line.
import { DamagedFile, refused } from "../errors";
import { inMiB, LARGEST_RECORD } from "../portable/limits";
import type { FileRange } from "../portable/source";
import type { TextFile } from "./text-file";
import { byteOrderMarkLength } from "./utf8";

const LF = 0x0a;
const CR = 0x0d;
const FIRST_READ = 32 * 1024;
const LARGEST_READ = 512 * 1024;

/** Whole lines with their line ends. The bytes are the caller's, but only until the next block is asked for. */
export interface LineBlock {
  bytes: Buffer;
  /** In the text of the range. */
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
  const lf = bytes.subarray(from).lastIndexOf(LF) + from;
  const cr = bytes.subarray(lf + 1, -1).lastIndexOf(CR);
  return cr >= 0 ? lf + cr + 2 : lf >= from ? lf + 1 : 0;
}

export function tooLong(text: TextFile, what: string, { start }: FileRange, offset: number): DamagedFile {
  const detail = `has ${what} of more than ${inMiB(LARGEST_RECORD)}`;
  return text.content.compression
    ? refused(text.path, `${detail} at offset ${offset} of what it unpacks to from offset ${start}`)
    : refused(text.path, detail, start + offset);
}

export async function* readLineBlocks(text: TextFile, range: FileRange): AsyncGenerator<LineBlock> {
  const source = await text.open(range.start, range.end);
  const firstLine = (bytes: Buffer): number =>
    range.start === 0 ? byteOrderMarkLength(bytes) : range.aligned ? 0 : endOfLine(bytes, 0);
  let buffer = Buffer.allocUnsafe(FIRST_READ);
  let offset = 0;
  let held = 0;
  try {
    while (offset <= source.end) {
      const count = await source.read(buffer.subarray(held, held + LARGEST_READ));
      const filled = buffer.subarray(0, held + count);
      const whole = filled.subarray(0, count === 0 ? held : endOfLastLine(filled, Math.max(0, held - 1)));
      const from = offset > 0 ? 0 : firstLine(whole);
      const to = endOfLine(whole, source.end - offset);
      if (from < to) yield { bytes: whole.subarray(from, to), offset: offset + from };
      if (count === 0) return;

      offset += whole.length;
      held = filled.length - whole.length;
      if (held >= LARGEST_RECORD) throw tooLong(text, "a line", range, offset);
      // Reads start small, so that first() is cheap, and grow while there is more to read. Pages that are never
      // written take no memory, so a very long line gets all its room at once and leaves no trail of copies.
      const grow = filled.length === buffer.length && (buffer.length < LARGEST_READ || held * 2 > buffer.length);
      if (grow) buffer = Buffer.allocUnsafe(held >= LARGEST_RECORD / 16 ? LARGEST_RECORD : buffer.length * 2);
      if (grow || whole.length > 0) filled.copy(buffer, 0, whole.length);
    }
  } finally {
    await source.close();
  }
}

/** Passes over up to `count` lines of the blocks, and returns how many of those were not there. */
async function* dropLines(blocks: AsyncIterable<LineBlock>, count: number): AsyncGenerator<LineBlock, number> {
  for await (const { bytes, offset } of blocks) {
    let from = 0;
    for (; count > 0 && from < bytes.length; count--) from = endOfLine(bytes, from);
    if (from < bytes.length) yield { bytes: bytes.subarray(from), offset: offset + from };
  }
  return count;
}

/** The range's lines, less any that are among the file's first `skip`. */
export async function* readLinesAfter(text: TextFile, range: FileRange, skip = 0): AsyncGenerator<LineBlock> {
  if (skip > 0 && range.start > 0) {
    const before = dropLines(
      readLineBlocks(text, { ...range, start: 0, end: range.start - Number(range.aligned ?? 0) }),
      skip,
    );
    const { done, value } = await before.next();
    await before.return(0);
    skip = done ? value : 0;
  }
  yield* skip > 0 ? dropLines(readLineBlocks(text, range), skip) : readLineBlocks(text, range);
}

/** Keeps a decoded chunk below V8's large-object size, so that it dies young and cheaply. */
export const CHUNK_BYTES = 48 * 1024;

export function* portions({ bytes, offset }: LineBlock): Generator<LineBlock> {
  for (let from = 0, to; from < bytes.length; from = to) {
    yield { bytes: bytes.subarray(from, (to = endOfLine(bytes, from + CHUNK_BYTES))), offset: offset + from };
  }
}

/** The number of the line that is `offset` bytes into the text of a range that begins at `start`. */
export async function lineNumberAt(text: TextFile, start: number, offset: number): Promise<number> {
  const source = await text.open(0, start);
  const buffer = Buffer.allocUnsafe(LARGEST_READ);
  let line = 1;
  let read = 0;
  let previous = 0;
  try {
    for (let count; read < (start && source.end) + offset && (count = await source.read(buffer)) > 0; read += count) {
      const bytes = buffer.subarray(0, Math.min(count, (start && source.end) + offset - read));
      for (let at = -1; (at = bytes.indexOf(CR, at + 1)) >= 0;) line++;
      for (let at = -1; (at = bytes.indexOf(LF, at + 1)) >= 0;) if ((bytes[at - 1] ?? previous) !== CR) line++;
      previous = bytes[bytes.length - 1];
    }
    return line;
  } finally {
    await source.close();
  }
}
