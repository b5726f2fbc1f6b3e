// Reads one sheet of each workbook as a stream. A workbook cannot be split, since its sheet is one deflated part.
import type { Reporter } from "../../portable/problems/problem";
import { textOf } from "../../portable/tables/grid";
import { splitPerFile } from "../../splits";
import { headerDifference } from "../columns";
import type { Format } from "../format";
import type { Area } from "./addresses";
import { Body } from "./body";
import { MergedLabels, mergesOf } from "./merges";
import { recordReader } from "./records";
import { SheetProblems } from "./sheet-problems";
import { readRows, type SheetRow, weightOf } from "./sheet-rows";
import { describeSheet, filledSheets, otherSheets } from "./sheets";
import { type ExcelParameters, layoutOf, openTable, type OpenTable, surveyWorkbooks } from "./survey";
import { openWorkbook } from "./workbook";

const GROUP_WEIGHT = 8192;

/** A name leaves no doubt about which sheet is meant, and a check reads them all. */
async function reportOtherSheets(
  { book, table }: OpenTable,
  options: ExcelParameters,
  report: Reporter,
): Promise<void> {
  if (typeof options.sheet === "string" || options.isCheck) return;
  const others = (await otherSheets(book, table.head.sheet)).map(describeSheet);
  if (others.length > 0) report({ kind: "other-sheets", sheet: describeSheet(table.head.sheet), others });
}

function reportShape({ table, namedAfter }: OpenTable, options: ExcelParameters, report: Reporter): void {
  const { head, names, written, headerRows } = table;
  if (head.rows.length === 0) return;
  if (table.hasTitle) report({ kind: "title", tableLine: table.top });
  if (namedAfter) report({ kind: "missing-header", against: namedAfter });
  else if (options.header === undefined && (headerRows === 0 || table.isDoubtful)) {
    report({ kind: headerRows > 0 ? "doubtful-header" : "no-header" });
  }
  if (headerRows > 1) report({ kind: "tall-header", rows: headerRows, names });
  const renamed = names.filter((name, index) => textOf(written[index]) !== name);
  if (options.isCheck && headerRows === 1 && renamed.length > 0) report({ kind: "renamed-column", names: renamed });
}

/** The rows of data. Under tidy, a label that is merged over several rows is in each. */
async function* readBody(
  { book, table }: OpenTable,
  options: ExcelParameters,
  problems: SheetProblems,
): AsyncGenerator<Iterable<SheetRow>> {
  const {
    head: { sheet },
    names,
    left,
    headerEnd,
  } = table;
  const isDownward = ({ top, bottom }: Area): boolean => top > headerEnd && bottom > top;
  const labels = options.tidy
    ? new MergedLabels((await mergesOf(book.parts, sheet.part)).filter(isDownward))
    : undefined;
  const onMerge = (merge: Area): void => {
    if (!labels && isDownward(merge)) problems.noteAt(merge.top, merge.left, { kind: "merged-rows" });
  };
  const body = new Body(table, options, problems);
  for await (const rows of readRows(book, sheet.part, onMerge)) {
    for (const column of labels ? rows.flatMap((row) => labels.fill(row)) : []) {
      problems.tidied(names[column - left] ?? "", "repeated merged labels");
    }
    yield body.add(rows);
  }
  yield body.end();
}

export const format: Format<ExcelParameters> = {
  plan: async ({ files }) => splitPerFile(files),
  settle: async (context) => ({ ...context.source.options, survey: (await surveyWorkbooks(context))[0] }),

  async *read(range, { options, report }) {
    const opened = await openTable(range, options);
    if (!opened) return;
    await reportOtherSheets(opened, options, report);
    reportShape(opened, options, report);
    const { head, names, top } = opened.table;
    const problems = new SheetProblems(head.sheet.name, report);
    const difference = headerDifference(names, options.survey?.first, options.isCheck);
    if (difference) problems.noteAt(top, undefined, difference);
    const layout = layoutOf(opened, options);
    const recordOf = recordReader(layout, problems);
    const quietly = recordReader(layout, SheetProblems.unheard());
    const { constants } = range;
    // A small sheet is one group, so that `first` and `take` say of it what `collect` would.
    let records = [];
    let weight = 0;
    for await (const rows of readBody(opened, options, problems)) {
      for (const row of rows) {
        records.push(row.isAside ? quietly(row) : recordOf(row));
        if ((weight += Math.max(names.length, weightOf(row))) < GROUP_WEIGHT) continue;
        yield [{ records, constants }];
        records = [];
        weight = 0;
      }
    }
    if (records.length > 0) yield [{ records, constants }];
  },

  sniff: async (_, context) => (await surveyWorkbooks(context))[1],
  columnNames: ({ survey }) => survey?.names ?? [],
  sheetsOf: async (file) => filledSheets(await openWorkbook(file)),
};
