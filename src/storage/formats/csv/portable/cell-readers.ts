// Turns the text of a row's cells into values.
import { BoundedMap } from "../../../portable/bounded-map";
import type { ChunkProblems } from "../../../portable/problems/chunk-problems";
import { shortened } from "../../../portable/problems/wording";
import {
  type CellParser,
  type CellType,
  type Notation,
  numberParser,
  parserFor,
  timeParser,
} from "../../../portable/tables/cells";
import type { CsvCursor } from "./cursor";

export interface CsvColumn extends Pick<Notation, "dates"> {
  name: string;
  /** Its place in this file's rows. */
  index: number;
  type: CellType;
  /** Whether the user gave the type. */
  asked: boolean;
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
function carefulReader(
  { name, index, type }: CsvColumn,
  parse: CellParser,
  { nullValues, allText }: CellLayout,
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
function compile(layout: CellLayout): RowReader {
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

export const readerFor = (layout: CellLayout): RowReader =>
  readers.obtain(JSON.stringify(layout), () => compile(layout));

/** How to read a column's cells without making objects of them. */
interface ColumnScanner {
  index: number;
  careful: CellReader;
  toNumber?: CellParser<number>;
  isText: boolean;
}

export function columnScanners(layout: CellLayout): ColumnScanner[] {
  return layout.columns.map((column) => {
    const { type, index, dates, asked } = column;
    const notation = { ...layout, dates };
    const careful = carefulReader(column, parserFor(type, notation, asked), layout);
    const quick = layout.nullValues ? undefined : type;
    const toNumber =
      quick === "date" ? timeParser(notation) : quick === "number" ? numberParser(notation, asked) : undefined;
    return { index, careful, toNumber, isText: quick === "string" };
  });
}
