// What SequenceFiles, Avro files and object files share: a header, then segments that each start with a mark which
// the header names. A segment belongs to the range in which it starts.
import { ByteReader } from "../bytes";
import { Content } from "../content";
import { damaged } from "../errors";
import { SIGNATURE_LENGTH, signatureOf, wrongFormat } from "../signatures";
import type { FileRange, InputFile, Split } from "../specs";
import { splitByBytes } from "../splits";
import type { PlanContext } from "./format";

export const planSegments = ({ files, source }: PlanContext): Promise<Split[]> =>
  splitByBytes(files, source, async (file) => (await Content.of(file)).canSeek);

/** Opens a file after its magic number. `what` names the format, for a file that has another. */
export async function openAfterMagic(file: InputFile, magic: Buffer, what: string): Promise<ByteReader> {
  const reader = new ByteReader(file.path, await (await Content.of(file)).open());
  try {
    const head = await reader.peek(SIGNATURE_LENGTH);
    if (!magic.equals(head.subarray(0, magic.length))) throw wrongFormat(file.path, what, signatureOf(head));
    reader.skip(magic.length);
    return reader;
  } catch (error) {
    await reader.close();
    throw error;
  }
}

/**
 * Runs `read` from the range's first segment. `header` stands at the file's first, and `read` stops at a mark that
 * starts at or after `end`. What it throws is put down to the place that it had reached.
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
