// A partition reaches a loop in pieces, each in the form in which its source had it.
import type { Batch, Chunk, TextChunk } from "../../../storage/portable/chunks";
import { findLines } from "../../../storage/portable/tables/lines";
import { parseChunk } from "../../../storage/portable/text-chunks";
import type { Handle } from "../../protocol/services";
import { thread } from "../platform/bridge";
import { openBatch } from "../values/codec";
import { type Column, Layout, valuesOf } from "../values/columns";
import { running } from "./current";

/** Values side by side: made already, or strings that still lie end to end in one text. */
export type Strip = ArrayLike<unknown> | { length: number; text: string; lengths: Uint8Array | Int32Array };

export type Piece = { site?: string } & (
  | { shape: "rows"; rows: Strip }
  | { shape: "pairs"; keys: Strip; values: Strip }
  /** `bounds` holds each line's start and end. */
  | { shape: "lines"; text: string; bounds: Int32Array }
  /** Lazy: the user's own code may run at each step, and `site` is to blame for it. */
  | { shape: "iterable"; items: Iterable<unknown> }
);

export interface Pairs {
  shape: "pairs";
  keys: ArrayLike<unknown>;
  values: ArrayLike<unknown>;
}

/** How many records the engine puts in a piece of its own making. */
export const PIECE_LENGTH = 2048;

function stripOf(column: Column): Strip {
  return column.layout === Layout.Strings
    ? { length: column.lengths.length, text: column.text, lengths: column.lengths }
    : valuesOf(column);
}

function parseTable(chunk: TextChunk): unknown[] {
  const { rows, problems, fault } = parseChunk(chunk);
  if (problems.length > 0) thread.report(problems);
  if (fault) thread.failAt(fault.place, fault.detail);
  return rows;
}

/** Adds the columns that a file's folders give. */
export function withConstants(rows: unknown[], constants: object | undefined): unknown[] {
  if (constants) for (const row of rows) if (typeof row === "object" && row !== null) Object.assign(row, constants);
  return rows;
}

export function toPiece(chunk: Chunk): Piece {
  if ("lines" in chunk) return { shape: "lines", text: chunk.lines, bounds: chunk.bounds ?? findLines(chunk.lines) };
  if ("records" in chunk) return { shape: "rows", rows: withConstants(chunk.records, chunk.constants) };
  if ("place" in chunk) return { shape: "rows", rows: withConstants(parseTable(chunk), chunk.place.range.constants) };
  if ("unread" in chunk) return { shape: "rows", rows: new Uint8Array(chunk.unread) };
  const column = openBatch(chunk);
  if (column.layout !== Layout.Tuples || column.fields.length !== 2) return { shape: "rows", rows: stripOf(column) };
  return { shape: "pairs", keys: stripOf(column.fields[0]), values: stripOf(column.fields[1]) };
}

export function countInput(records: number): void {
  if (running) running.recordsRead += records;
}

/** For what comes from a file or a collection, which the task's metrics count. */
export function toInputPiece(chunk: Chunk): Piece {
  const piece = toPiece(chunk);
  if (piece.shape === "lines") countInput(piece.bounds.length / 2);
  else if (piece.shape !== "iterable") countInput((piece.shape === "rows" ? piece.rows : piece.keys).length);
  return piece;
}

/** For a batch that is known to hold pairs. */
export function toPairs(batch: Chunk): Pairs {
  const [keys, values] = (openBatch(batch as Batch) as { fields: Column[] }).fields.map(valuesOf);
  return { shape: "pairs", keys, values };
}

/** Opens an input when its first piece is wanted, and reads it to the end. */
export function* readPieces<P>(open: () => Handle, convert: (chunk: Chunk) => P): Generator<P> {
  const handle = open();
  for (let chunks; (chunks = thread.read(handle));) for (const chunk of chunks) yield convert(chunk);
}
