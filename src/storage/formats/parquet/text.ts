// The text of some cells of a page.
import type { Vector } from "../../portable/tables/column-batch";
import { decodeTexts, type Text } from "../text-vectors";
import type { ByteArrays } from "./encodings";
import type { Page } from "./pages";
import { packed, selectBytes, type Selection, totalLength } from "./selection";

const dictionaries = new WeakMap<ByteArrays, Text>();

/** A dictionary goes along with the cells, unless they are few beside it and shorter without it. */
export function textVector(page: Page, selection: Selection): Vector {
  const values = page.values as ByteArrays;
  if (!page.indices || !(selection instanceof Int32Array)) return decodeTexts(selectBytes(values, selection));
  if (values.bounds.length > selection.length || values.bytes.length > 16 * selection.length) {
    const cells = selectBytes(values, selection);
    if (totalLength(cells.bounds) < values.bytes.length) return decodeTexts(packed(cells));
  }
  if (!dictionaries.has(values)) dictionaries.set(values, decodeTexts(values));
  const indices = selection.slice();
  if (page.levels) for (let at = 0; at < indices.length; at++) if (indices[at] < 0) indices[at] = 0;
  return { ...(dictionaries.get(values) as Text), indices };
}

const HEX = Buffer.from("0123456789abcdef");
/** Where the digits of each of a UUID's bytes stand among its dashes. */
const UUID_PLACES = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];
const UUID_LENGTH = 36;

/** The values have 16 bytes each, except in the place of a null. */
export function uuidVector({ bytes, bounds }: ByteArrays): Vector {
  const text = Buffer.alloc((bounds.length / 2) * UUID_LENGTH, "-");
  const places = new Int32Array(bounds.length);
  for (let at = 0, end = 0; at < bounds.length; at += 2) {
    const length = bounds[at + 1] - bounds[at];
    for (let index = 0; index < length; index++) {
      const byte = bytes[bounds[at] + index];
      text[end + UUID_PLACES[index]] = HEX[byte >> 4];
      text[end + UUID_PLACES[index] + 1] = HEX[byte & 15];
    }
    places[at] = end;
    places[at + 1] = end += length > 0 ? UUID_LENGTH : 0;
  }
  return { type: "text", text: text.toString("latin1"), bounds: places };
}
