// Turns whole rows of CSV into objects.
import { MOST_COLUMNS } from "../limits";
import type { CellType } from "../options";
import type { CsvChunk } from "../specs";
import { type CellParser, type Notation, parserFor } from "./cells";
import { CsvCursor, type Dialect } from "./csv-cursor";
import { excerptOf, Findings, type Parsed } from "./parsing";

export interface CsvColumn {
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
}

type Row = Record<string, unknown>;
type CellReader = (cursor: CsvCursor, findings: Findings) => unknown;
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
    const [cell, isQuoted] = [cursor.cell(index), cursor.starts[index] < 0];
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
  const parsers = columns.map(({ type, asked }) => parserFor(type, layout, asked));
  const careful = columns.map((column, at) => carefulReader(column, parsers[at], layout));
  const properties = columns.map(({ name, index, type }, at) => {
    const [start, end] = [`starts[${index}]`, `ends[${index}]`];
    const quick = type === "string" ? `text.slice(${start}, ${end})` : `parsers[${at}](text, ${start}, ${end})`;
    const isPlain = nullValues ? "false" : `${index} < width && ${start} >= 0 && ${start} < ${end}`;
    const key = name === "__proto__" ? '["__proto__"]' : JSON.stringify(name);
    return `${key}: (${isPlain} ? ${quick} : undefined) ?? careful[${at}](cursor, findings)`;
  });
  const body = `return (cursor, findings) => { const { text, width, starts, ends } = cursor; return { ${properties.join()} } }`;
  return new Function("parsers", "careful", body)(parsers, careful);
}

const readers = new Map<string, RowReader>();

function readerFor(layout: CsvLayout): RowReader {
  const key = JSON.stringify(layout);
  if (readers.size >= 64) readers.clear();
  if (!readers.has(key)) readers.set(key, compile(layout));
  return readers.get(key) as RowReader;
}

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

export function parseCsv({ csv, layout, place }: CsvChunk): Parsed {
  const [cursor, findings, read] = [
    new CsvCursor(csv, layout, MOST_COLUMNS),
    new Findings(csv, place),
    readerFor(layout),
  ];
  const [rows, starts]: [Row[], number[]] = [[], []];
  while (cursor.next()) {
    if (cursor.fault === "unclosed" || cursor.width > MOST_COLUMNS) {
      const message = cursor.fault
        ? 'a quote is never closed; if quotes mean nothing here, pass { quote: "" }'
        : `a row has more than ${MOST_COLUMNS} fields`;
      return {
        rows,
        starts,
        problems: findings.problems,
        fault: { place: findings.placeAt(cursor.rowStart), message },
      };
    }
    if (cursor.isBlank) continue;
    const row = read(cursor, findings);
    if (cursor.width !== layout.columns.length) mendTornRow(row, cursor, layout.columns.length, findings);
    if (cursor.fault) {
      findings.note("stray-quote", "", cursor.rowStart, () => ({
        message: "a cell goes on after its closing quote, and is kept as it is written",
        remedy: 'If that is wrong, pass { escape: "\\\\" } or { quote: "" }',
      }));
    }
    rows.push(row);
    starts.push(cursor.rowStart);
  }
  return { rows, starts, problems: findings.problems };
}
