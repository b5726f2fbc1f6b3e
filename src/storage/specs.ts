// What the engine and storage say to each other: plain data, free of Node, so that isolates can use these types too.

/** Encoded records. The engine's value codec gives the two parts their meaning; storage only keeps them. */
export interface Batch {
  count: number;
  bytes: Uint8Array;
  text: string;
}

/** What a reader yields and a writer takes: whole lines, ready-made records, or encoded ones. */
export type Chunk = { lines: string } | { records: unknown[] } | Batch;

export type FormatName = "text" | "whole-text" | "objects";

export interface Source {
  format: FormatName;
  /** Each is a file, a directory, a wildcard, or a comma-separated list of those. */
  paths: string[];
  minPartitions: number;
  recursive?: boolean;
}

export interface FileRange {
  path: string;
  start: number;
  end: number;
  /** The file's size and time when the split was planned; a change in either makes a different split. */
  size: number;
  modified: number;
}

/** The input of one partition. */
export type Split = FileRange[];

/** A directory being written. Tasks fill `staging`, which takes the place of `path` once all have finished. */
export interface Output {
  format: FormatName;
  path: string;
  staging: string;
}
