// What the engine and storage say to each other: plain data, free of Node, so that isolates can use these types too.

/** Encoded records. The engine's value codec gives the two parts their meaning; storage only keeps them. */
export interface Batch {
  count: number;
  bytes: Uint8Array;
  text: string;
}

/**
 * What a reader yields and a writer takes: whole lines, perhaps with what `findLines` would say of them; ready-made
 * records; encoded ones; or only how many there are.
 */
export type Chunk = { lines: string; bounds?: Int32Array } | { records: unknown[] } | Batch | { unread: number };

/** Each line's start and end. LF, CR and CRLF end a line. */
export function findLines(text: string): Int32Array {
  const bounds = [];
  const { length } = text;
  for (let start = 0, lf = -1, cr = -1; start < length; start = (cr + 1 < lf ? cr : lf) + 1) {
    if (lf < start && (lf = text.indexOf("\n", start)) < 0) lf = length;
    if (cr < start && (cr = text.indexOf("\r", start)) < 0) cr = length;
    bounds.push(start, Math.min(cr, lf));
  }
  return Int32Array.from(bounds);
}

/** What a reader is free to leave out. */
export interface ReadHints {
  /** All that is wanted of the records. For `lengths`, a chunk of lines needs its bounds and no text. */
  only?: "count" | "lengths";
  /** Lines without this text will be dropped. */
  containing?: string;
}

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
