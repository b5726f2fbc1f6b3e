// The first files decide what all tasks have to agree on. Each file then has its own header, title and separator.
import { malformed } from "../../errors";
import { MOST_COLUMNS } from "../../portable/limits";
import type { ForCheck } from "../../portable/options";
import type { InputFile } from "../../portable/source";
import { guessHeader, nameless, namesOf } from "../../portable/tables/table-start";
import { countLineEnds } from "../../portable/tables/lines";
import { rangeOf } from "../../splits";
import { portions, readLinesAfter } from "../../text/line-blocks";
import { TextFile } from "../../text/text-file";
import type { PlanContext } from "../format";
import { cellLayoutOf, guessDateOrder, guessDecimal, type SampleTable, typeTables, type Typing } from "./column-types";
import type { CsvOptions } from "./descriptor";
import type { CsvLayout } from "./portable/rows";
import { guessShape, type Shape } from "./shape";

export interface CsvSurvey {
  separator: string;
  escape: string;
  skipSpaces: boolean;
  header: boolean | string[];
  skipLines: number;
  typing: Typing;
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

function tableOf({ rows, separator }: Shape, header: boolean | string[]): SampleTable {
  const cells = rows[0]?.cells ?? [];
  // A separator at the end of every row makes no column.
  const first =
    header === true && cells.length > 1 && rows.every((row) => !row.cells[cells.length - 1]?.trim())
      ? cells.slice(0, -1)
      : cells;
  const names = Array.isArray(header) ? header : header ? first : first.map((_, index) => nameless(index));
  return { names: namesOf(names), rows: rows.slice(Number(header === true)).map((row) => row.cells), separator };
}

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

export async function surveyCsv(context: PlanContext<CsvParameters>): Promise<CsvSurvey> {
  const { notify } = context;
  const { options } = context.source;
  const sampled = await sampleShapes(context);
  const path = sampled[0]?.[0].path;
  const shapes = sampled.map(([, shape]) => shape);
  const model = shapes.find(({ rows }) => rows.length > 1) ?? shapes[0] ?? guessShape("", options);
  const { separator, skipSpaces, skipLines, rival } = model;
  const escape = (shapes.find((shape) => shape.escape !== shape.quote) ?? model).escape;
  const allRows = shapes.flatMap(({ rows }) => rows.map(({ cells }) => cells));
  const decimal = options.decimal ?? (options.thousands === "." ? "," : guessDecimal(allRows)) ?? ".";
  const dates = options.dates ?? guessDateOrder(allRows.flat());
  const guessed = guessHeader(
    model.rows.map(({ cells }) => cells),
    { ...options, decimal, dates },
  );
  const header = options.header ?? guessed.header;
  if (options.header === undefined && (!header || guessed.isDoubtful)) {
    notify({ kind: header ? "doubtful-header" : "no-header", path });
  }
  if (rival) notify({ kind: "rival-separator", path, separator, rival });
  const typing = typeTables(
    shapes.map((shape) => tableOf(shape, header)),
    options,
    path,
    notify,
  );
  const first = shapes.length > 0 ? { path, names: tableOf(shapes[0], header).names } : undefined;
  return { separator, escape, skipSpaces, header, skipLines, first, typing };
}

/** How to read one file's rows, and how many lines stand before the first. */
export function layoutOf(shape: Shape, options: CsvParameters): [CsvLayout, number] {
  const { header, typing } = options.survey as CsvSurvey;
  const cells = cellLayoutOf(tableOf(shape, header), options, typing);
  const { separator, quote, escape, skipSpaces, skipLines } = shape;
  const written = header === true ? shape.rows[0]?.cells.map((cell) => cell.trim()) : undefined;
  const layout = { separator, quote, escape, skipSpaces, ...cells, header: written };
  return [layout, header === true ? (shape.rows[0]?.through ?? skipLines) : skipLines];
}
