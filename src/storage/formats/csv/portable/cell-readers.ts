// Turns the text of a row's cells into values.
import { BoundedMap } from "../../../portable/bounded-map";
import type { ChunkProblems } from "../../../portable/problems/chunk-problems";
import { type CellParser, type Notation, numberParser, parserFor, timeParser } from "../../../portable/tables/cells";
import { notationOf, type TypedColumn, valueReader } from "../../../portable/tables/typed-columns";
import type { CsvCursor } from "./cursor";

export interface CsvColumn extends TypedColumn {
  /** Its place in this file's rows. */
  index: number;
}

export interface CellLayout extends Notation {
  /** In the order of the objects' properties. */
  columns: CsvColumn[];
  /** Whether an empty cell is `""`, and not `null`. */
  allText: boolean;
}

export type Row = Record<string, unknown>;
type CellReader = (cursor: CsvCursor, problems: ChunkProblems) => unknown;
export type RowReader = (cursor: CsvCursor, problems: ChunkProblems) => Row;

/** For a cell that is missing, empty, quoted, or does not fit. */
function carefulReader(column: CsvColumn, layout: CellLayout): CellReader {
  const { index, type } = column;
  const read = valueReader(column, layout);
  return (cursor, problems) => {
    if (index >= cursor.width) return null;
    const cell = cursor.cell(index);
    const isQuoted = cursor.starts[index] < 0;
    if (type === "string" && cell === "" && !isQuoted && !layout.allText) return null;
    return read(cell, problems, cursor.rowStart);
  };
}

/** A quick parser's notation, and whether its type was asked for. It leaves tidying to the careful reader, which reports it. */
const quickly = (column: CsvColumn, layout: CellLayout): [Notation, boolean] => [
  { ...notationOf(column, layout), tidy: false },
  column.asked && !layout.tidy,
];

/** One literal gives every row the same hidden class, and each column a call of its own, which V8 can inline. */
function compile(layout: CellLayout): RowReader {
  const { columns, nullValues = [] } = layout;
  const parsers = columns.map((column) => parserFor(column.type, ...quickly(column, layout)));
  const careful = columns.map((column) => carefulReader(column, layout));
  const properties = columns.map(({ name, index, type }, at) => {
    const start = `starts[${index}]`;
    const end = `ends[${index}]`;
    const quick = type === "string" ? `text.slice(${start}, ${end})` : `parse${at}(text, ${start}, ${end})`;
    const isNoNull = nullValues.map(
      (word) => `(${end} - ${start} !== ${word.length} || !text.startsWith(${JSON.stringify(word)}, ${start}))`,
    );
    const isPlain = [`${index} < width`, `${start} >= 0`, `${start} < ${end}`, ...isNoNull].join(" && ");
    const key = name === "__proto__" ? '["__proto__"]' : JSON.stringify(name);
    return `${key}: (${isPlain} ? ${quick} : undefined) ?? careful[${at}](cursor, problems)`;
  });
  const body = `return (cursor, problems) => { const { text, width, starts, ends } = cursor; return { ${properties.join()} } }`;
  return new Function("careful", ...parsers.map((_, at) => `parse${at}`), body)(careful, ...parsers);
}

const readers = new BoundedMap<string, RowReader>(64);

export const readerFor = (layout: CellLayout): RowReader =>
  readers.obtain(JSON.stringify(layout), () => compile(layout));

/** How to read a column's cells without making objects of them. */
interface ColumnScanner {
  index: number;
  careful: CellReader;
  toNumber?: CellParser<number>;
  isText: boolean;
}

function scannersOf(layout: CellLayout): ColumnScanner[] {
  return layout.columns.map((column) => {
    const { type, index } = column;
    const [notation, asked] = quickly(column, layout);
    const careful = carefulReader(column, layout);
    const quick = layout.nullValues ? undefined : type;
    const toNumber =
      quick === "date" ? timeParser(notation, asked) : quick === "number" ? numberParser(notation, asked) : undefined;
    return { index, careful, toNumber, isText: quick === "string" };
  });
}

const scanners = new BoundedMap<string, ColumnScanner[]>(64);

export const columnScanners = (layout: CellLayout): ColumnScanner[] =>
  scanners.obtain(JSON.stringify(layout), () => scannersOf(layout));
