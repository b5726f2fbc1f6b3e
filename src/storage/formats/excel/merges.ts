// Merged cells. A range's value is in its first cell, and the sheet lists the ranges only after its last row.
import type { GridCell } from "../../portable/tables/grid";
import { type Area, areaOf } from "./addresses";
import { keep, type Parts } from "./parts";
import type { SheetRow } from "./sheet-rows";
import { textOfXml } from "./xml";

const MERGE = /<(?:[\w.-]+:)?mergeCell\s[^<>]*?\bref\s*=\s*["']([A-Z]+\d+:[A-Z]+\d+)["']/g;
const LONGEST_TAG = 256;

/** From the top down. Searching the text for them takes a tenth as long as parsing the rows before them. */
export async function mergesOf(parts: Parts, part: string): Promise<Area[]> {
  const merges: Area[] = [];
  let rest = "";
  try {
    for await (const piece of textOfXml(parts.blocksOf(part))) {
      const text = rest + piece;
      let end = text.length - LONGEST_TAG;
      for (const match of text.includes("mergeCell") ? text.matchAll(MERGE) : []) {
        keep(merges, areaOf(match[1]));
        end = Math.max(end, match.index + match[0].length);
      }
      rest = text.slice(Math.max(0, end));
    }
  } catch (error) {
    throw parts.fault(part, error);
  }
  return merges.sort((a, b) => a.top - b.top);
}

/** Repeats a label in each row that it is merged over. Numbers are not repeated, since sums would count them again. */
export class MergedLabels {
  /** The next is last. */
  readonly #coming: Area[];
  readonly #open = new Map<number, { label: GridCell; bottom: number }>();

  constructor(merges: Area[]) {
    this.#coming = merges.filter(({ top, bottom }) => bottom > top).reverse();
  }

  /** Takes the rows in order, and gives the columns that it has filled. */
  fill({ number, cells }: SheetRow): number[] {
    const filled = [];
    for (const [column, { label, bottom }] of this.#open) {
      if (number > bottom) this.#open.delete(column);
      else if (cells[column] === undefined) {
        cells[column] = label;
        filled.push(column);
      }
    }
    while ((this.#coming.at(-1)?.top ?? Infinity) <= number) {
      const { top, bottom, left } = this.#coming.pop() as Area;
      const label = cells[left];
      if (top === number && (typeof label === "string" || label instanceof Date)) {
        this.#open.set(left, { label, bottom });
      }
    }
    return filled;
  }
}
