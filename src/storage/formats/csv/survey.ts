// The first files decide what all tasks have to agree on. Each file then has its own header, title and separator.
import type { ForCheck } from "../../portable/options";
import type { InputFile } from "../../portable/source";
import { asideOf, findFooter, mayStartAside, type TableProfile } from "../../portable/tables/asides";
import { recurs } from "../../portable/tables/header";
import { TextFile } from "../../text/text-file";
import type { PlanContext } from "../format";
import { cellLayoutOf, type SampleTable, typeTables, type Typing } from "./column-types";
import type { CsvOptions } from "./descriptor";
import { readHead, rowsOf, type SampleRow } from "./head";
import type { CsvLayout } from "./portable/rows";
import { inLineWith, type Outline, outlineOf, type Shape, shapeOf, type Usual } from "./shape";

export interface CsvSurvey extends Usual {
  typing: Typing;
}

export interface CsvParameters extends CsvOptions, ForCheck {
  /** What a look at the first files found. It keeps the columns and their types the same in every partition. */
  survey?: CsvSurvey;
}

export interface Sampled {
  text: TextFile;
  shape: Shape;
}

/** Types are guessed from this many characters, shared among the first files. */
const SAMPLE = 2 ** 20;
const MOST_SAMPLED = 16;

/** The rows that `tidy` keeps. */
function dataIn(rows: SampleRow[], profile: TableProfile, names: string[], findsFooter: boolean): SampleRow[] {
  const footer = findsFooter
    ? findFooter(
        rows.map(({ cells }) => cells),
        profile,
      )
    : [];
  const isAside = ({ cells, written }: SampleRow): boolean =>
    ((profile.labelled === "totals" || mayStartAside(written, 0)) && asideOf(cells, profile) !== undefined) ||
    (names.length > 1 && names.every((name, index) => cells[index]?.trim() === name));
  return rows.slice(0, rows.length - footer.length).filter((row) => !isAside(row));
}

/** `body` is the first rows after the units, and `isWhole` says that there are no more. */
function tableOf(
  { table, dialect }: Shape,
  { units, profile }: Outline,
  body: SampleRow[],
  isWhole: boolean,
  options: CsvOptions,
): SampleTable {
  const { names } = table;
  const rows = options.tidy
    ? dataIn(body, profile, names, isWhole && options.skipFooter === undefined)
    : [...units, ...body];
  return {
    names,
    rows: rows.map(({ cells }) => cells).filter(({ length }) => length > 0),
    separator: dialect.separator,
  };
}

async function sampleTable({ text, shape }: Sampled, options: CsvOptions, length: number): Promise<SampleTable> {
  const outline = outlineOf(shape);
  if (shape.head.isWhole) return tableOf(shape, outline, outline.body, true, options);
  const head = await readHead(text, outline.dataLine, options.skipFooter, length);
  return tableOf(shape, outline, rowsOf(head, shape.dialect), head.isWhole, options);
}

/** The file that says whether there is a header: the first with rows, unless most show one where that has none. */
function modelOf(sampled: Sampled[]): Sampled | undefined {
  const first = sampled.find(({ shape }) => shape.tableRows.length > 1) ?? sampled.at(0);
  const headed = sampled.filter(({ shape: { table } }) => table.headerRows > 0 && table.isEvident && !table.isDoubtful);
  return first?.shape.table.headerRows === 0 && headed.length * 2 >= sampled.length ? headed[0] : first;
}

/** Where all is text, a cell of the first row that comes again far below is the only sign that this is data. */
async function hasHeader(model: Sampled, options: CsvOptions, length: number): Promise<boolean> {
  const { table, tableRows } = model.shape;
  if (table.isEvident || table.headerRows === 0) return table.headerRows > 0;
  const { rows } = await sampleTable(model, options, length);
  const { cells } = tableRows[0];
  return !cells.some((_, index) => recurs(cells, index, rows));
}

/** Also gives the files that were looked at, as their tasks will read them. */
export async function surveyCsv({
  files,
  source: { options },
  guard,
  notify,
}: PlanContext<CsvParameters>): Promise<[CsvSurvey, Sampled[]]> {
  const chosen = files.filter(({ size }) => size > 0).slice(0, MOST_SAMPLED);
  const look = async (file: InputFile): Promise<Sampled[]> => {
    const text = await TextFile.of(file, options.encoding);
    const shape = await shapeOf(text, options);
    return shape.tableRows.length > 0 ? [{ text, shape }] : [];
  };
  const alone: Sampled[] = [];
  for (const file of chosen) alone.push(...(await guard(file, () => look(file))));
  const model = modelOf(alone);
  if (!model) return [{ header: options.header ?? true, typing: typeTables([], options, "", notify) }, []];

  const { path } = model.text;
  const { table, dialect } = model.shape;
  const length = SAMPLE / chosen.length;
  const header = options.header ?? (await hasHeader(model, options, length));
  if (options.header === undefined && (!header || table.isDoubtful)) {
    notify({ kind: header ? "doubtful-header" : "no-header", path });
  }
  const escape = alone.some(({ shape }) => shape.dialect.escape === "\\") ? "\\" : dialect.escape;
  const leader = header === true && alone[0].shape.table.headerRows === 0 ? model : alone[0];
  const { names } = inLineWith(leader.shape, { header }, options).table;
  const usual = {
    separator: dialect.separator,
    escape,
    header,
    first: { path: leader.text.path, names },
  };
  const sampled = alone.map(({ text, shape }) => ({ text, shape: inLineWith(shape, usual, options) }));
  const tables: SampleTable[] = [];
  for (const each of sampled) {
    tables.push(...(await guard(each.text.content.file, async () => [await sampleTable(each, options, length)])));
  }
  return [{ ...usual, typing: typeTables(tables, options, alone[0].text.path, notify) }, sampled];
}

/** How to read one file's rows. */
export function layoutOf(shape: Shape, outline: Outline, options: CsvParameters): CsvLayout {
  const { table, rows, head, dialect } = shape;
  const cells = cellLayoutOf(
    tableOf(shape, outline, outline.body, head.isWhole, options),
    options,
    (options.survey as CsvSurvey).typing,
  );
  const written = table.headerRows > 0 ? rows[table.body - 1]?.cells.map((cell) => cell.trim()) : undefined;
  return { ...dialect, ...cells, header: written ?? (options.tidy ? table.names : undefined) };
}
