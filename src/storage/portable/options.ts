// The options that several formats share. Each format's own are in its descriptor. Users see these comments.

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

/** What `tshell check` tells every reader. */
export interface ForCheck {
  /** Go on after a fault where that is possible, and report what a job would not mind. */
  isCheck?: boolean;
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

export interface FileSaveOptions extends PackedSaveOptions {
  /** Write one file at that very path, with the records in order, in place of a directory of part files. */
  single?: boolean;
}
