// A partition reaches a loop in pieces, each in the form in which its source had it.
import type { Chunk } from "../../../storage/specs";
import type { Handle } from "../../protocol/services";
import { thread } from "../platform/bridge";
import { openBatch } from "../values/codec";
import { Layout, valuesOf } from "../values/columns";

export type Piece = { site?: string } & (
  | { shape: "rows"; rows: ArrayLike<unknown> }
  | { shape: "pairs"; keys: ArrayLike<unknown>; values: ArrayLike<unknown> }
  | { shape: "lines"; text: string }
  /** Lazy: the user's own code may run at each step, and `site` is to blame for it. */
  | { shape: "iterable"; items: Iterable<unknown> }
);

export type Pairs = Extract<Piece, { shape: "pairs" }>;

/** How many records the engine puts in a piece of its own making. */
export const PIECE_LENGTH = 2048;

export function toPiece(chunk: Chunk): Piece {
  if ("lines" in chunk) return { shape: "lines", text: chunk.lines };
  if ("records" in chunk) return { shape: "rows", rows: chunk.records };
  const column = openBatch(chunk);
  if (column.layout !== Layout.Tuples || column.fields.length !== 2) return { shape: "rows", rows: valuesOf(column) };
  return { shape: "pairs", keys: valuesOf(column.fields[0]), values: valuesOf(column.fields[1]) };
}

/** Opens an input when its first piece is wanted, and reads it to the end. */
export function* readPieces(open: () => Handle): Generator<Piece> {
  const handle = open();
  for (let chunks; (chunks = thread.read(handle));) for (const chunk of chunks) yield toPiece(chunk);
}
