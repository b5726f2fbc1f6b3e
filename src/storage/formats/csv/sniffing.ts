// Whether a text is CSV, and the guesses about it as options.
import { isDeepStrictEqual } from "node:util";
import type { InputFile } from "../../portable/source";
import { typingAsOptions } from "../../portable/tables/column-typing";
import { countLineEnds } from "../../portable/tables/lines";
import { commentMarkOf } from "../../portable/tables/preamble";
import { rangeOf } from "../../splits";
import { TextFile } from "../../text/text-file";
import { isNamedAs } from "../descriptor";
import type { PlanContext } from "../format";
import { csv, type CsvOptions } from "./descriptor";
import { type MarkedBlock, readToFooter } from "./footer";
import { outlineOf, type Shape, shapeOf } from "./shape";
import { type Sampled, surveyCsv } from "./survey";

/** A time with a comma before its milliseconds, and a message after them. */
const LOG_LINE = /^[^,]{0,60}\d\d:\d\d:\d\d,\d{3}(?:\d{3})?[^\d,.\r\n]/;

/** Whether much of a text would be dropped as a title, for a few lines that have only a separator to make them a table. */
function isTextAroundList({ rows, table, tableRows }: Shape): boolean {
  const titles = rows.slice(0, table.start).filter(({ cells }) => cells.length > 0 && !commentMarkOf(cells[0])).length;
  return !table.isEvident && titles > 1 && titles * 2 >= tableRows.length;
}

export async function looksLikeCsv(text: TextFile, options: CsvOptions): Promise<boolean> {
  const shape = await shapeOf(text, { ...options, skipSpaces: false });
  const { agreement, tableRows: rows, table, dialect } = shape;
  if (isNamedAs(text.path, csv)) return true;
  if (agreement < 0.7 || rows.length < 2 || table.start > 20 + rows.length) return false;
  // Spaces and the like part the words of any text, so the name or the user has to say that this is a table.
  if (options.separator === undefined && /^(?:[ #~^]|::)$/.test(dialect.separator)) return false;
  const isLog =
    dialect.separator === "," &&
    rows.filter(({ written }) => LOG_LINE.test(written)).length > rows.length / 2 &&
    !(table.headerRows > 0 && table.isEvident && !table.isDoubtful);
  // Prose has a space after its commas.
  const isProse =
    rows.every(({ cells }) => cells.slice(1).every((cell) => /^ \D/.test(cell))) &&
    !(rows.length > 3 && agreement === 1 && table.headerRows > 0 && rows[0].cells.every((cell) => cell.length < 20));
  const areTuples = rows.every(({ cells }) => cells[0].startsWith("(") && cells[cells.length - 1].endsWith(")"));
  return !isLog && !isProse && !areTuples && !isTextAroundList(shape);
}

/** The footer is looked for in this many of a file's last bytes. */
const TAIL = 256 * 1024;

/** The lines of the footer that `tidy` leaves out. Nothing where a large file would have to be read through for that. */
async function footerLines({ text, shape }: Sampled): Promise<number | undefined> {
  const { file, canSeek } = text.content;
  if (!canSeek && !shape.head.isWhole) return undefined;
  const { dataLine, profile } = outlineOf(shape);
  // Subtotals are told from data by the rows after them, the footer among those.
  if (profile.labelled === "totals") return undefined;
  const range = rangeOf(file, shape.head.isWhole ? 0 : Math.max(0, file.size - TAIL));
  const groups = await Array.fromAsync(
    readToFooter({ text, dialect: shape.dialect, skip: dataLine }, range, profile, () => {}),
  );
  const footer: MarkedBlock[] = groups.flat().filter(({ aside }) => aside);
  const isFilled = ({ aside }: MarkedBlock): boolean => aside !== "empty";
  // Comments between a footer's rows are lines too, and are not among these blocks.
  if (!footer.some(isFilled) || shape.dialect.comment) return undefined;
  const lines = footer.slice(footer.findIndex(isFilled)).map(({ rows }) => rows);
  return countLineEnds(lines.join("").replace(/[\0- ]+$/, "")) + 1;
}

/** Names that are not just one row's, and a row of units, are stated by skipping the header and giving the names. */
function optionsOf({ shape }: Sampled, { header, tidy }: CsvOptions): CsvOptions {
  const { table, dialect, notices } = shape;
  const { skipLines, unitsLine, dataLine, units } = outlineOf(shape);
  const skipsUnits = tidy && units.length > 0;
  const start =
    skipsUnits || table.headerRows > 1 || table.hasRowNames || notices.some(({ kind }) => kind === "missing-header")
      ? { header: table.names, skipLines: skipsUnits ? dataLine : unitsLine }
      : { header: header ?? table.headerRows > 0, skipLines };
  return { ...dialect, ...start };
}

export async function sniffCsv(file: InputFile, context: PlanContext<CsvOptions>): Promise<CsvOptions> {
  const { options } = context.source;
  const { encoding } = await TextFile.of(file, options.encoding);
  const [{ typing, escape }, sampled] = await surveyCsv(context);
  const plain = { separator: ",", quote: '"', escape: '"', skipSpaces: false, header: true, skipLines: 0, ...options };
  const [first = plain, ...others] = sampled.map((each) => optionsOf(each, options));
  // An option holds for every file, so one in which the files differ is left to be guessed for each.
  const differs = (name: keyof CsvOptions): boolean =>
    name !== "escape" && others.some((other) => !isDeepStrictEqual(other[name], first[name]));
  const startDiffers = differs("header") || (Array.isArray(first.header) && differs("skipLines"));
  const shared = Object.entries({ ...first, ...(escape === "\\" && { escape }) }).filter(
    ([name, value]) =>
      value !== undefined && !differs(name as keyof CsvOptions) && !(startDiffers && /^(header|skipLines)$/.test(name)),
  );
  const isOneFile = context.files.length === 1 && sampled.length === 1;
  const skipFooter = options.skipFooter ?? (options.tidy && isOneFile ? await footerLines(sampled[0]) : undefined);
  return {
    encoding,
    ...Object.fromEntries(shared),
    ...(skipFooter !== undefined && { skipFooter }),
    ...typingAsOptions(typing, options),
  };
}
