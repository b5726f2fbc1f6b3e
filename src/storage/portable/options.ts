// The options that several formats share. Each format's own are in its descriptor. Users see these comments.
import type { CellType } from "./tables/cells";

export interface FileOptions {
  minPartitions?: number;
  /** Read the directories inside a directory too. */
  recursive?: boolean;
}

export interface EncodingOptions {
  /** Such as `"utf-8"`, `"gbk"` or `"windows-1252"`. By default each file's start decides. */
  encoding?: string;
}

export interface ColumnOptions {
  /** Only these are read. */
  columns?: string[];
}

/** How the text of a table's cells becomes values. */
export interface CellOptions {
  /** `false` keeps every cell as text. Columns that an object leaves out are guessed. */
  types?: boolean | Record<string, CellType>;
  decimal?: "." | ",";
  /** What stands between groups of three digits. */
  thousands?: string;
  /** How to read a date such as 01/02/2024 or 01/02/24. */
  dates?: "day-first" | "month-first" | "year-first";
  /** Texts that stand for `null`, as an empty cell does. */
  nullValues?: string[];
  /** Read the file as a person would: `$1,200` is a number, `NA` is `null`, and a row of totals is left out. */
  tidy?: boolean;
}

/** What `tshell check` tells every reader. */
export interface ForCheck {
  /** Go on after a fault where that is possible, and report what a job would not mind. */
  isCheck?: boolean;
}

export type CodecName = "gzip" | "deflate" | "bzip2" | "zstd" | "snappy" | "lz4" | "xz";

/** How a file is compressed, as a whole or inside. */
export type Compression = CodecName | "brotli" | "lzo" | "none";

export interface SaveOptions {
  /** Write beside what is there, and take its place once the result is complete. */
  overwrite?: boolean;
}

export interface PackedSaveOptions extends SaveOptions {
  /** `gzip`, `deflate`, `bzip2`, `zstd`, `snappy`, `lz4` or `none`, or a codec's class name in Hadoop. */
  codec?: string;
}

export interface FileSaveOptions extends PackedSaveOptions {
  /** Write one file at that very path, with the records in order, in place of a directory of part files. */
  single?: boolean;
}
