// Leaves out a file's last lines. A range reads on past its end for as far as it takes to know which those are.
import type { FileRange } from "../portable/source";
import { type LineBlock, readLineBlocks, startOfLine } from "./line-blocks";
import type { TextFile } from "./text-file";

const SPACE = 0x20;

/** Where the last `count` lines start. Blank lines at the end go with them, and are not counted. */
function startOfLast(bytes: Buffer, count: number): number {
  let start = startOfLine(
    bytes,
    Math.max(
      0,
      bytes.findLastIndex((byte) => byte > SPACE),
    ),
    0,
  );
  for (; count > 1 && start > 0; count--) {
    const isCrLf = bytes[start - 1] === 0x0a && bytes[start - 2] === 0x0d;
    start = startOfLine(bytes, start - (isCrLf ? 2 : 1), 0);
  }
  return start;
}

/** `blocks` are the lines of the range. */
export async function* withoutLastLines(
  blocks: AsyncIterable<LineBlock>,
  text: TextFile,
  range: FileRange,
  count: number,
): AsyncGenerator<LineBlock> {
  let held = Buffer.alloc(0);
  let heldAt = 0;
  for await (const { bytes, offset } of blocks) {
    const start = offset - held.length;
    const all = Buffer.concat([held, bytes]);
    const cut = startOfLast(all, count);
    held = all.subarray(cut);
    heldAt = start + cut;
    if (cut > 0) yield { bytes: all.subarray(0, cut), offset: start };
  }
  if (held.length === 0 || range.end >= range.size) return;
  let ahead = held;
  for await (const { bytes } of readLineBlocks(text, { ...range, start: range.end, end: Infinity })) {
    ahead = Buffer.concat([ahead, bytes]);
    if (startOfLast(ahead, count) >= held.length) break;
  }
  const kept = held.subarray(0, startOfLast(ahead, count));
  if (kept.length > 0) yield { bytes: kept, offset: heldAt };
}
