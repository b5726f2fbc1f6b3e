// The first files decide what all tasks have to agree on. Each file then has its own header, title and separator.
import { malformed, StorageError } from "../../errors";
import { MOST_COLUMNS } from "../../portable/limits";
import type { ForCheck } from "../../portable/options";
import type { Notify } from "../../portable/problems/kinds";
import type { InputFile } from "../../portable/source";
import { type CellType, guessType } from "../../portable/tables/cells";
import { countLineEnds } from "../../portable/tables/lines";
import { rangeOf } from "../../splits";
import { portions, readLinesAfter } from "../../text/line-blocks";
import { TextFile } from "../../text/text-file";
import type { PlanContext } from "../format";
import { cellsOf, doubtAbout, guessDateOrder, guessDecimal, guessHeader, namesOf } from "./columns";
import type { CsvOptions } from "./descriptor";
import { type CsvLayout, nameless } from "./portable/rows";
import { guessShape, type SampleRow, type Shape } from "./shape";

export interface CsvSurvey {
  separator: string;
  escape: string;
  skipSpaces: boolean;
  header: boolean | string[];
  skipLines: number;
  decimal: "." | ",";
  columns: { name: string; type: CellType; dates?: CsvOptions["dates"] }[];
  /** The first file, whose header the others are held against. */
  first?: { path: string; names: string[] };
}

export interface CsvParameters extends CsvOptions, ForCheck {
  /** What a look at the first files found. It keeps the columns and their types the same in every partition. */
  survey?: CsvSurvey;
}

/** Types are guessed from this many characters, shared among the first files. */
const SAMPLE = 2 ** 20;
const MOST_SAMPLED = 16;
/** A task looks at this many, or more if that is not enough lines. */
const HEAD = 32 * 1024;
const LEAST_LINES = 24;

export async function shapeOf(text: TextFile, options: CsvParameters, length = HEAD): Promise<Shape> {
  let head = "";
  let lines = 0;
  const isEnough = (): boolean => head.length >= (lines < LEAST_LINES ? 4 * SAMPLE : length);
  for await (const block of readLinesAfter(text, rangeOf(text.content.file), options.skipLines)) {
    for (const { bytes } of portions(block)) {
      const part = isEnough() ? "" : bytes.toString("utf8", 0, 4 * SAMPLE);
      head += part;
      lines += countLineEnds(part);
    }
    if (isEnough()) break;
  }
  const shape = guessShape(head, options, options.survey);
  if (shape.rows.some(({ cells }) => cells.length >= MOST_COLUMNS)) {
    throw malformed(text.path, (shape.rows.at(-1)?.before ?? 0) + 1, `a row has ${MOST_COLUMNS} fields or more`);
  }
  return shape;
}

function tableOf({ rows }: Shape, header: boolean | string[]): { names: string[]; rows: SampleRow[] } {
  const cells = rows[0]?.cells ?? [];
  // A separator at the end of every row makes no column.
  const first =
    header === true && cells.length > 1 && rows.every((row) => !row.cells[cells.length - 1]?.trim())
      ? cells.slice(0, -1)
      : cells;
  const names = Array.isArray(header) ? header : header ? first : first.map((_, index) => nameless(index));
  return { names: namesOf(names), rows: header === true ? rows.slice(1) : rows };
}

const givenType = ({ types }: CsvOptions, name: string): CellType | undefined =>
  types === false ? "string" : typeof types === "object" && Object.hasOwn(types, name) ? types[name] : undefined;

async function sampleShapes({
  files,
  source: { options },
  guard,
}: PlanContext<CsvParameters>): Promise<[InputFile, Shape][]> {
  const chosen = files.filter(({ size }) => size > 0).slice(0, MOST_SAMPLED);
  const shapes: [InputFile, Shape][] = [];
  for (const file of chosen) {
    const look = async (): Promise<Shape[]> => [
      await shapeOf(await TextFile.of(file, options.encoding), options, SAMPLE / chosen.length),
    ];
    for (const shape of await guard(file, look)) if (shape.rows.length > 0) shapes.push([file, shape]);
  }
  return shapes;
}

