// JSON Lines and JSON arrays. `format.ts` finds whole values, and `portable/` parses them in a task's isolate.
import { CODEC, oneOf, TEXT, FLAG } from "../../portable/option-rules";
import type { CellOptions, EncodingOptions, FileSaveOptions } from "../../portable/options";
import { CELL_RULES } from "../../portable/tables/cell-rules";
import type { FormatDescriptor } from "../descriptor";

export interface JsonOptions extends EncodingOptions, CellOptions {
  /** A record on each line, one array of records, or records over many lines one after another. */
  layout?: "lines" | "array" | "values";
  /** The array that holds the records, if an object wraps them: such as `"data"` or `"response.docs"`. */
  items?: string;
  /** With `"skip"`, records that are not JSON are listed in a warning. */
  badRecords?: "fail" | "skip";
}

export const json: FormatDescriptor<JsonOptions, FileSaveOptions> = {
  label: "JSON",
  method: "jsonFile",
  options: {
    encoding: TEXT,
    layout: oneOf("lines", "array", "values"),
    items: TEXT,
    badRecords: oneOf("fail", "skip"),
    ...CELL_RULES,
  },
  extensions: ["json", "jsonl", "ndjson", "geojson"],
  isText: true,
  // JSON Lines would often pass for CSV.
  sniffRank: 1,
  isTable: true,
  hasUntypedColumns: true,
  saving: { options: { codec: CODEC, single: FLAG }, takes: "json-lines" },
};
