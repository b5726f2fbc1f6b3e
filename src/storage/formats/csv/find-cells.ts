// Runs `find-cells.wat`.
import { isUtf8 } from "node:buffer";
import { loadAssembled, type Memory } from "../../assembled";
import type { CellMarks } from "./portable/cell-marks";
import type { Dialect } from "./portable/cursor";

interface Finder {
  memory: Memory;
  findCells(length: number, out: number, separator: number, quote: number, escape: number): number;
}

/** The module's memory holds this much text, and four bytes for each cell even if every byte ends one. */
const LONGEST_TEXT = 96 * 1024;
const PADDING = 128;
const MARKS_AT = LONGEST_TEXT + PADDING;

/** A byte that UTF-8 never has. */
const NO_QUOTE = 0xff;

const isOneByte = (text: string): boolean => /^[^\0\r\n\x80-\uffff]$/.test(text);

function canMark(bytes: Buffer, { separator, quote, escape, skipSpaces, comment }: Dialect): boolean {
  const quoting = quote === "" ? [] : [quote, escape || quote];
  return (
    bytes.length <= LONGEST_TEXT &&
    isOneByte(separator) &&
    quoting.every((sign) => isOneByte(sign) && sign !== separator && sign !== " ") &&
    !(separator === " " && skipSpaces) &&
    !(comment && bytes.includes(comment)) &&
    isUtf8(bytes)
  );
}

let finder: Finder | undefined;

/** The marks for the decoded text of `bytes`, which start with a row. Nothing if the cursor has to find every cell. */
export function findCells(bytes: Buffer, dialect: Dialect): CellMarks | undefined {
  if (!canMark(bytes, dialect)) return undefined;
  finder ??= loadAssembled<Finder>("find-cells");
  const { buffer } = finder.memory;
  new Uint8Array(buffer, 0, MARKS_AT).fill(0, bytes.length, bytes.length + PADDING).set(bytes);
  const { separator, quote, escape } = dialect;
  const quoteByte = quote === "" ? NO_QUOTE : quote.charCodeAt(0);
  const escapeByte = quote === "" || escape === "" ? quoteByte : escape.charCodeAt(0);
  const end = finder.findCells(bytes.length, MARKS_AT, separator.charCodeAt(0), quoteByte, escapeByte);
  return end > MARKS_AT ? new Int32Array(buffer.slice(MARKS_AT, end)) : undefined;
}
