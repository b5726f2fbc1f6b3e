// The options of readers and writers. Users see these comments.
import type { DataType } from "./tables/data-types";

export interface FileOptions {
  minPartitions?: number;
  /** Read the directories inside a directory too. */
  recursive?: boolean;
}

export interface EncodingOptions {
  /** Such as `"utf-8"`, `"gbk"` or `"windows-1252"`. By default each file's start decides. */
  encoding?: string;
}

export interface TextOptions extends EncodingOptions {
  /** What ends a record, in place of LF, CR and CRLF. */
  delimiter?: string;
  /** How many lines to leave out at the start of each file. */
  skipLines?: number;
}

export type CellType = "string" | "number" | "bigint" | "boolean" | "date";

export interface CsvOptions extends EncodingOptions {
  separator?: string;
  /** `""` for none. */
  quote?: string;
  /** What comes before a quote inside quotes: another quote, or a backslash as Spark writes it. */
  escape?: string;
  /** Whether spaces after a separator are part of it. */
  skipSpaces?: boolean;
  /** Whether the first row holds the names; or the names, for files that have no such row. */
  header?: boolean | string[];
  /** How many lines stand above the table. */
  skipLines?: number;
  /** `false` keeps every cell as text. Columns that an object leaves out are guessed. */
  types?: boolean | Record<string, CellType>;
  decimal?: "." | ",";
  /** What stands between groups of three digits. */
  thousands?: string;
  /** How to read a date such as 01/02/2024. */
  dates?: "day-first" | "month-first";
  /** Texts that stand for `null`, as an empty cell does. */
  nullValues?: string[];
}

export interface JsonOptions extends EncodingOptions {
  /** A record on each line, one array of records, or records over many lines one after another. */
  layout?: "lines" | "array" | "values";
  /** With `"skip"`, records that are not JSON are listed in a warning. */
  badRecords?: "fail" | "skip";
}

export interface ColumnOptions {
  /** Only these are read. */
  columns?: string[];
}

/** Everything that a reader may be told, by the user or by the engine. */
export interface FormatOptions extends TextOptions, CsvOptions, JsonOptions, ColumnOptions {
  keyClass?: string;
  valueClass?: string;
  recordLength?: number;
  /** For Hadoop's input formats: a line's key is what comes before this, and not the line's offset. */
  keySeparator?: string;
  linesPerSplit?: number;
  /** Whether fixed-length records come with their offsets. */
  keyed?: boolean;
  /** For `tshell check`, which is quicker to call a cell stray, and minds the order of columns. */
  fussy?: boolean;
  /** What a look at the first files found. It keeps the columns and their types the same in every partition. */
  survey?: CsvSurvey;
}

export interface CsvSurvey {
  separator: string;
  escape: string;
  skipSpaces: boolean;
  header: boolean | string[];
  skipLines: number;
  decimal: "." | ",";
  columns: { name: string; type: CellType; dates?: CsvOptions["dates"] }[];
  /** The first file, whose header the others are held against. */
  first?: { path: string; names: string[] };
}

/** What `sc.sniff` makes of a file. All but the first two members are options of the format's reader. */
export interface Guess extends CsvOptions, JsonOptions {
  format: "text" | "csv" | "json" | "parquet" | "avro" | "sequence" | "objects" | "binary" | (string & {});
  compression: CodecName | "none";
  keyClass?: string;
  valueClass?: string;
  columns?: string[];
}

export type CodecName = "gzip" | "deflate" | "bzip2" | "zstd" | "snappy" | "lz4" | "xz";

export interface SaveOptions {
  /** Write beside what is there, and take its place once the result is complete. */
  overwrite?: boolean;
}

export interface PackedSaveOptions extends SaveOptions {
  /** `gzip`, `deflate`, `bzip2`, `zstd`, `snappy`, `lz4` or `none`, or a codec's class name in Hadoop. */
  codec?: string;
}

export interface CsvSaveOptions extends PackedSaveOptions {
  separator?: string;
  header?: boolean;
  /** `false` writes cells that start with `=`, `+`, `-` or `@` untouched, so that a spreadsheet may run them. */
  escapeFormulas?: boolean;
}

export interface SequenceSaveOptions extends PackedSaveOptions {
  /** Writable classes, with or without their package. By default the records decide. */
  keyClass?: string;
  valueClass?: string;
  /** What a codec packs at a time. */
  compressionType?: "block" | "record";
}

export interface OutputOptions extends CsvSaveOptions, SequenceSaveOptions {
  /** The type of all the records, for formats that state one. */
  recordType?: DataType;
}
