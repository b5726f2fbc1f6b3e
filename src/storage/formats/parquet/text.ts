// Decodes many UTF-8 values as one string, and finds each in it.
import { isAscii, isUtf8 } from "node:buffer";
import type { Vector } from "../../portable/tables/column-batch";
import type { ByteArrays } from "./encodings";
import type { Page } from "./pages";
import { packed, selectBytes, type Selection, totalLength } from "./selection";

type Text = Extract<Vector, { type: "text" }>;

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

/** The bounds have to ascend. */
function decode({ bytes: all, bounds }: ByteArrays): Text {
  const [start = 0] = bounds;
  const bytes = all.subarray(start, bounds.at(-1) ?? 0);
  const offsets = new Int32Array(bounds.length);
  for (let at = 0; at < bounds.length; at++) offsets[at] = bounds[at] - start;
  if (isAscii(bytes)) return { type: "text", text: bytes.toString("latin1"), bounds: offsets };
  const places = isUtf8(bytes) && inCodeUnits(bytes, offsets);
  return places ? { type: "text", text: bytes.toString(), bounds: places } : oneByOne(bytes, offsets);
}

const dictionaries = new WeakMap<ByteArrays, Text>();

/** A dictionary goes along with the cells, unless they are few beside it and shorter without it. */
export function textVector(page: Page, selection: Selection): Vector {
  const values = page.values as ByteArrays;
  if (!page.indices || !(selection instanceof Int32Array)) return decode(selectBytes(values, selection));
  if (values.bounds.length > selection.length || values.bytes.length > 16 * selection.length) {
    const cells = selectBytes(values, selection);
    if (totalLength(cells.bounds) < values.bytes.length) return decode(packed(cells));
  }
  if (!dictionaries.has(values)) dictionaries.set(values, decode(values));
  for (let at = 0; at < selection.length; at++) if (selection[at] < 0) selection[at] = 0;
  return { ...(dictionaries.get(values) as Text), indices: selection };
}
