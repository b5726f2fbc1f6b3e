// Finds the rows that belong to a byte range: those whose first line does. A line may start inside quotes, and no
// guess is made about that. The task looks back until it is certain.
import { malformed } from "../../errors";
import { inMiB, LARGEST_QUOTED_ROW } from "../../portable/limits";
import { ChunkProblems } from "../../portable/problems/chunk-problems";
import type { Reporter } from "../../portable/problems/problem";
import type { FileRange } from "../../portable/source";
import { withoutLastLines } from "../../text/last-lines";
import { endOfLine, type LineBlock, portions, readLineBlocks, readLinesAfter } from "../../text/line-blocks";
import { lineOf } from "../../text/places";
import type { TextFile } from "../../text/text-file";
import { findCells } from "./find-cells";
import { type CellMarks, endOfMarked } from "./portable/cell-marks";
import { CsvCursor, type Dialect, QuoteTracker } from "./portable/cursor";

const FIRST_LOOK = 68 * 1024;

/**
 * Follows the lines before the range under both assumptions about the first of them. That settles it once the two
 * agree, or once "inside" would make a row so long that the task before this one fails.
 */
async function startsInsideQuotes(text: TextFile, range: FileRange, dialect: Dialect, skip: number): Promise<boolean> {
  for (let distance = FIRST_LOOK; dialect.quote !== "" && range.start > 0; distance *= 16) {
    const start = Math.max(0, range.start - distance);
    const outside = new QuoteTracker(dialect, false);
    const inside = new QuoteTracker(dialect, start > 0);
    let length = 0;
    for await (const { bytes } of readLinesAfter(text, { ...range, start, end: range.start }, skip)) {
      length += bytes.length;
      if (!bytes.includes(dialect.quote)) continue;
      const lines = bytes.toString();
      outside.pass(lines);
      inside.pass(lines);
    }
    if (outside.inside === inside.inside || (!inside.hasLeft && length > LARGEST_QUOTED_ROW)) return outside.inside;
  }
  return false;
}

/** Passes lines to the tracker until it is outside quotes, and returns how many bytes those are. */
function finishRow(bytes: Buffer, tracker: QuoteTracker): number {
  let end = 0;
  while (tracker.inside && end < bytes.length) tracker.pass(bytes.toString("utf8", end, (end = endOfLine(bytes, end))));
  return end;
}

export interface RowBlock {
  rows: string;
  offset: number;
  marks?: CellMarks;
}

/** Where a file's rows are, and how they are written. */
export interface RowSource {
  text: TextFile;
  dialect: Dialect;
  /** How many lines stand before the first row, and after the last. */
  skip: number;
  skipFooter?: number;
}

export async function* readRowBlocks(
  { text, dialect, skip, skipFooter }: RowSource,
  range: FileRange,
  report: Reporter,
): AsyncGenerator<RowBlock[]> {
  const aboveFooter = (blocks: AsyncIterable<LineBlock>, of: FileRange): AsyncIterable<LineBlock> =>
    skipFooter ? withoutLastLines(blocks, text, of, skipFooter) : blocks;
  const tracker = new QuoteTracker(dialect, await startsInsideQuotes(text, range, dialect, skip));
  /** Rows of which the last is unfinished. There are none while we pass the end of another range's row. */
  let open: RowBlock | undefined;
  let added = 0;

  async function goOn({ bytes, offset }: LineBlock, from: FileRange): Promise<number> {
    const end = finishRow(bytes, tracker);
    if (open) open.rows += text.decode(bytes.subarray(0, end), from, offset, report);
    if (!open || (added += end) <= LARGEST_QUOTED_ROW) return end;
    const cursor = new CsvCursor(open.rows, dialect);
    while (cursor.next());
    const place = new ChunkProblems(open.rows, text.placeOf(range, open.offset)).placeAt(cursor.rowStart);
    const detail = `a quote is not closed within ${inMiB(LARGEST_QUOTED_ROW)}; if quotes mean nothing, pass { quote: "" }`;
    throw malformed(range.path, await lineOf(place), detail);
  }

  for await (const block of aboveFooter(readLinesAfter(text, range, skip), range)) {
    const ready: RowBlock[] = [];
    for (const portion of portions(block)) {
      const from = tracker.inside ? await goOn(portion, range) : 0;
      if (tracker.inside) continue;
      if (open) ready.push(open);
      const offset = portion.offset + from;
      const bytes = portion.bytes.subarray(from);
      open = { rows: text.decode(bytes, range, offset, report), offset, marks: findCells(bytes, dialect) };
      added = 0;
      tracker.pass(open.rows.slice(endOfMarked(open.marks?.at(-1) ?? 0))); // Marks end outside quotes.
      if (tracker.inside) continue;
      ready.push(open);
      open = undefined;
    }
    yield ready;
  }
  if (!open) return;
  const rest = { ...range, start: range.end, end: Infinity };
  for await (const block of range.end < range.size ? aboveFooter(readLineBlocks(text, rest), rest) : []) {
    await goOn(block, rest);
    if (!tracker.inside) break;
  }
  yield [open];
}
