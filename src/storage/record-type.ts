// The type of a table's records, from the first of them.
import { planSplits, readSplit, settleOptions } from "./input";
import { Problems } from "./problems";
import type { Chunk, Source } from "./specs";
import { parseCsv } from "./tables/csv-rows";
import { type DataType, noType, observe } from "./tables/data-types";
import { parseJson } from "./tables/json-rows";

const SAMPLED_RECORDS = 12_000;
const SAMPLED_TEXT = 2 ** 21;
const SAMPLED_FILES = 8;

function rowsOf(chunk: Chunk): [rows: unknown[], constants: object | undefined, size: number] {
  if ("csv" in chunk) return [parseCsv(chunk).rows, chunk.place.range.constants, chunk.csv.length];
  if ("json" in chunk) return [parseJson(chunk).rows, chunk.place.range.constants, chunk.json.length];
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
