// Finds whole JSON values. `portable/rows.ts` parses them in the task's isolate.
import { isUtf8 } from "node:buffer";
import type { ForCheck } from "../../portable/options";
import type { Reporter } from "../../portable/problems/problem";
import type { FileRange } from "../../portable/source";
import { typingAsOptions } from "../../portable/tables/column-typing";
import { findLines } from "../../portable/tables/lines";
import { splitByBytes } from "../../splits";
import { findLinesInBytes } from "../../text/find-lines";
import { portions, readLineBlocks } from "../../text/line-blocks";
import { TextFile } from "../../text/text-file";
import { isNamedAs } from "../descriptor";
import type { Format } from "../format";
import { writingLines } from "../text/format";
import { json as descriptor, type JsonOptions } from "./descriptor";
import { type Arrangement, arrangementOf, looksLikeJson } from "./layout";
import { typesWithin } from "./portable/field-types";
import { type JsonSurvey, surveyJson } from "./survey";
import { readValues, Scanner } from "./values";

/** With what a look at the first records found, which keeps the fields' types the same in every partition. */
type JsonParameters = JsonOptions & ForCheck & Partial<Pick<JsonSurvey, "fields" | "names">>;

/** Reads what is not one record to a line, and tells what tidy chose to read. */
async function* readArranged(
  text: TextFile,
  range: FileRange,
  arrangement: Arrangement,
  options: JsonOptions,
  report: Reporter,
): ReturnType<typeof readValues> {
  const scanner = new Scanner(range.path, arrangement);
  const items = options.items === undefined ? arrangement.items : undefined;
  if (items !== undefined) {
    report({
      kind: "tidied",
      cells: { [`gave the items of ${JSON.stringify(items)}, and left out the object around them`]: [] },
    });
  }
  yield* readValues(text, range, scanner, report);
  const arrays = scanner.wrapper?.recordArrays().filter((path) => path !== items) ?? [];
  if (items !== undefined && arrays.length > 0) report({ kind: "other-arrays", items, arrays });
}

export const format: Format<JsonParameters> = {
  plan: ({ files, source }) =>
    splitByBytes(files, source, async (file) => {
      const text = await TextFile.of(file, source.options.encoding);
      return text.canSplit && (await arrangementOf(text, source.options)).layout === "lines";
    }),

  async settle(context) {
    const { fields, names } = await surveyJson(context);
    return { ...context.source.options, fields, names };
  },
  columnNames: ({ names = [] }) => names,

  async *read(range, { options, pushdown, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const arrangement = await arrangementOf(text, options);
    const used = pushdown.fields;
    const fields = used && options.fields ? typesWithin(options.fields, used) : options.fields;
    const parsing = { skipsBad: options.badRecords === "skip" || options.isCheck === true, fields, used };
    if (arrangement.layout !== "lines") {
      for await (const chunk of readArranged(text, range, arrangement, options, report)) {
        yield [{ ...chunk, ...parsing }];
      }
      return;
    }
    for await (const block of readLineBlocks(text, range)) {
      yield [...portions(block)].map(({ bytes, offset }) => {
        const json = text.decode(bytes, range, offset, report);
        const bounds = (isUtf8(bytes) && findLinesInBytes(bytes)?.slice()) || findLines(json);
        return { json, bounds, ...parsing, place: text.placeOf(range, offset) };
      });
    }
  },

  writing: writingLines(".json"),

  async recognizes(text) {
    const head = await text.head();
    return (isNamedAs(text.path, descriptor) && head.includes("{")) || looksLikeJson(head);
  },

  async sniff(file, context) {
    const { options } = context.source;
    const text = await TextFile.of(file, options.encoding);
    const { fields, shown } = await surveyJson(context);
    const typing = { decimal: fields?.decimal ?? ".", columns: shown };
    const cells = fields || options.tidy ? typingAsOptions(typing, options) : {};
    return { encoding: text.encoding, ...(await arrangementOf(text, options)), ...cells };
  },
};
