// Records that end at a delimiter of the user's. A range's border moves to the first delimiter at or after it.
//
// Where a delimiter can overlap itself, as "\n\n" does, a reader that starts inside a run of them cannot tell which are
// the real ones. So there the border moves to the first that is seen to be overlapped by none before it.
import { readFully } from "../file-systems/file-system";
import { LARGEST_RECORD } from "../portable/limits";
import type { FileRange } from "../portable/source";
import { type LineBlock, tooLong } from "./line-blocks";
import type { TextFile } from "./text-file";
import { byteOrderMarkLength } from "./utf8";

const READ = 128 * 1024;

const overlapsItself = (delimiter: Buffer): boolean =>
  delimiter.some((_, shift) => shift > 0 && delimiter.subarray(shift).equals(delimiter.subarray(0, -shift)));

/** Yields the records, without their delimiters, a group at a time. */
export async function* readDelimited(text: TextFile, range: FileRange, delimiter: Buffer): AsyncGenerator<LineBlock[]> {
  const source = await text.open(range.start, range.end);
  const context = overlapsItself(delimiter) ? delimiter.length - 1 : 0;
  // All positions count from the range's start. `held` begins at `base`.
  let held = Buffer.alloc(0);
  let base = 0;
  let searched = 0;
  let previous = -Infinity;
  let recordStart = range.start === 0 ? 0 : undefined;
  try {
    for (;;) {
      // Reads grow with a long record, so that copying it takes linear time.
      const least = Math.min(held.length + 1, LARGEST_RECORD / 4);
      const more = await readFully(source, Buffer.allocUnsafe(Math.max(READ, least)), least);
      if (more.length === 0) break;
      if (held.length > LARGEST_RECORD - READ) throw tooLong(text, "a record", range, base);
      held = Buffer.concat([held, more]);
      if (recordStart === 0) recordStart = byteOrderMarkLength(held);
      const records: LineBlock[] = [];
      for (let index; (index = held.indexOf(delimiter, searched - base)) >= 0;) {
        const at = base + index;
        const isClear = at - previous >= delimiter.length;
        if (recordStart !== undefined && at >= recordStart) {
          records.push({ bytes: held.subarray(recordStart - base, index), offset: recordStart });
        }
        if (recordStart === undefined ? isClear && at >= context : at >= recordStart) {
          recordStart = at + delimiter.length;
        }
        if (isClear && at >= source.end + context) return yield records;
        previous = at;
        searched = at + 1;
      }
      yield records;
      searched = Math.max(searched, base + held.length - delimiter.length + 1);
      const keep = Math.min(recordStart ?? searched, searched);
      held = held.subarray(keep - base);
      base = keep;
    }
    if (recordStart !== undefined && recordStart < base + held.length) {
      yield [{ bytes: held.subarray(recordStart - base), offset: recordStart }];
    }
  } finally {
    await source.close();
  }
}
