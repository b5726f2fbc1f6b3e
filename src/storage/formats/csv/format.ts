// Finds whole rows of CSV, and how each file lays them out. `portable/rows.ts` parses them in the task's isolate.
import type { Details } from "../../portable/problems/kinds";
import type { Reporter } from "../../portable/problems/problem";
import type { FileRange, InputFile, Place } from "../../portable/source";
import { isRule } from "../../portable/tables/grid";
import { rangeOf } from "../../splits";
import { TextFile } from "../../text/text-file";
import { headerDifference } from "../columns";
import type { Format } from "../format";
import { planText, writingLines } from "../text/format";
import { type MarkedBlock, readToFooter } from "./footer";
import { type CsvChunk, type CsvLayout, parseCsv } from "./portable/rows";
import type { RowSource } from "./row-blocks";
import { type Outline, outlineOf, type Shape, shapeOf } from "./shape";
import { looksLikeCsv, sniffCsv } from "./sniffing";
import { type CsvParameters, layoutOf, surveyCsv } from "./survey";

function compareHeader(
  { columns }: CsvLayout,
  { survey, isCheck }: CsvParameters,
  place: Place,
  report: Reporter,
): void {
  const own = columns.toSorted((a, b) => a.index - b.index).map(({ name }) => name);
  const difference = headerDifference(own, survey?.first, isCheck);
  if (difference) report({ ...difference, places: [place] });
}

/** What is said once of each file. */
function shapeNotices({ table, rows, notices }: Shape, { skipLines }: Outline, { isCheck }: CsvParameters): Details[] {
  const { names, hasTitle, headerRows, hasRowNames } = table;
  const all = [...notices];
  if (hasTitle) all.push({ kind: "title", tableLine: skipLines + 1 });
  if (headerRows > 1) all.push({ kind: "tall-header", rows: headerRows, names });
  else if (hasRowNames) all.push({ kind: "row-names" });
  else if (headerRows === 1 && isCheck) {
    const renamed = names.filter((name, index) => rows[table.start]?.cells[index]?.trim() !== name);
    if (renamed.length > 0) all.push({ kind: "renamed-column", names: renamed });
  }
  return all;
}

/** A file, once it is known how to read it. */
interface Table {
  source: RowSource;
  layout: CsvLayout;
  outline: Outline;
}

async function* chunksOf(
  { source, layout, outline }: Table,
  range: FileRange,
  report: Reporter,
): AsyncGenerator<CsvChunk[]> {
  const { units, profile } = outline;
  const chunkOf = ({ rows, marks, offset, linesAfter = 0, aside }: MarkedBlock): CsvChunk => ({
    csv: rows,
    marks,
    layout,
    place: { ...source.text.placeOf(range, offset), linesAfter },
    profile,
    aside,
  });
  if (range.start === 0 && units.length > 0) {
    yield units.map(({ written, before, cells }) =>
      chunkOf({ rows: written, offset: 0, linesAfter: before, aside: isRule(cells) ? "rule" : "units" }),
    );
  }
  for await (const blocks of readToFooter(source, range, profile, report)) yield blocks.map(chunkOf);
}

/** Tells of the rows that are not data, and of what tidy does, all through the file. */
async function tellOfWhole(table: Table, file: InputFile, report: Reporter): Promise<void> {
  for await (const chunks of chunksOf(table, rangeOf(file), () => {})) {
    const problems = chunks.flatMap((chunk) => parseCsv(chunk).problems);
    for (const problem of problems) {
      if (/^(tidied|repeated-header|(total|aside|empty)-row)$/.test(problem.kind)) report(problem);
    }
  }
}

export const format: Format<CsvParameters> = {
  plan: planText,
  settle: async (context) => ({ ...context.source.options, survey: (await surveyCsv(context))[0] }),

  async *read(range, { options, pushdown, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const shape = await shapeOf(text, options, options.survey);
    const outline = outlineOf(shape);
    const layout = layoutOf(shape, outline, options);
    const source = { text, dialect: shape.dialect, skip: outline.dataLine, skipFooter: options.skipFooter };
    const table = { source, layout, outline };
    // A small file's first task speaks for all of it, so that `first` and `take` say what `collect` would.
    const isTold = shape.head.isWhole && range.end - range.start < range.size;
    if (range.start === 0) {
      shapeNotices(shape, outline, options).forEach((notice) => report(notice));
      compareHeader(layout, options, { ...text.placeOf(range, 0), linesAfter: outline.skipLines }, report);
      if (isTold) await tellOfWhole(table, range, report);
    }
    for await (const chunks of chunksOf(table, range, report)) {
      yield chunks.map((chunk) => ({ ...chunk, isTold, used: pushdown.fields }));
    }
  },

  writing: writingLines(".csv"),
  recognizes: looksLikeCsv,
  sniff: sniffCsv,
  columnNames: ({ survey }) => survey?.typing.columns.map(({ name }) => name) ?? [],

  async headingOf(text) {
    const { tableRows, dialect } = await shapeOf(text, {});
    return { names: tableRows[0]?.cells ?? [], separator: dialect.separator };
  },
};
