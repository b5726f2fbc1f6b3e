// The type of a table's records, from the first of them.
import { planSplits, readSplit, settleOptions } from "../input";
import type { Chunk } from "../portable/chunks";
import { Problems } from "../portable/problems/problem";
import type { Source } from "../portable/source";
import { rowsOfBatch } from "../portable/tables/batch-rows";
import { type DataType, noType, observe } from "../portable/tables/data-types";
import { parseChunk, textOfChunk } from "../portable/text-chunks";

const SAMPLED_RECORDS = 12_000;
const SAMPLED_TEXT = 2 ** 21;
const SAMPLED_FILES = 8;

function rowsOf(chunk: Chunk): [rows: unknown[], constants: object | undefined, size: number] {
  if ("place" in chunk) return [parseChunk(chunk).rows, chunk.place.range.constants, textOfChunk(chunk).length];
  if ("columns" in chunk) return [rowsOfBatch(chunk), undefined, 0];
  return "records" in chunk ? [chunk.records, chunk.constants, 0] : [[], undefined, 0];
}

export async function recordTypeOf(given: Source): Promise<DataType> {
  const source = { ...given, options: await settleOptions(given, () => {}) };
  const firsts = (await planSplits(source, () => {}))
    .filter(([{ start }], index) => start === 0 || index < 2)
    .slice(0, SAMPLED_FILES);
  const type = noType();
  for (const split of firsts) {
    let records = 0;
    let text = 0;
    for await (const chunks of readSplit(source, split, {}, new Problems(), { recordsRead: 0, bytesRead: 0 })) {
      for (const [rows, constants, size] of chunks.map(rowsOf)) {
        for (const row of rows) observe(type, constants && typeof row === "object" ? { ...row, ...constants } : row);
        records += rows.length;
        text += size;
      }
      if (records * firsts.length >= SAMPLED_RECORDS || text * firsts.length >= SAMPLED_TEXT) break;
    }
  }
  return type;
}
