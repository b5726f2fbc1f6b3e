// The forms in which records pass between storage and a task.
import type { CsvChunk } from "../formats/csv/portable/rows";
import type { JsonChunk } from "../formats/json/portable/rows";
import type { InputFile } from "./source";
import type { ColumnBatch } from "./tables/column-batch";

/** Encoded records. The engine's value codec gives the two parts their meaning; storage only keeps them. */
export interface Batch {
  count: number;
  bytes: Uint8Array;
  text: string;
}

/**
 * What a reader yields and a writer takes: whole lines, perhaps with what `findLines` would say of them; ready-made
 * records; encoded ones; only how many there are; or a table's columns or text.
 */
export type Chunk =
  | { lines: string; bounds?: Int32Array }
  | { records: unknown[]; constants?: InputFile["constants"] }
  | Batch
  | { unread: number }
  | ColumnBatch
  | TextChunk;

/** A table's text. It is parsed in the task's isolate, since text crosses into one far more quickly than objects do. */
export type TextChunk = CsvChunk | JsonChunk;

/** What a task will not use, and its reader may therefore leave out. */
export interface Pushdown {
  /** All that is wanted of the records. For `lengths`, a chunk of lines needs its bounds and no text. */
  only?: "count" | "lengths";
  /** Lines without this text will be dropped. */
  containing?: string;
  /** The only top-level fields of the records that are read. */
  fields?: string[];
}
