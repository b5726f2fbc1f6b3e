import type { FormatOptions } from "../../options";
import type { Reporter } from "../../problems";
import type { Place } from "../../specs";
import type { CsvLayout } from "../../tables/csv-rows";
import { TextFile } from "../../text/text-file";
import type { Format } from "../format";
import { planText, writingLines } from "../text";
import { readRowBlocks } from "./row-blocks";
import { layoutOf, shapeOf, surveyCsv } from "./survey";

function compareHeader({ columns }: CsvLayout, { survey, fussy }: FormatOptions, place: Place, report: Reporter): void {
  const own = columns.toSorted((a, b) => a.index - b.index).map(({ name }) => name);
  const first = survey?.first?.names ?? [];
  if (own.length === 0 || first.length === 0 || own.join("\0") === first.join("\0")) return;
  const only = (verb: string, these: string[], others: string[]): string[] => {
    const names = new Set(these).difference(new Set(others));
    return names.size > 0 ? [`${verb} ${[...names].slice(0, 10).join(", ")}`] : [];
  };
  const differences = [...only("lacks", first, own), ...only("adds", own, first)].join(" and ");
  if (!differences && !fussy) return;
  const message = `against ${survey?.first?.path}, this header ${differences || "has its columns in another order"}`;
  report({
    kind: differences ? "other-header" : "column-order",
    message,
    remedy: "Each file is read by its own header",
    places: [place],
  });
}

export const csvFormat: Format = {
  partitioned: true,
  plan: planText,
  settle: async (context) => ({ ...context.source.options, survey: await surveyCsv(context) }),

  async *read(range, { options, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const shape = await shapeOf(text, options);
    const [layout, skip] = layoutOf(shape, options);
    if (range.start === 0 && shape.hasTitle) {
      const message = `${range.path} has a title, so its table is taken to start at line ${shape.skipLines + 1}`;
      report({ kind: "title", message, remedy: "To say otherwise, pass { skipLines }" });
    }
    const isHeader = range.start === 0 && options.fussy && options.survey?.header === true;
    const renamed = layout.columns.filter(
      ({ name, index }) => isHeader && shape.rows[0]?.cells[index]?.trim() !== name,
    );
    if (renamed.length > 0) {
      const message = `${range.path} has blank or repeated names in its header, which become ${renamed.map(({ name }) => name).join(", ")}`;
      report({ kind: "renamed-column", message, remedy: "" });
    }
    if (range.start === 0) {
      compareHeader(layout, options, { ...text.placeOf(range, 0), linesAfter: shape.skipLines }, report);
    }
    for await (const blocks of readRowBlocks(text, range, layout, skip, report)) {
      yield blocks.map(({ rows, offset }) => ({ csv: rows, layout, place: text.placeOf(range, offset) }));
    }
  },

  writing: writingLines(".csv"),
};
