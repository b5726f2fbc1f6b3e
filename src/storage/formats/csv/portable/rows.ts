// Turns the whole rows that `../format.ts` has found into objects.
import { MOST_COLUMNS } from "../../../portable/limits";
import { ChunkProblems, type Parsed, type ParseReport } from "../../../portable/problems/chunk-problems";
import type { Place } from "../../../portable/source";
import type { Aside, TableProfile } from "../../../portable/tables/asides";
import { nameless } from "../../../portable/tables/table-start";
import type { CellMarks } from "./cell-marks";
import { type CellLayout, columnScanners, readerFor, type Row, type RowReader } from "./cell-readers";
import { AsideFinder, noteSwallowedRows } from "./odd-rows";
import { CsvCursor, type Dialect } from "./cursor";

export interface CsvLayout extends Dialect, CellLayout {
  /** The file's own, as it is written. */
  header?: string[];
}

/** Whole rows. */
export interface CsvChunk {
  csv: string;
  marks?: CellMarks;
  layout: CsvLayout;
  place: Place;
  profile: TableProfile;
  /** What all of its rows are, if they stand above the data or in the footer. */
  aside?: Aside;
  /** Whether another task tells of the rows that are not data. */
  isTold?: boolean;
  /** The only columns that are read. The cells of others are not looked at. */
  used?: string[];
}

/** Keeps any further cells. Empty ones, as after a last separator, are no problem. */
function mendTornRow(row: Row, cursor: CsvCursor, { columns }: CsvLayout, problems: ChunkProblems): void {
  const expected = columns.length;
  const extras = cursor.cells().slice(expected);
  if (extras.length > 0 && extras.every((cell) => cell === "")) return;
  for (const [at, cell] of extras.entries()) {
    let name = nameless(expected + at);
    while (name in row || columns.some((column) => column.name === name)) name += "_";
    row[name] = cell;
  }
  problems.note(cursor.rowStart, { kind: "torn-row", fields: cursor.width, columns: expected });
}

/** Visits each row that becomes a record. */
function eachRow(chunk: CsvChunk, visit: (cursor: CsvCursor, problems: ChunkProblems) => void): ParseReport {
  const { csv, marks, layout, place } = chunk;
  const cursor = new CsvCursor(csv, layout, marks);
  const problems = new ChunkProblems(csv, place);
  const asides = new AsideFinder(chunk);
  while (cursor.next()) {
    if (cursor.fault === "unclosed" || cursor.fault === "too-wide") {
      const detail =
        cursor.fault === "unclosed"
          ? 'a quote is never closed; if quotes mean nothing here, pass { quote: "" }'
          : `a row has ${MOST_COLUMNS} fields or more`;
      return { problems: problems.all, fault: { place: problems.placeAt(cursor.rowStart), detail } };
    }
    const aside = asides.at(cursor);
    if (aside) {
      // One notice speaks for the row, and its cells are not reported as stray values too.
      if (asides.settle(aside, cursor, problems)) visit(cursor, new ChunkProblems(csv, place));
      continue;
    }
    visit(cursor, problems);
    if (cursor.fault) problems.note(cursor.rowStart, { kind: "stray-quote" });
    else if (cursor.hasLineEnds) noteSwallowedRows(cursor, layout, problems);
  }
  return { problems: problems.all };
}

function rowAt(read: RowReader, layout: CsvLayout, cursor: CsvCursor, problems: ChunkProblems): Row {
  const row = read(cursor, problems);
  if (cursor.width !== layout.columns.length) mendTornRow(row, cursor, layout, problems);
  return row;
}

export function parseCsv(chunk: CsvChunk): Parsed {
  const { layout, used } = chunk;
  const read = readerFor(
    used ? { ...layout, columns: layout.columns.filter(({ name }) => used.includes(name)) } : layout,
  );
  const rows: Row[] = [];
  const starts: number[] = [];
  const report = eachRow(chunk, (cursor, problems) => {
    rows.push(rowAt(read, layout, cursor, problems));
    starts.push(cursor.rowStart);
  });
  return { rows, starts, ...report };
}

/** Takes a table cell by cell, each with its place among the layout's columns; but a torn row as a whole. */
export interface CellSink {
  /** By its place in the chunk. */
  text(column: number, start: number, end: number): void;
  /** Of a date, its milliseconds. */
  number(column: number, value: number): void;
  value(column: number, value: unknown): void;
  endRow(): void;
  row(row: Row): void;
}

/** The cells that `parseCsv` would give, with no object or string made for an ordinary one. */
export function scanCsv(chunk: CsvChunk, sink: CellSink): ParseReport {
  const { layout, csv } = chunk;
  let read: RowReader | undefined;
  const width = layout.columns.length;
  const columns = columnScanners(layout);
  return eachRow(chunk, (cursor, problems) => {
    if (cursor.width !== width) return sink.row(rowAt((read ??= readerFor(layout)), layout, cursor, problems));
    const { starts, ends } = cursor;
    for (let at = 0; at < width; at++) {
      const column = columns[at];
      const start = starts[column.index];
      const end = ends[column.index];
      const isPlain = start >= 0 && start < end;
      const number = isPlain ? column.toNumber?.(csv, start, end) : undefined;
      if (number !== undefined) sink.number(at, number);
      else if (isPlain && column.isText) sink.text(at, start, end);
      else sink.value(at, column.careful(cursor, problems));
    }
    sink.endRow();
  });
}
