// Turns the whole rows that `../format.ts` has found into objects.
import { BoundedMap } from "../../../portable/bounded-map";
import { MOST_COLUMNS } from "../../../portable/limits";
import { ChunkProblems, type Parsed, type ParseReport } from "../../../portable/problems/chunk-problems";
import { shortened } from "../../../portable/problems/wording";
import type { Place } from "../../../portable/source";
import {
  type CellParser,
  type CellType,
  type Notation,
  numberParser,
  parserFor,
  timeParser,
} from "../../../portable/tables/cells";
import { CsvCursor, type Dialect } from "./cursor";

export interface CsvColumn extends Pick<Notation, "dates"> {
  name: string;
  /** Its place in this file's rows. */
  index: number;
  type: CellType;
  /** Whether the user gave the type. */
  asked: boolean;
}

export interface CsvLayout extends Dialect, Notation {
  /** In the order of the objects' properties. */
  columns: CsvColumn[];
  /** Whether an empty cell is `""`, and not `null`. */
  allText: boolean;
  /** The file's own, as it is written. */
  header?: string[];
}

/** Whole rows. */
export interface CsvChunk {
  csv: string;
  layout: CsvLayout;
  place: Place;
}

type Row = Record<string, unknown>;
type CellReader = (cursor: CsvCursor, problems: ChunkProblems) => unknown;
type RowReader = (cursor: CsvCursor, problems: ChunkProblems) => Row;

/** What a column that has no name is called, as in Spark. */
export const nameless = (index: number): string => `_c${index}`;

/** For a cell that is missing, empty, quoted, or does not fit. */
function carefulReader(
  { name, index, type }: CsvColumn,
  parse: CellParser,
  { nullValues, allText }: CsvLayout,
): CellReader {
  return (cursor, problems) => {
    if (index >= cursor.width) return null;
    const cell = cursor.cell(index);
    const isQuoted = cursor.starts[index] < 0;
    if (nullValues?.includes(cell)) return null;
    if (type === "string") return cell === "" && !isQuoted && !allText ? null : cell;
    const value = cell.trim() === "" ? null : parse(cell, 0, cell.length);
    if (value !== undefined) return value;
    problems.note(cursor.rowStart, { kind: "stray-type", column: name, type, cell: shortened(cell) });
    return cell;
  };
}

/** One literal gives every row the same hidden class, and each column a call of its own, which V8 can inline. */
function compile(layout: CsvLayout): RowReader {
  const { columns, nullValues } = layout;
  const parsers = columns.map(({ type, dates, asked }) => parserFor(type, { ...layout, dates }, asked));
  const careful = columns.map((column, at) => carefulReader(column, parsers[at], layout));
  const properties = columns.map(({ name, index, type }, at) => {
    const start = `starts[${index}]`;
    const end = `ends[${index}]`;
    const quick = type === "string" ? `text.slice(${start}, ${end})` : `parsers[${at}](text, ${start}, ${end})`;
    const isPlain = nullValues ? "false" : `${index} < width && ${start} >= 0 && ${start} < ${end}`;
    const key = name === "__proto__" ? '["__proto__"]' : JSON.stringify(name);
    return `${key}: (${isPlain} ? ${quick} : undefined) ?? careful[${at}](cursor, problems)`;
  });
  const body = `return (cursor, problems) => { const { text, width, starts, ends } = cursor; return { ${properties.join()} } }`;
  return new Function("parsers", "careful", body)(parsers, careful);
}

const readers = new BoundedMap<string, RowReader>(64);

const readerFor = (layout: CsvLayout): RowReader => readers.obtain(JSON.stringify(layout), () => compile(layout));

/** Keeps any further cells. Empty ones, as after a last separator, are no problem. */
function mendTornRow(row: Row, cursor: CsvCursor, expected: number, problems: ChunkProblems): void {
  const extras = cursor.cells().slice(expected);
  if (extras.length > 0 && extras.every((cell) => cell === "")) return;
  for (const [at, cell] of extras.entries()) {
    let name = nameless(expected + at);
    while (name in row) name += "_";
    row[name] = cell;
  }
  problems.note(cursor.rowStart, { kind: "torn-row", fields: cursor.width, columns: expected });
}

/** Says of each row in turn whether it is the header again. Only rows that hold its longest name are compared. */
function headerFinder(csv: string, header: string[] = []): (cursor: CsvCursor) => boolean {
  const clue = header.reduce((longest, name) => (name.length > longest.length ? name : longest), "");
  let next = header.length > 1 && clue !== "" ? csv.indexOf(clue) : -1;
  return (cursor) => {
    if (next < 0 || next >= cursor.position) return false;
    next = csv.indexOf(clue, cursor.position);
    return cursor.width === header.length && header.every((name, index) => cursor.cell(index).trim() === name);
  };
}

/** Visits each row that is not blank. */
function eachRow(
  { csv, layout, place }: CsvChunk,
  visit: (cursor: CsvCursor, problems: ChunkProblems) => void,
): ParseReport {
  const cursor = new CsvCursor(csv, layout);
  const problems = new ChunkProblems(csv, place);
  const isHeader = headerFinder(csv, layout.header);
  while (cursor.next()) {
    if (cursor.fault === "unclosed" || cursor.fault === "too-wide") {
      const detail =
        cursor.fault === "unclosed"
          ? 'a quote is never closed; if quotes mean nothing here, pass { quote: "" }'
          : `a row has ${MOST_COLUMNS} fields or more`;
      return { problems: problems.all, fault: { place: problems.placeAt(cursor.rowStart), detail } };
    }
    if (cursor.isBlank) continue;
    if (isHeader(cursor)) {
      problems.note(cursor.rowStart, { kind: "repeated-header" });
      visit(cursor, new ChunkProblems(csv, place)); // Its names are not reported as stray values too.
      continue;
    }
    visit(cursor, problems);
    if (cursor.fault) {
      problems.note(cursor.rowStart, { kind: "stray-quote" });
    }
  }
  return { problems: problems.all };
}

function wholeRow(read: RowReader, width: number, cursor: CsvCursor, problems: ChunkProblems): Row {
  const row = read(cursor, problems);
  if (cursor.width !== width) mendTornRow(row, cursor, width, problems);
  return row;
}

export function parseCsv(chunk: CsvChunk): Parsed {
  const read = readerFor(chunk.layout);
  const width = chunk.layout.columns.length;
  const rows: Row[] = [];
  const starts: number[] = [];
  const report = eachRow(chunk, (cursor, problems) => {
    rows.push(wholeRow(read, width, cursor, problems));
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
  const read = readerFor(layout);
  const width = layout.columns.length;
  const columns = layout.columns.map((column) => {
    const { type, index, dates, asked } = column;
    const notation = { ...layout, dates };
    const careful = carefulReader(column, parserFor(type, notation, asked), layout);
    const quick = layout.nullValues ? undefined : type;
    const toNumber =
      quick === "date" ? timeParser(notation) : quick === "number" ? numberParser(notation, asked) : undefined;
    return { index, careful, toNumber, isText: quick === "string" };
  });
  return eachRow(chunk, (cursor, problems) => {
    if (cursor.width !== width) return sink.row(wholeRow(read, width, cursor, problems));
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
