import { isUtf8 } from "node:buffer";
import type { Chunk, Pushdown } from "../../portable/chunks";
import type { FileRange, InputFile, Split } from "../../portable/source";
import { findLines } from "../../portable/tables/lines";
import { splitByBytes } from "../../splits";
import { readDelimited } from "../../text/delimited";
import { UTF_8 } from "../../text/encodings";
import { findLinesInBytes } from "../../text/find-lines";
import { CHUNK_BYTES, endOfLine, portions, readLinesAfter, startOfLine } from "../../text/line-blocks";
import { TextFile } from "../../text/text-file";
import { decodeValidUtf8 } from "../../text/utf8";
import type { Format, PlanContext, ReadContext, Writing } from "../format";
import type { TextOptions } from "./descriptor";

/** Lines are held back until there is a chunk to hand over, or this much more has been searched. */
const LONGEST_SEARCH = 4 * 2 ** 20;

/** Moves the lines that hold `needle` to the front, and returns those. If many do, it keeps all the rest unsearched. */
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

function countLines(bytes: Buffer): number {
  const counts = portions({ bytes, offset: 0 }).map(
    (part) => (findLinesInBytes(part.bytes) ?? findLines(part.bytes.toString("latin1"))).length / 2,
  );
  return counts.reduce((sum, count) => sum + count, 0);
}

function toChunk(validBytes: Buffer, { only }: Pushdown): Chunk {
  const bounds = findLinesInBytes(validBytes);
  if (bounds && only === "count") return { unread: bounds.length / 2 };
  return { lines: bounds && only ? "" : decodeValidUtf8(validBytes), bounds: bounds?.slice() };
}

async function* readLines(
  text: TextFile,
  range: FileRange,
  { options, pushdown, report, passOver }: ReadContext<TextOptions>,
): AsyncGenerator<Chunk[]> {
  const needle = pushdown.containing === undefined ? undefined : Buffer.from(pushdown.containing);
  let chunks: Chunk[] = [];
  let searched = 0;
  let held = 0;
  let handedOver = 0;
  for await (const { bytes, offset } of readLinesAfter(text, range, options.skipLines)) {
    const isValid = text.encoding === UTF_8 ? isUtf8(bytes) : !bytes.includes("\ufffd");
    const lines = needle && isValid ? countLines(bytes) : 0;
    const wanted = lines > 0 ? keepLinesWith(bytes, needle as Buffer) : bytes;
    if (wanted.length < bytes.length) passOver(lines - countLines(wanted));
    for (const part of portions({ bytes: wanted, offset })) {
      chunks.push(
        isValid ? toChunk(part.bytes, pushdown) : { lines: text.decode(part.bytes, range, part.offset, report) },
      );
    }
    searched += bytes.length;
    held += pushdown.only && isValid ? 0 : wanted.length;
    // The search starts short and doubles, so that `take` gets its first lines soon.
    if (held < CHUNK_BYTES && searched < Math.min(handedOver, LONGEST_SEARCH)) continue;
    yield chunks;
    chunks = [];
    handedOver += searched;
    searched = 0;
    held = 0;
  }
  if (chunks.length > 0) yield chunks;
}

async function* readRecords(
  text: TextFile,
  range: FileRange,
  delimiter: Buffer,
  { options, report }: ReadContext<TextOptions>,
): AsyncGenerator<Chunk[]> {
  let skip = options.skipLines ?? 0;
  if (skip > 0 && range.start > 0) {
    for await (const { length } of readDelimited(text, { ...range, start: 0, end: range.start }, delimiter)) {
      if ((skip = Math.max(0, skip - length)) === 0) break;
    }
  }
  for await (const group of readDelimited(text, range, delimiter)) {
    yield [{ records: group.slice(skip).map(({ bytes, offset }) => text.decode(bytes, range, offset, report)) }];
    skip = Math.max(0, skip - group.length);
  }
}

/** Zero bytes as delimiters would make the text look like binary data or UTF-16. */
const encodingFor = ({ encoding, delimiter }: TextOptions): string | undefined =>
  encoding ?? (delimiter?.includes("\0") ? UTF_8 : undefined);

export function planText({ files, source }: PlanContext<TextOptions>): Promise<Split[]> {
  return splitByBytes(files, source, async (file) => (await TextFile.of(file, encodingFor(source.options))).canSplit);
}

export async function sniffEncoding(file: InputFile, { source }: PlanContext<TextOptions>): Promise<TextOptions> {
  return { encoding: (await TextFile.of(file, source.options.encoding)).encoding };
}

/** For formats whose lines the task has made. */
export const writingLines = (extension: string): Writing => ({
  extension,
  open: async (sink) => ({
    write: (chunk) => sink.write(Buffer.from((chunk as { lines: string }).lines)),
    finish: async () => {},
  }),
});

export const format: Format<TextOptions> = {
  plan: planText,

  async *read(range, context) {
    const { delimiter } = context.options;
    const text = await TextFile.reading(range, encodingFor(context.options), context.report);
    yield* delimiter ? readRecords(text, range, Buffer.from(delimiter), context) : readLines(text, range, context);
  },

  writing: writingLines(""),
  sniff: sniffEncoding,
};
