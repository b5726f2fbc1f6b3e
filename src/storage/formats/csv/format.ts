// Finds whole rows of CSV, and how each file lays them out. `portable/rows.ts` parses them in the task's isolate.
import type { Reporter } from "../../portable/problems/problem";
import type { Place } from "../../portable/source";
import { TextFile } from "../../text/text-file";
import type { Format } from "../format";
import { planText, writingLines } from "../text/format";
import type { CsvLayout } from "./portable/rows";
import { readRowBlocks } from "./row-blocks";
import { looksLikeCsv, sniffCsv } from "./sniffing";
import { type CsvParameters, layoutOf, shapeOf, surveyCsv } from "./survey";

const MOST_NAMES_LISTED = 10;

const namesOnlyIn = (these: string[], others: string[]): string[] =>
  [...new Set(these).difference(new Set(others))].slice(0, MOST_NAMES_LISTED);

function compareHeader(
  { columns }: CsvLayout,
  { survey, isCheck }: CsvParameters,
  place: Place,
  report: Reporter,
): void {
  const own = columns.toSorted((a, b) => a.index - b.index).map(({ name }) => name);
  if (!survey?.first) return;
  const { path: against, names: first } = survey.first;
  if (own.length === 0 || first.length === 0 || own.join("\0") === first.join("\0")) return;
  const lacks = namesOnlyIn(first, own);
  const adds = namesOnlyIn(own, first);
  if (lacks.length + adds.length > 0) report({ kind: "other-header", against, lacks, adds, places: [place] });
  else if (isCheck) report({ kind: "column-order", against, places: [place] });
}

export const format: Format<CsvParameters> = {
  plan: planText,
  settle: async (context) => ({ ...context.source.options, survey: await surveyCsv(context) }),

  async *read(range, { options, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const shape = await shapeOf(text, options);
    const [layout, skip] = layoutOf(shape, options);
    if (range.start === 0 && shape.hasTitle) report({ kind: "title", tableLine: shape.skipLines + 1 });
    const isHeader = range.start === 0 && options.isCheck && options.survey?.header === true;
    const renamed = layout.columns.filter(
      ({ name, index }) => isHeader && shape.rows[0]?.cells[index]?.trim() !== name,
    );
    if (renamed.length > 0) report({ kind: "renamed-column", names: renamed.map(({ name }) => name) });
    if (range.start === 0) {
      compareHeader(layout, options, { ...text.placeOf(range, 0), linesAfter: shape.skipLines }, report);
    }
    for await (const blocks of readRowBlocks(text, range, layout, skip, report)) {
      yield blocks.map(({ rows, offset }) => ({ csv: rows, layout, place: text.placeOf(range, offset) }));
    }
  },

  writing: writingLines(".csv"),
  recognizes: looksLikeCsv,
  sniff: sniffCsv,
  columnNames: ({ survey }) => survey?.typing.columns.map(({ name }) => name) ?? [],

  async headingOf(text) {
    const { rows, separator } = await shapeOf(text, {});
    return { names: rows[0]?.cells ?? [], separator };
  },
};
