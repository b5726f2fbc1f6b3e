// What the engine and storage say to each other: plain data, free of Node, so that isolates can use these types too.
import type { FormatOptions, OutputOptions } from "./options";
import type { CsvLayout } from "./tables/csv-rows";
import type { DataType } from "./tables/data-types";

/** Encoded records. The engine's value codec gives the two parts their meaning; storage only keeps them. */
export interface Batch {
  count: number;
  bytes: Uint8Array;
  text: string;
}

/**
 * What a reader yields and a writer takes: whole lines, perhaps with what `findLines` would say of them; ready-made
 * records; encoded ones; only how many there are; or a table's text.
 */
export type Chunk =
  | { lines: string; bounds?: Int32Array }
  | { records: unknown[]; constants?: InputFile["constants"] }
  | Batch
  | { unread: number }
  | CsvChunk
  | JsonChunk;

/** Whole rows. They are parsed in the task's isolate, since text crosses into one far more quickly than objects do. */
export interface CsvChunk {
  csv: string;
  layout: CsvLayout;
  place: Place;
}

/** Whole JSON values, each within its bounds. */
export interface JsonChunk {
  json: string;
  bounds: Int32Array;
  skipsBad: boolean;
  place: Place;
}

/** What a reader is free to leave out. */
export interface ReadHints {
  /** All that is wanted of the records. For `lengths`, a chunk of lines needs its bounds and no text. */
  only?: "count" | "lengths";
  /** Lines without this text will be dropped. */
  containing?: string;
}

/** One of those in `formats/registry.ts`. */
export type FormatName = string;

export interface Source {
  format: FormatName;
  /** Each is a file, a directory, a wildcard, or a comma-separated list of those. */
  paths: string[];
  /** In place of what the paths would list. */
  files?: InputFile[];
  /** Without it, a file is cut at its blocks alone, as by Hadoop's new API. */
  minPartitions?: number;
  recursive?: boolean;
  /** Hadoop's bounds on the size of a split, and its size of a local block. */
  splitSizes?: { least?: number; most?: number; localBlock?: number };
  bufferSize?: number;
  ignoreCorruptFiles?: boolean;
  options: FormatOptions;
}

export interface InputFile {
  path: string;
  /** The size and time when the file was listed; a change in either makes a different split. */
  size: number;
  modified: number;
  /** On a remote store, what tells this content from any other that the path has had. */
  version?: string;
  /** Whether its store would go on with the read if it were replaced, so that it has to be looked at afterwards. */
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
}

export type Placement = { container: InputFile } & (
  | { kind: "copy" }
  | { kind: "tar"; offset: number }
  | { kind: "zip"; offset: number; method: number; packedSize: number; crc: number }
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

/** Something amiss in the input that does not stop the job. Those of one kind and subject are told as one. */
export interface Problem {
  kind: ProblemKind;
  subject?: string;
  /** Of the first case. Without a place, it names the file. */
  message: string;
  remedy: string;
  count: number;
  path: string;
  /** The start of the range that it was found in. */
  start: number;
  /** The first few. */
  places: Place[];
}

/** Each kind, with what it counts. */
export const PROBLEM_UNITS = {
  encoding: "files",
  misnamed: "files",
  title: "files",
  "renamed-column": "files",
  "other-header": "files",
  "column-order": "files",
  "bad-bytes": "bytes",
  damaged: "files",
  "repeated-header": "rows",
  "torn-row": "rows",
  "stray-type": "cells",
  "stray-quote": "cells",
  "bad-record": "records",
  "unknown-writable": "files",
  formula: "cells",
  "duplicate-row": "rows",
  unfinished: "folders",
};

export type ProblemKind = keyof typeof PROBLEM_UNITS;

/** How many places of one problem are kept. */
export const MOST_PLACES = 10;

/** What says how to reach remote stores. It holds secrets, so it travels beside tasks and is in no plan. */
export interface StoreSettings {
  spark: Record<string, string>;
  hadoop: Record<string, string>;
}

/** A directory being written. Tasks fill `staging`, which takes the place of `path` once all have finished. */
export interface Output {
  format: FormatName;
  path: string;
  staging: string;
  options: OutputOptions;
}

/** A store of records and not of bytes, with what its connector is to do there. */
export type StoreRequest = CassandraRequest | HadoopRequest;

export interface CassandraRequest {
  store: "cassandra";
  keyspace: string;
  table: string;
  columns?: string[];
  where?: [cql: string, values: unknown[]][];
}

export interface HadoopRequest {
  store: "hadoop";
  /** For messages: the files, the table or the format. */
  subject: string;
  isNewApi: boolean;
  /** They name the format too. */
  settings: Record<string, string>;
  /** Of the pairs that are to be saved, where the settings do not name both classes. */
  recordType?: DataType;
}

/** One partition of a store's records. The rest of it is the connector's own. */
export interface StorePart {
  hosts: string[];
  /** The file that it is a piece of, if any. */
  file?: string;
}