/** The sampled cells of each column, all with one decimal mark. */
function sampleColumns(
  shapes: Shape[],
  header: boolean | string[],
  options: CsvOptions,
  decimal: string,
): Map<string, string[]> {
  const samples = new Map<string, string[]>();
  for (const shape of shapes) {
    const { names, rows } = tableOf(shape, header);
    const own = options.decimal ?? guessDecimal(rows) ?? decimal;
    for (const [index, name] of names.entries()) {
      const cells = cellsOf(rows, index, options).map((cell) => (own === decimal ? cell : cell.replace(own, decimal)));
      samples.set(name, [...(samples.get(name) ?? []), ...cells]);
    }
  }
  return samples;
}

/** Each column's type. `notify` is told why one is left as text. */
function typeColumns(
  samples: Map<string, string[]>,
  options: CsvParameters,
  path: string,
  notify: Notify,
): CsvSurvey["columns"] {
  const unknown = Object.keys(typeof options.types === "object" ? options.types : {}).find(
    (name) => !samples.has(name),
  );
  if (unknown !== undefined && samples.size > 0) {
    throw new StorageError(
      `${path} has no column "${unknown}", which types names; it has ${[...samples.keys()].join(", ")}`,
    );
  }
  return [...samples].map(([name, cells]) => {
    const notation = { ...options, dates: options.dates ?? guessDateOrder(cells) };
    const type = givenType(options, name) ?? guessType(cells, notation, options.isCheck);
    const doubt = type === "string" && !givenType(options, name) && doubtAbout(cells, notation);
    if (doubt) notify({ ...doubt, path, column: name });
    return { name, type, dates: notation.dates };
  });
}

export async function surveyCsv(context: PlanContext<CsvParameters>): Promise<CsvSurvey> {
  const { notify } = context;
  const { options } = context.source;
  const sampled = await sampleShapes(context);
  const path = sampled[0]?.[0].path;
  const shapes = sampled.map(([, shape]) => shape);
  const model = shapes.find(({ rows }) => rows.length > 1) ?? shapes[0] ?? guessShape("", options);
  const { separator, skipSpaces, skipLines, rival } = model;
  const escape = (shapes.find((shape) => shape.escape !== shape.quote) ?? model).escape;
  const allRows = shapes.flatMap(({ rows }) => rows);
  const decimal = options.decimal ?? (options.thousands === "." ? "," : guessDecimal(allRows)) ?? ".";
  const dates = options.dates ?? guessDateOrder(allRows.flatMap(({ cells }) => cells));
  const guessed = guessHeader(model.rows, { ...options, decimal, dates });
  const header = options.header ?? guessed.header;
  if (options.header === undefined && (!header || guessed.isDoubtful)) {
    notify({ kind: header ? "doubtful-header" : "no-header", path });
  }
  if (rival) notify({ kind: "rival-separator", path, separator, rival });
  const columns = typeColumns(sampleColumns(shapes, header, options, decimal), { ...options, decimal }, path, notify);
  const first = shapes.length > 0 ? { path, names: tableOf(shapes[0], header).names } : undefined;
  return { separator, escape, skipSpaces, header, skipLines, decimal, first, columns };
}

/** How to read one file's rows, and how many lines stand before the first. */
export function layoutOf(shape: Shape, options: CsvParameters): [CsvLayout, number] {
  const { header, columns: known, decimal: usual } = options.survey as CsvSurvey;
  const { names, rows } = tableOf(shape, header);
  const notation = {
    decimal: options.decimal ?? guessDecimal(rows) ?? usual,
    thousands: options.thousands,
    dates: options.dates,
    nullValues: options.nullValues,
  };
  const ranks = new Map(known.map(({ name }, rank) => [name, rank]));
  const rankOf = (name: string): number => ranks.get(name) ?? known.length;
  const columns = names.map((name, index) => {
    const type =
      givenType(options, name) ?? known[rankOf(name)]?.type ?? guessType(cellsOf(rows, index, notation), notation);
    return {
      name,
      index,
      type,
      dates: known[rankOf(name)]?.dates ?? options.dates,
      asked: givenType(options, name) !== undefined,
    };
  });
  columns.sort((a, b) => rankOf(a.name) - rankOf(b.name));
  const { separator, quote, escape, skipSpaces, skipLines } = shape;
  const written = header === true ? shape.rows[0]?.cells.map((cell) => cell.trim()) : undefined;
  const allText = options.types === false;
  const layout = { separator, quote, escape, skipSpaces, ...notation, columns, allText, header: written };
  return [layout, header === true ? (shape.rows[0]?.through ?? skipLines) : skipLines];
}
