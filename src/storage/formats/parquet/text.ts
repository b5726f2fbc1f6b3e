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
