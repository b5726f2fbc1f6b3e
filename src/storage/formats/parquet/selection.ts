// Takes some of a page's values, as the cells of a vector: with a place for each null, and the dictionary looked up.
import type { ByteArrays, Stored, Words } from "./encodings";

/** A stretch of the values, or the index of each cell's value, with -1 for a null. */
export type Selection = { start: number; count: number } | Int32Array;

function pickPairs(words: Int32Array, selection: Int32Array, into: Int32Array): void {
  for (let at = 0; at < selection.length; at++) {
    const from = selection[at] << 1;
    if (from < 0) continue;
    into[at << 1] = words[from];
    into[(at << 1) | 1] = words[from | 1];
  }
}

function pickWord(words: Int32Array, selection: Int32Array, into: Int32Array, size: number, word: number): void {
  for (let at = 0, to = word; at < selection.length; at++, to += size) {
    if (selection[at] >= 0) into[to] = words[selection[at] * size + word];
  }
}

function selectWords({ words, size }: Words, selection: Selection): Words {
  if (!(selection instanceof Int32Array)) {
    return { words: words.slice(selection.start * size, (selection.start + selection.count) * size), size };
  }
  const picked = new Int32Array(selection.length * size);
  if (size === 2) pickPairs(words, selection, picked);
  else for (let word = 0; word < size; word++) pickWord(words, selection, picked, size, word);
  return { words: picked, size };
}

/** The bytes stay where they are. A null is empty, and lies where the cell before it ends. */
export function selectBytes({ bytes, bounds }: ByteArrays, selection: Selection): ByteArrays {
  if (!(selection instanceof Int32Array)) {
    return { bytes, bounds: bounds.slice(2 * selection.start, 2 * (selection.start + selection.count)) };
  }
  const picked = new Int32Array(2 * selection.length);
  const first = selection.find((index) => index >= 0);
  for (let at = 0, end = first === undefined ? 0 : bounds[2 * first]; at < selection.length; at++) {
    const from = 2 * selection[at];
    picked[2 * at] = from < 0 ? end : bounds[from];
    picked[2 * at + 1] = end = from < 0 ? end : bounds[from + 1];
  }
  return { bytes, bounds: picked };
}

export const select = (stored: Stored, selection: Selection): Stored =>
  "words" in stored ? selectWords(stored, selection) : selectBytes(stored, selection);

export function totalLength(bounds: Int32Array): number {
  let total = 0;
  for (let at = 0; at < bounds.length; at += 2) total += bounds[at + 1] - bounds[at];
  return total;
}

/** From this length on, a call that copies is faster than a loop. */
const LONG_VALUE = 64;

/** The same values end to end, in a buffer of their own. */
export function packed({ bytes, bounds }: ByteArrays): ByteArrays {
  const into = Buffer.allocUnsafeSlow(totalLength(bounds));
  const moved = new Int32Array(bounds.length);
  for (let at = 0, to = 0; at < bounds.length; at += 2) {
    const end = bounds[at + 1];
    moved[at] = to;
    if (end - bounds[at] >= LONG_VALUE) to += bytes.copy(into, to, bounds[at], end);
    else for (let from = bounds[at]; from < end; from++) into[to++] = bytes[from];
    moved[at + 1] = to;
  }
  return { bytes: into, bounds: moved };
}
