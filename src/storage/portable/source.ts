// What is to be read: the paths that a user gave, the files that they list, and the ranges that those are cut into.
import type { FormatName } from "../formats/descriptors";

/** `Options` are those of the format's reader. */
export interface Source<Options = object> {
  format: FormatName;
  /** Each is a file, a directory, a wildcard, or a comma-separated list of those. */
  paths: string[];
  /** In place of what the paths would list. */
  files?: InputFile[];
  /** If it is left out, a file is cut only at the borders of its blocks, as Hadoop's new API does. */
  minPartitions?: number;
  recursive?: boolean;
  /** Hadoop's bounds on the size of a split, and its size of a local block. */
  splitSizes?: { least?: number; most?: number; localBlock?: number };
  bufferSize?: number;
  ignoreCorruptFiles?: boolean;
  options: Options;
}

export interface InputFile {
  path: string;
  /** The size and time when the file was listed; a change in either makes a different split. */
  size: number;
  modified: number;
  /** On a remote store, a tag such as an ETag, which changes whenever the content does. */
  version?: string;
  /** Whether its store does not fail a read when the file is replaced, so `version` has to be compared afterwards. */
  mayChange?: boolean;
  /** Whether its server can send it only from its start. */
  isSequential?: boolean;
  /** The largest split, where its store has a size for that. */
  blockSize?: number;
  /** The machines that hold each of its blocks. A range has only those of its own. */
  hosts?: string[][];
  /** Where the bytes are, if `path` is an archive's entry or a pipe. */
  within?: Placement;
  /** The most that one read asks of the file system. */
  bufferSize?: number;
  /** The columns that `key=value` folders give its rows. */
  constants?: Record<string, unknown>;
  table?: Membership;
}

/** Of a file in a table that is a folder. The table's format reads the file, and adds here what it needs for that. */
export interface Membership {
  format: FormatName;
  root: string;
}

export type Placement = { container: InputFile } & (
  | { kind: "copy" }
  | { kind: "tar"; offset: number }
  | { kind: "zip"; offset: number; method: number; compressedSize: number; crc: number }
);

export interface FileRange extends InputFile {
  start: number;
  end: number;
  /** `start` is known to be where a line starts. */
  aligned?: boolean;
}

/** The input of one partition. */
export type Split = FileRange[];

/** A place in a text. A task that starts in mid-file does not know its line numbers, so they are counted only if needed. */
export interface Place {
  range: FileRange;
  encoding: string;
  /** In the range's text, as UTF-8. */
  offset: number;
  linesAfter: number;
}
