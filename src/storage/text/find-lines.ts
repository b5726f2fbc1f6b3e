// Runs `find-lines.wat`.
import { loadAssembled, type Memory } from "../assembled";

interface Finder {
  memory: Memory;
  findLines(length: number, out: number): number;
}

/** The module's mebibyte holds this much text, and eight bytes for each line even if every byte ends one. */
const LONGEST_TEXT = 96 * 1024;
const BOUNDS_AT = LONGEST_TEXT + 16;

let finder: Finder | undefined;

/** Each line's start and end in the decoded text of valid UTF-8, until the next call. Nothing if the text is too long. */
export function findLinesInBytes(bytes: Uint8Array): Int32Array | undefined {
  if (bytes.length > LONGEST_TEXT) return undefined;
  finder ??= loadAssembled<Finder>("find-lines");
  const { buffer } = finder.memory;
  new Uint8Array(buffer, 0, BOUNDS_AT).fill(0, bytes.length, bytes.length + 16).set(bytes);
  return new Int32Array(buffer, BOUNDS_AT, (finder.findLines(bytes.length, BOUNDS_AT) - BOUNDS_AT) / 4);
}
