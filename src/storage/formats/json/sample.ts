// The first records of the first files.
import { DamagedFile } from "../../errors";
import { MOST_COLUMNS } from "../../portable/limits";
import { isIndex } from "../../portable/tables/column-order";
import { findLines } from "../../portable/tables/lines";
import { rangeOf } from "../../splits";
import { TextFile } from "../../text/text-file";
import type { PlanContext } from "../format";
import type { JsonOptions } from "./descriptor";
import { type Arrangement, arrangementOf, startOf } from "./layout";
import { Outline } from "./outline";
import { isRecord } from "./portable/field-types";
import { parseJson } from "./portable/rows";
import { Scanner } from "./values";

export interface JsonSample {
  text: TextFile;
  arrangement: Arrangement;
  records: unknown[];
  /** The text of each record, and perhaps more after it. */
  sources: string[];
}

/** The bounds of the records that the start of a file holds whole. */
function boundsIn(start: string, isWhole: boolean, path: string, arrangement: Arrangement): Int32Array {
  if (arrangement.layout === "lines") return findLines(start).slice(0, isWhole ? undefined : -2);
  try {
    return Int32Array.from(new Scanner(path, arrangement).pass(start));
  } catch (error) {
    if (error instanceof DamagedFile) return new Int32Array(); // The task that reads the file will tell of it.
    throw error;
  }
}

/** `length` bytes are shared among the first `count` files. */
export async function sampleJson(
  { files, source: { options }, guard }: PlanContext<JsonOptions>,
  count: number,
  length: number,
): Promise<JsonSample[]> {
  const chosen = files.filter(({ size }) => size > 0).slice(0, count);
  const samples: JsonSample[] = [];
  for (const file of chosen) {
    const look = async (): Promise<JsonSample[]> => {
      const text = await TextFile.of(file, options.encoding);
      const arrangement = await arrangementOf(text, options);
      const [json, isWhole] = await startOf(text, Math.ceil(length / chosen.length));
      const bounds = boundsIn(json, isWhole, file.path, arrangement);
      const { rows, starts } = parseJson({ json, bounds, skipsBad: true, place: text.placeOf(rangeOf(file), 0) });
      return [{ text, arrangement, records: rows, sources: starts.map((start) => json.slice(start)) }];
    };
    samples.push(...(await guard(file, look)));
  }
  return samples;
}

/** The fields of the records that have a number for a name. A parsed record no longer shows where that stood. */
export function namesInOrder(samples: JsonSample[]): string[] {
  const names = new Set<string>();
  for (const { records, sources } of samples) {
    for (const [at, record] of records.entries()) {
      const own = isRecord(record) ? Object.keys(record) : [];
      if (!isIndex(own[0] ?? "") || own.every((name) => names.has(name)) || names.size >= MOST_COLUMNS) continue;
      const outline = new Outline();
      outline.pass(sources[at], 0);
      for (const name of outline.names) names.add(name);
    }
  }
  return [...names];
}
