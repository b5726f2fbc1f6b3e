// Leaves rows out of a column batch.
import { type ColumnBatch, isValid, type Vector } from "../../portable/tables/column-batch";

interface Items<T> {
  [index: number]: T;
  slice(start: number, end: number): this;
}

/** Each row has `width` items. */
function picked<List extends Items<unknown>>(list: List, rows: number[], width = 1): List {
  const kept = list.slice(0, rows.length * width);
  for (let at = 0; at < rows.length; at++) {
    for (let part = 0; part < width; part++) {
      (kept as Items<unknown>)[at * width + part] = list[rows[at] * width + part];
    }
  }
  return kept;
}

function pickedBits(bits: Uint8Array, rows: number[]): Uint8Array {
  const kept = new Uint8Array(Math.ceil(rows.length / 8));
  for (let at = 0; at < rows.length; at++) if (isValid(bits, rows[at])) kept[at >> 3] |= 1 << (at & 7);
  return kept;
}

function pickedVector<Kept extends Vector>(whole: Kept, rows: number[]): Kept {
  const vector = { ...whole, validity: whole.validity && pickedBits(whole.validity, rows) };
  const own: Vector = whole;
  if (own.type === "constant") return vector;
  if (own.type === "text" && own.indices) return { ...vector, indices: picked(own.indices, rows) };
  if ("bounds" in own) return { ...vector, bounds: picked(own.bounds, rows, 2) };
  return { ...vector, values: picked(own.values as Items<unknown>, rows) };
}

/** `isKept` is asked about each row in order. */
export function keepRows(batch: ColumnBatch, isKept: (row: number) => boolean): ColumnBatch {
  const rows: number[] = [];
  for (let row = 0; row < batch.length; row++) if (isKept(row)) rows.push(row);
  if (rows.length === batch.length) return batch;
  return { length: rows.length, columns: batch.columns.map((column) => pickedVector(column, rows)) };
}
