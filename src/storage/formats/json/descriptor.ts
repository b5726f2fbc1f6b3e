// JSON Lines and JSON arrays. `format.ts` finds whole values, and `portable/` parses them in a task's isolate.
import { CODEC, oneOf, TEXT, FLAG } from "../../portable/option-rules";
import type { EncodingOptions, FileSaveOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export interface JsonOptions extends EncodingOptions {
  /** A record on each line, one array of records, or records over many lines one after another. */
  layout?: "lines" | "array" | "values";
  /** With `"skip"`, records that are not JSON are listed in a warning. */
  badRecords?: "fail" | "skip";
}

export const json: FormatDescriptor<JsonOptions, FileSaveOptions> = {
  label: "JSON",
  method: "jsonFile",
  options: { encoding: TEXT, layout: oneOf("lines", "array", "values"), badRecords: oneOf("fail", "skip") },
  extensions: ["json", "jsonl", "ndjson"],
  isText: true,
  // JSON Lines would often pass for CSV.
  sniffRank: 1,
  isTable: true,
  hasUntypedColumns: true,
  saving: { options: { codec: CODEC, single: FLAG }, takes: "json-lines" },
};
