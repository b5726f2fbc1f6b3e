// For formats that are laid out as a SequenceFile is: a header, then segments that each start with a mark which
// the header names. A segment belongs to the range in which it starts.
import { ByteReader } from "../bytes";
import { Content } from "../content";
import { damaged } from "../errors";
import type { FileRange, InputFile, Split } from "../portable/source";
import { splitByBytes } from "../splits";
import type { FormatDescriptor } from "./descriptor";
import type { PlanContext } from "./format";
import { notInFormat, SIGNATURE_LENGTH } from "./signatures";

export const planSegments = ({ files, source }: PlanContext): Promise<Split[]> =>
  splitByBytes(files, source, async (file) => (await Content.of(file)).canSeek);

/** Opens a file after its magic number. */
export async function openAfterMagic(file: InputFile, magic: Buffer, wanted: FormatDescriptor): Promise<ByteReader> {
  const reader = new ByteReader(file.path, await (await Content.of(file)).open());
  try {
    const head = await reader.peek(SIGNATURE_LENGTH);
    if (!magic.equals(head.subarray(0, magic.length))) throw notInFormat(file.path, wanted, head);
    reader.skip(magic.length);
    return reader;
  } catch (error) {
    await reader.close();
    throw error;
  }
}

/**
 * Runs `read` from the range's first segment. `header` is at the file's first segment, and `read` stops at a mark that
 * starts at or after `end`. What `read` throws becomes damage at the offset that it had reached.
 */
export async function* readSegments<T>(
  range: FileRange,
  header: ByteReader,
  mark: Buffer,
  read: (reader: ByteReader, end: number) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const end = range.end < range.size ? range.end : Infinity;
  const isFirst = range.start <= header.offset;
  await using own = isFirst
    ? undefined
    : new ByteReader(range.path, await Content.raw(range).open(range.start, range.end), range.start);
  const reader = own ?? header;
  try {
    if (isFirst ? header.offset < end : await reader.find(mark, end)) yield* read(reader, end);
  } catch (error) {
    throw damaged(range.path, reader.offset, error);
  }
}

export async function expectMark(reader: ByteReader, mark: Buffer): Promise<void> {
  if (!mark.equals(await reader.take(mark.length))) throw new Error("the sync mark is wrong");
}
