// A partition reaches a fused loop in pages: some hundreds of records each, in the form in which their source had them.
import type { Batch, Chunk, TextChunk } from "../../../storage/portable/chunks";
import { openVector, rowsOfBatch } from "../../../storage/portable/tables/batch-rows";
import type { ColumnBatch } from "../../../storage/portable/tables/column-batch";
import { findLines } from "../../../storage/portable/tables/lines";
import { parseChunk } from "../../../storage/portable/text-chunks";
import type { Handle } from "../../protocol/services";
import { thread } from "../platform/bridge";
import { openBatch } from "../values/codec";
import { type ColumnReader, readerOf, valuesOf } from "../values/column-readers";
import { type Column, Layout } from "../values/columns";
import { type ColumnPage, MOST_LITERAL_FIELDS } from "./column-rows";
import { running } from "./current";

/** A page's records, keys or values. Strings may still lie end to end in one text, and arrays or objects be unmade. */
export type PageColumn =
  ArrayLike<unknown> | { length: number; text: string; lengths: Uint8Array | Int32Array } | ColumnReader;

export type RecordPage = {
  site?: string;
  /** Where rows lack the fields that nothing reads: one of them with all its fields, for an error to show. */
  whole?: (index: number) => unknown;
} & (
  | { shape: "rows"; rows: PageColumn }
  | { shape: "pairs"; keys: PageColumn; values: PageColumn }
  /** `bounds` holds each line's start and end. */
  | { shape: "lines"; text: string; bounds: Int32Array }
  | ColumnPage
  /** Lazy: the user's own code may run at each step, and `site` is to blame for it. */
  | { shape: "iterable"; items: Iterable<unknown> }
);

export interface Pairs {
  shape: "pairs";
  keys: ArrayLike<unknown>;
  values: ArrayLike<unknown>;
}

/** How many records the engine puts in a page of its own making. */
export const PAGE_LENGTH = 2048;

function pageColumnOf(column: Column, fields?: () => string[] | undefined): PageColumn {
  if (column.layout === Layout.Strings) {
    return { length: column.lengths.length, text: column.text, lengths: column.lengths };
  }
  return "values" in column
    ? column.values
    : readerOf(column, column.layout === Layout.Objects ? fields?.() : undefined);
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

function pageOfBatch(batch: ColumnBatch): RecordPage {
  const { length, columns } = batch;
  if (columns.length > MOST_LITERAL_FIELDS) return { shape: "rows", rows: rowsOfBatch(batch) };
  return { shape: "columns", length, names: columns.map(({ name }) => name), vectors: columns.map(openVector) };
}

/** `fields` gives the only fields of encoded rows that have to be made, if it knows them. */
export function toPage(chunk: Chunk, fields?: () => string[] | undefined): RecordPage {
  if ("lines" in chunk) return { shape: "lines", text: chunk.lines, bounds: chunk.bounds ?? findLines(chunk.lines) };
  if ("records" in chunk) return { shape: "rows", rows: withConstants(chunk.records, chunk.constants) };
  if ("place" in chunk) return { shape: "rows", rows: withConstants(parseTable(chunk), chunk.place.range.constants) };
  if ("columns" in chunk) return pageOfBatch(chunk);
  if ("unread" in chunk) return { shape: "rows", rows: new Uint8Array(chunk.unread) };
  const column = openBatch(chunk);
  if (column.layout !== Layout.Tuples || column.fields.length !== 2) {
    return { shape: "rows", rows: pageColumnOf(column, fields) };
  }
  return { shape: "pairs", keys: pageColumnOf(column.fields[0]), values: pageColumnOf(column.fields[1]) };
}

export function countInput(records: number): void {
  if (running) running.recordsRead += records;
}

/** 0 for a lazy page, whose length is unknown. */
export function lengthOf(page: RecordPage): number {
  if (page.shape === "lines") return page.bounds.length / 2;
  if (page.shape === "columns") return page.length;
  return page.shape === "iterable" ? 0 : (page.shape === "rows" ? page.rows : page.keys).length;
}

/** For what comes from a file or a collection, which the task's metrics count. */
export function toInputPage(chunk: Chunk): RecordPage {
  const page = toPage(chunk);
  countInput(lengthOf(page));
  return page;
}

/** For a batch that is known to hold pairs. */
export function toPairs(batch: Chunk): Pairs {
  const [keys, values] = (openBatch(batch as Batch) as { fields: Column[] }).fields.map((field) => valuesOf(field));
  return { shape: "pairs", keys, values };
}

/** Opens an input when its first page is wanted, and reads it to the end. */
export function* readPages<P>(open: () => Handle, convert: (chunk: Chunk) => P): Generator<P> {
  const handle = open();
  for (let chunks; (chunks = thread.read(handle));) for (const chunk of chunks) yield convert(chunk);
}
