// Decodes many UTF-8 values as one string, and finds each in it.
import { isAscii, isUtf8 } from "node:buffer";
import type { Vector } from "../portable/tables/column-batch";

export type Text = Extract<Vector, { type: "text" }>;

const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

/** Where the offsets of valid UTF-8 are in its string, or nothing if one is inside a character. */
function inCodeUnits(bytes: Buffer, offsets: Int32Array): Int32Array | undefined {
  const places = new Int32Array(offsets.length);
  for (let at = 0, byte = 0, units = 0; at < offsets.length; at++) {
    for (const end = offsets[at]; byte < end; byte++) {
      if (!isContinuation(bytes[byte])) units += bytes[byte] >= 0xf0 ? 2 : 1;
    }
    if (byte < bytes.length && isContinuation(bytes[byte])) return undefined;
    places[at] = units;
  }
  return places;
}

/** Bad bytes become U+FFFD, each within its own value. */
function oneByOne(bytes: Buffer, offsets: Int32Array): Text {
  const bounds = new Int32Array(offsets.length);
  let text = "";
  for (let at = 0; at < offsets.length; at += 2) {
    bounds[at] = text.length;
    text += bytes.toString("utf8", offsets[at], offsets[at + 1]);
    bounds[at + 1] = text.length;
  }
  return { type: "text", text, bounds };
}

/** `bounds` has the start and the end of each value, and has to ascend. */
export function decodeTexts({ bytes: all, bounds }: { bytes: Buffer; bounds: Int32Array }): Text {
  const [start = 0] = bounds;
  const bytes = all.subarray(start, bounds.at(-1) ?? 0);
  const offsets = new Int32Array(bounds.length);
  for (let at = 0; at < bounds.length; at++) offsets[at] = bounds[at] - start;
  if (isAscii(bytes)) return { type: "text", text: bytes.toString("latin1"), bounds: offsets };
  const places = isUtf8(bytes) && inCodeUnits(bytes, offsets);
  return places ? { type: "text", text: bytes.toString(), bounds: places } : oneByOne(bytes, offsets);
}
