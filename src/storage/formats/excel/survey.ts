// The first workbooks decide the columns' types, which all tasks have to agree on. Each then has its own header.
import type { ForCheck } from "../../portable/options";
import type { Notify } from "../../portable/problems/kinds";
import type { InputFile } from "../../portable/source";
import { announce, notationIn, settleMark, type Typing, typingAsOptions } from "../../portable/tables/column-typing";
import { textOf } from "../../portable/tables/grid";
import { checkTypedNames } from "../columns";
import type { PlanContext } from "../format";
import { Body } from "./body";
import { type SampledColumn, sampleInto, verdictOn } from "./column-types";
import type { ExcelOptions } from "./descriptor";
import type { SheetLayout } from "./records";
import { SheetProblems } from "./sheet-problems";
import { chooseSheet } from "./sheets";
import { type SheetTable, tableOf } from "./table";
import { openWorkbook, type Workbook } from "./workbook";

interface Survey extends Typing {
  /** Of all the sampled columns, typed or not. */
  names: string[];
  /** The first workbook with a header, which the others are held against. */
  first?: { path: string; names: string[] };
}

export interface ExcelParameters extends ExcelOptions, ForCheck {
  survey?: Survey;
}

export interface OpenTable {
  book: Workbook;
  table: SheetTable;
  /** The path of the workbook whose names it has been given. */
  namedAfter?: string;
}

const MOST_SAMPLED = 16;

/** A table with no header among those that have one gets their names, if it has as many columns. */
async function inLineWith(first: Survey["first"], opened: OpenTable, options: ExcelOptions): Promise<OpenTable> {
  const { book, table } = opened;
  if (!first || options.header !== undefined || table.headerRows > 0) return opened;
  const lacksHeader =
    table.names.length === first.names.length && !table.written.some((cell) => first.names.includes(textOf(cell)));
  const again = await tableOf(book, table.head, { ...options, header: lacksHeader ? first.names : true });
  return { book, table: again, namedAfter: lacksHeader ? first.path : undefined };
}

/** Nothing for a workbook with no cells. */
export async function openTable(file: InputFile, options: ExcelParameters): Promise<OpenTable | undefined> {
  const book = await openWorkbook(file);
  const head = await chooseSheet(book, options);
  return head && inLineWith(options.survey?.first, { book, table: await tableOf(book, head, options) }, options);
}

/** Totals and units are no part of a sample, whether or not they are read. */
function addSamples(samples: Map<string, SampledColumn>, table: SheetTable, options: ExcelOptions): void {
  const body = new Body(table, { ...options, tidy: true }, SheetProblems.unheard());
  const rows = [...body.add(table.head.rows).filter(hasCells), ...body.end().filter(hasCells)];
  for (const [index, name] of table.names.entries()) {
    const sample = samples.get(name) ?? { name, texts: [], values: [], hasCodes: false };
    sampleInto(sample, rows, table.left + index, options);
    samples.set(name, sample);
  }
}

const hasCells = ({ cells }: { cells: unknown[] }): boolean => cells.length > 0;

function typeSamples(samples: SampledColumn[], options: ExcelParameters, path: string, notify: Notify): Typing {
  const mark = settleMark(
    samples.map(({ name, texts }) => [name, texts]),
    options,
  );
  const verdicts = samples.map((sample) => verdictOn(sample, options, mark));
  announce(
    verdicts.flatMap(({ doubt }) => doubt ?? []),
    path,
    notify,
  );
  return { decimal: mark.decimal, columns: verdicts.flatMap(({ column }) => column ?? []) };
}

/** Those of the first workbooks, and the first of them that has a header. */
async function sampleTables(context: PlanContext<ExcelOptions>): Promise<[OpenTable[], Survey["first"]]> {
  const { files, guard, source } = context;
  const alone: OpenTable[] = [];
  for (const file of files.slice(0, MOST_SAMPLED)) {
    const [opened] = await guard(file, async () => [await openTable(file, source.options)]);
    if (opened) alone.push(opened);
  }
  const model = alone.find(({ table }) => table.headerRows > 0);
  const first = model && { path: model.book.parts.path, names: model.table.names };
  return [await Array.fromAsync(alone, (opened) => inLineWith(first, opened, source.options)), first];
}

/** How the tables are laid out, as far as they agree and an option can say it. */
function shapeAsOptions(tables: SheetTable[], { header, skipFooter }: ExcelOptions): ExcelOptions {
  const agreed = <T>(valueOf: (table: SheetTable) => T): T | undefined => {
    const [value, ...others] = new Set(tables.map(valueOf));
    return others.length === 0 ? value : undefined;
  };
  const all = {
    sheet: agreed(({ head }) => head.sheet.name),
    header: header ?? agreed(({ headerRows }) => (headerRows > 1 ? undefined : headerRows === 1)),
    skipLines: agreed(({ top }) => top - 1),
    skipFooter,
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

/** With the survey come its guesses as options. */
export async function surveyWorkbooks(context: PlanContext<ExcelParameters>): Promise<[Survey, ExcelOptions]> {
  const { options } = context.source;
  const [opened, first] = await sampleTables(context);
  const tables = opened.map(({ table }) => table);
  const path = opened[0]?.book.parts.path ?? "";
  const samples = new Map<string, SampledColumn>();
  for (const table of tables) addSamples(samples, table, options);
  const names = [...samples.keys()];
  checkTypedNames(options, names, path);
  const typing = typeSamples([...samples.values()], options, path, context.notify);
  return [
    { ...typing, names, first },
    { ...shapeAsOptions(tables, options), ...typingAsOptions(typing, options) },
  ];
}

/** A column that the survey has not seen is typed by this workbook alone. */
export function layoutOf({ book, table }: OpenTable, options: ExcelParameters): SheetLayout {
  const { names, columns: known, decimal } = options.survey as Survey;
  const ranks = new Map(names.map((name, rank) => [name, rank]));
  const samples = new Map<string, SampledColumn>();
  if (table.names.some((name) => !ranks.has(name))) addSamples(samples, table, options);
  const unseen = [...samples.values()].filter(({ name }) => !ranks.has(name));
  const own = typeSamples(unseen, { ...options, decimal }, "", () => {}).columns;
  const types = new Map([...known, ...own].map((column) => [column.name, column]));
  const rankOf = ({ name }: { name: string }): number => ranks.get(name) ?? ranks.size;
  const columns = table.names.map((name, index) => ({ name, index: table.left + index, typed: types.get(name) }));
  columns.sort((a, b) => rankOf(a) - rankOf(b));
  const { from1904 } = book;
  return { ...notationIn(options), decimal, columns, left: table.left, from1904, allText: options.types === false };
}
