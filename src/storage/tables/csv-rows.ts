// Turns whole rows of CSV into objects.
import { BoundedMap } from "../bounded-map";
import { MOST_COLUMNS } from "../limits";
import type { CellType } from "../options";
import type { CsvChunk } from "../specs";
import { type CellParser, type Notation, numberParser, parserFor, timeParser } from "./cells";
import { CsvCursor, type Dialect } from "./csv-cursor";
import { excerptOf, Findings, type Parsed } from "./parsing";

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

type Row = Record<string, unknown>;
type CellReader = (cursor: CsvCursor, findings: Findings) => unknown;
export type Troubles = Pick<Parsed, "problems" | "fault">;
type RowReader = (cursor: CsvCursor, findings: Findings) => Row;

/** What a column that has no name is called, as in Spark. */
export const nameless = (index: number): string => `_c${index}`;

/** For a cell that is missing, empty, quoted, or does not fit. */
function carefulReader(
  { name, index, type }: CsvColumn,
  parse: CellParser,
  { nullValues, allText }: CsvLayout,
): CellReader {
  return (cursor, findings) => {
    if (index >= cursor.width) return null;
    const cell = cursor.cell(index);
    const isQuoted = cursor.starts[index] < 0;
    if (nullValues?.includes(cell)) return null;
    if (type === "string") return cell === "" && !isQuoted && !allText ? null : cell;
    const value = cell.trim() === "" ? null : parse(cell, 0, cell.length);
    if (value !== undefined) return value;
    findings.note("stray-type", name, cursor.rowStart, () => ({
      message: `${excerptOf(cell)} does not fit the ${type} column ${excerptOf(name)}, and is kept as text`,
      remedy: `To change that, pass { nullValues } or { types: { ${JSON.stringify(name)}: "string" } }`,
    }));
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
    return `${key}: (${isPlain} ? ${quick} : undefined) ?? careful[${at}](cursor, findings)`;
  });
  const body = `return (cursor, findings) => { const { text, width, starts, ends } = cursor; return { ${properties.join()} } }`;
  return new Function("parsers", "careful", body)(parsers, careful);
}

const readers = new BoundedMap<string, RowReader>(64);

const readerFor = (layout: CsvLayout): RowReader => readers.obtain(JSON.stringify(layout), () => compile(layout));

/** Keeps any further cells. Empty ones, as after a last separator, are no problem. */
function mendTornRow(row: Row, cursor: CsvCursor, expected: number, findings: Findings): void {
  const extras = cursor.cells().slice(expected);
  if (extras.length > 0 && extras.every((cell) => cell === "")) return;
  for (const [at, cell] of extras.entries()) {
    let name = nameless(expected + at);
    while (name in row) name += "_";
    row[name] = cell;
  }
  findings.note("torn-row", "", cursor.rowStart, () => ({
    message: `a row has ${cursor.width} ${cursor.width === 1 ? "field" : "fields"}, where the table has ${expected} columns`,
    remedy: `It is kept: missing fields are null, and further ones are named ${nameless(expected)} and so on`,
  }));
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
function eachRow({ csv, layout, place }: CsvChunk, visit: (cursor: CsvCursor, findings: Findings) => void): Troubles {
  const cursor = new CsvCursor(csv, layout);
  const findings = new Findings(csv, place);
  const isHeader = headerFinder(csv, layout.header);
  while (cursor.next()) {
    if (cursor.fault === "unclosed" || cursor.fault === "too-wide") {
      const message =
        cursor.fault === "unclosed"
          ? 'a quote is never closed; if quotes mean nothing here, pass { quote: "" }'
          : `a row has ${MOST_COLUMNS} fields or more`;
      return { problems: findings.problems, fault: { place: findings.placeAt(cursor.rowStart), message } };
    }
    if (cursor.isBlank) continue;
    if (isHeader(cursor)) {
      findings.note("repeated-header", "", cursor.rowStart, () => ({
        message: "a row repeats the header, as if files had been joined, and is kept as text",
        remedy: "Read the files by themselves, or leave such rows out with filter",
      }));
      visit(cursor, new Findings(csv, place)); // That its names are no numbers need not be told as well.
      continue;
    }
    visit(cursor, findings);
    if (cursor.fault) {
      findings.note("stray-quote", "", cursor.rowStart, () => ({
        message: "a cell goes on after its closing quote, and is kept as it is written",
        remedy: 'If that is wrong, pass { escape: "\\\\" } or { quote: "" }',
      }));
    }
  }
  return { problems: findings.problems };
}

function wholeRow(read: RowReader, width: number, cursor: CsvCursor, findings: Findings): Row {
  const row = read(cursor, findings);
  if (cursor.width !== width) mendTornRow(row, cursor, width, findings);
  return row;
}

export function parseCsv(chunk: CsvChunk): Parsed {
  const read = readerFor(chunk.layout);
  const width = chunk.layout.columns.length;
  const rows: Row[] = [];
  const starts: number[] = [];
  const troubles = eachRow(chunk, (cursor, findings) => {
    rows.push(wholeRow(read, width, cursor, findings));
    starts.push(cursor.rowStart);
  });
  return { rows, starts, ...troubles };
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
export function scanCsv(chunk: CsvChunk, sink: CellSink): Troubles {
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
  return eachRow(chunk, (cursor, findings) => {
    if (cursor.width !== width) return sink.row(wholeRow(read, width, cursor, findings));
    const { starts, ends } = cursor;
    for (let at = 0; at < width; at++) {
      const column = columns[at];
      const start = starts[column.index];
      const end = ends[column.index];
      const isPlain = start >= 0 && start < end;
      const number = isPlain ? column.toNumber?.(csv, start, end) : undefined;
      if (number !== undefined) sink.number(at, number);
      else if (isPlain && column.isText) sink.text(at, start, end);
      else sink.value(at, column.careful(cursor, findings));
    }
    sink.endRow();
  });
}
