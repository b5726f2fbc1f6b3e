import { TextFile } from "../../text/text-file";
import type { Format } from "../format";
import { planText, writingLines } from "../text";
import { readRowBlocks } from "./row-blocks";
import { layoutOf, shapeOf, surveyCsv } from "./survey";

export const csvFormat: Format = {
  partitioned: true,
  plan: planText,
  settle: async (context) => ({ ...context.source.options, survey: await surveyCsv(context) }),

  async *read(range, { options, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const shape = await shapeOf(text, options);
    const [layout, skip] = layoutOf(shape, options);
    const [names, all] = [layout.columns, options.survey?.columns ?? []].map((columns) =>
      columns.map(({ name }) => name),
    );
    if (range.start === 0 && shape.hasTitle) {
      const message = `${range.path} has a title, so its table is taken to start at line ${shape.skipLines + 1}`;
      report({ kind: "title", message, remedy: "To say otherwise, pass { skipLines }" });
    }
    if (range.start === 0 && names.length > 0 && names.join("\0") !== all.join("\0")) {
      const differences = [
        ["lacks", all, names],
        ["adds", names, all],
      ] as const;
      const told = differences.map(
        ([verb, these, others]) => [verb, these.filter((name) => !others.includes(name))] as const,
      );
      const message = `${range.path} ${told.flatMap(([verb, list]) => (list.length > 0 ? `${verb} ${list.join(", ")}` : [])).join(" and ")}, against the other files' columns`;
      report({ kind: "other-header", message, remedy: "Each file is read by its own header" });
    }
    for await (const blocks of readRowBlocks(text, range, layout, skip, report)) {
      yield blocks.map(({ rows, offset }) => ({ csv: rows, layout, place: text.placeOf(range, offset) }));
    }
  },

  writing: writingLines(".csv"),
};
