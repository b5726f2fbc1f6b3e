// Whether a text is CSV, and the guesses about it as options.
import type { InputFile } from "../../portable/source";
import { typingAsOptions } from "../../portable/tables/column-typing";
import { guessHeader } from "../../portable/tables/table-start";
import { TextFile } from "../../text/text-file";
import { isNamedAs } from "../descriptor";
import type { PlanContext } from "../format";
import { csv, type CsvOptions } from "./descriptor";
import { shapeOf, surveyCsv } from "./survey";

export async function looksLikeCsv(text: TextFile, options: CsvOptions): Promise<boolean> {
  const { agreement, rows } = await shapeOf(text, { ...options, skipSpaces: false });
  if (isNamedAs(text.path, csv)) return true;
  // Prose has a space after its commas, and the milliseconds of a log's times have one before the message.
  const isProse =
    rows.every(({ cells }) => cells.slice(1).every((cell) => /^(\d{3})? \D/.test(cell))) &&
    !(
      rows.length > 3 &&
      agreement === 1 &&
      guessHeader(
        rows.map(({ cells }) => cells),
        {},
      ).header &&
      rows[0].cells.every((cell) => cell.length < 20)
    );
  const areTuples = rows.every(({ cells }) => cells[0].startsWith("(") && cells[cells.length - 1].endsWith(")"));
  return agreement >= 0.7 && rows.length > 1 && !isProse && !areTuples;
}

export async function sniffCsv(file: InputFile, context: PlanContext<CsvOptions>): Promise<CsvOptions> {
  const { options } = context.source;
  const { encoding } = await TextFile.of(file, options.encoding);
  const { typing, first: _, ...survey } = await surveyCsv(context);
  return { encoding, quote: options.quote ?? '"', ...survey, ...typingAsOptions(typing, options) };
}
