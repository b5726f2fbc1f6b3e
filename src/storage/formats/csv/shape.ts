// How one CSV file is laid out: its dialect, where its table starts, its names, and what its rows are like.
import { malformed } from "../../errors";
import { MOST_COLUMNS } from "../../portable/limits";
import type { Details } from "../../portable/problems/kinds";
import { profileOf, type TableProfile } from "../../portable/tables/asides";
import { findTable, type TableStart } from "../../portable/tables/table-start";
import type { TextFile } from "../../text/text-file";
import type { CsvOptions } from "./descriptor";
import { bestReading, type Winner } from "./dialects";
import { afterComments, fromLine, type Head, readHead, rowsOf, type SampleRow } from "./head";
import type { Dialect } from "./portable/cursor";

export interface Shape extends Winner {
  head: Head;
}

/** What the files of a table have in common. */
export interface Usual extends Partial<Dialect> {
  header?: boolean | string[];
  /** The file whose header the others are held against. */
  first?: { path: string; names: string[] };
}

/** Where the parts of a file's table stand. Lines are counted from the file's start. */
export interface Outline {
  /** The lines before the header, before the units, and before the data. */
  skipLines: number;
  unitsLine: number;
  dataLine: number;
  units: SampleRow[];
  /** The rows of data in the head. */
  body: SampleRow[];
  profile: TableProfile;
}

const STATED_SEPARATOR = /^"?sep=(.)"?[\t;,]*(?:\r\n?|\n|$)/i;

async function guessShape(text: TextFile, given: CsvOptions, usual?: Usual): Promise<Shape> {
  const top = await readHead(text, given.skipLines ?? 0, given.skipFooter);
  const [stated, separator] = STATED_SEPARATOR.exec(top.text) ?? [];
  const head = stated ? { ...top, text: top.text.slice(stated.length), line: top.line + 1 } : top;
  const options = { ...given, separator: given.separator ?? separator };
  const lower = await afterComments(text, head, options);
  const fromLower = lower && bestReading(lower, { path: text.path, options, usual });
  // If the last few of the marked lines are not comments, then neither are those before them.
  if (fromLower && (fromLower.table.hasTitle || fromLower.dialect.comment)) return { ...fromLower, head: lower };
  return { ...bestReading(head, { path: text.path, options, usual }), head };
}

/** A file is read as the others are, with a header or without, unless it shows that it alone has none. */
export function inLineWith(shape: Shape, { header, first }: Usual, options: CsvOptions): Shape {
  const { table, rows } = shape;
  if (options.header !== undefined || header === undefined || header === table.headerRows > 0) return shape;
  const cells = rows[table.start]?.cells ?? [];
  const lacksHeader =
    header &&
    first !== undefined &&
    cells.length === first.names.length &&
    !cells.some((cell) => first.names.includes(cell.trim()));
  const grid = rows.map((row, index) => (index < table.start ? [] : row.cells));
  const found: TableStart = findTable(grid, { isAtTop: true, header: lacksHeader ? first.names : header });
  const notices: Details[] = lacksHeader ? [{ kind: "missing-header", against: first.path }] : [];
  return { ...shape, table: { ...found, hasTitle: table.hasTitle }, notices: [...shape.notices, ...notices] };
}

export async function shapeOf(text: TextFile, options: CsvOptions, usual: Usual = {}): Promise<Shape> {
  const shape = await guessShape(text, options, usual);
  const tooWide = shape.rows.find(({ fault }) => fault === "too-wide");
  if (tooWide) throw malformed(text.path, tooWide.before + 1, `a row has ${MOST_COLUMNS} fields or more`);
  return inLineWith(shape, usual, options);
}

export function outlineOf({ head, rows, table, dialect }: Shape): Outline {
  const width = table.names.length;
  const skipLines = rows[table.start]?.before ?? head.line;
  const unitsLine = table.headerRows > 0 ? (rows[table.body - 1]?.through ?? skipLines) : skipLines;
  const units = rows.slice(table.body, table.body + table.unitRows);
  const after = units.at(-1)?.through ?? unitsLine;
  const below = rowsOf(fromLine(head, after), dialect);
  // An empty line under the header only sets it apart, unless it is all that a row of one empty cell can be.
  const gap =
    width > 1
      ? Math.max(
          0,
          below.findIndex(({ cells }) => cells.length > 0),
        )
      : 0;
  const body = below.slice(gap);
  const profile = profileOf(
    body.map(({ cells }) => cells),
    width,
    head.isWhole,
  );
  return { skipLines, unitsLine, dataLine: gap > 0 ? body[0].before : after, units, body, profile };
}
