// Whether a text is CSV, and the guesses about it as options.
import type { InputFile } from "../../portable/source";
import { TextFile } from "../../text/text-file";
import { isNamedAs } from "../descriptor";
import type { PlanContext } from "../format";
import { guessHeader } from "./columns";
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
      guessHeader(rows, {}).header &&
      rows[0].cells.every((cell) => cell.length < 20)
    );
  const areTuples = rows.every(({ cells }) => cells[0].startsWith("(") && cells[cells.length - 1].endsWith(")"));
  return agreement >= 0.7 && rows.length > 1 && !isProse && !areTuples;
}

export async function sniffCsv(file: InputFile, context: PlanContext<CsvOptions>): Promise<CsvOptions> {
  const { options } = context.source;
  const { encoding } = await TextFile.of(file, options.encoding);
  const { columns, first: _, ...survey } = await surveyCsv(context);
  const [dates, ...others] = new Set(columns.flatMap((column) => column.dates ?? []));
  const types = Object.fromEntries(columns.map(({ name, type }) => [name, type]));
  return { encoding, quote: options.quote ?? '"', ...survey, ...(dates && others.length === 0 && { dates }), types };
}
