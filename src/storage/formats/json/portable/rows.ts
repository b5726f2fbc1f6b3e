// Turns the whole JSON values that `../format.ts` has found into records.
import { ChunkProblems, type Parsed } from "../../../portable/problems/chunk-problems";
import type { Place } from "../../../portable/source";
import { type FieldTypes, rowTyper } from "./field-types";
import { valueParser } from "./parsing";
import { pickingParser } from "./picking";

/** Whole JSON values, each within its bounds. */
export interface JsonChunk {
  json: string;
  bounds: Int32Array;
  skipsBad: boolean;
  place: Place;
  /** Present if any field is to be converted. */
  fields?: FieldTypes;
  /** The only top-level fields that are read. Others may be left out. */
  used?: string[];
}

export function parseJson({ json, bounds, skipsBad, place, fields, used }: JsonChunk): Parsed {
  const problems = new ChunkProblems(json, place);
  const parse = used ? pickingParser(place.range.path, used, valueParser()) : valueParser();
  const rows: unknown[] = [];
  const starts: number[] = [];
  const typed = (): unknown[] => {
    const convert = fields && rowTyper(fields, problems);
    if (convert) for (const [at, row] of rows.entries()) convert(row, starts[at]);
    return rows;
  };
  for (let at = 0; at < bounds.length; at += 2) {
    const text = json.slice(bounds[at], bounds[at + 1]);
    if (text === "" || (text.charCodeAt(0) <= 32 && text.trim() === "")) continue;
    try {
      rows.push(parse(text));
      starts.push(bounds[at]);
    } catch (error) {
      const { message: cause } = error as Error;
      const index = bounds[at] + Number(/at position (\d+)/.exec(cause)?.[1] ?? text.search(/\S/));
      const reason = cause.replace(/( in JSON)? at position.*/s, "").replace(/\s+/g, " ");
      if (!skipsBad) {
        const detail = `a record is not JSON: ${reason}. To go on without such records, pass { badRecords: "skip" }`;
        return { rows: typed(), starts, problems: [], fault: { place: problems.placeAt(index), detail } };
      }
      problems.note(index, { kind: "bad-record", reason });
    }
  }
  return { rows: typed(), starts, problems: problems.all };
}
