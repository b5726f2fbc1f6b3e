// Which reader fits a path, and every guess that the reader would make, by the first file there.
import { codecNamed } from "./codecs/registry";
import { Content } from "./content";
import { StorageError } from "./errors";
import { shapeOf, surveyCsv } from "./formats/csv/survey";
import { guessLayout, headOf, isJson } from "./formats/json/format";
import { listSource, type Warn } from "./input";
import type { FormatOptions, Guess } from "./options";
import { signatureOf, wrongFormat } from "./signatures";
import type { InputFile, Source } from "./specs";
import { guessHeader } from "./formats/csv/columns";
import { detectEncoding } from "./text/encodings";
import { HEAD, TextFile } from "./text/text-file";

function looksLikeJson(head: string): boolean {
  const [first] = head.split(/[\r\n]/, 1);
  return (
    /^[[{]/.test(head) &&
    (isJson(first) ||
      /^(\[\s*)*(\{\s*("[^"\n]*"\s*:|\})|\[\s*($|\n))/.test(head) ||
      isJson(head) ||
      /^\[[\s[]*("|-?\d+\s*,)[^]{60000}/.test(head))
  );
}

async function formatOfText(text: TextFile, options: FormatOptions): Promise<Guess["format"]> {
  if (/\.(jsonl?|ndjson)(\.\w+)?$/i.test(text.path) && (await headOf(text)).includes("{")) return "json";
  if (looksLikeJson(await headOf(text))) return "json";
  const { agreement, rows } = await shapeOf(text, { ...options, skipSpaces: false });
  if (/\.[ct]sv(\.\w+)?$/i.test(text.path)) return "csv";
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
  return agreement >= 0.7 && rows.length > 1 && !isProse && !areTuples ? "csv" : "text";
}

export async function formatOf(file: InputFile, options: FormatOptions): Promise<Guess["format"]> {
  const head = await (await Content.of(file)).head(HEAD);
  const signature = signatureOf(head);
  if (signature?.format) return signature.format;
  if (signature) throw wrongFormat(file.path, "in a format that tshell reads", signature);
  if (!options.encoding && !(await detectEncoding(head))) return "binary";
  return formatOfText(await TextFile.of(file, options.encoding), options);
}

async function detailsOf(format: Guess["format"], file: InputFile, source: Source): Promise<Partial<Guess>> {
  const { options } = source;
  if (format === "parquet") {
    const { columnNames, metadataOf } = await import("./formats/parquet/format");
    return { columns: [...columnNames(await metadataOf(file)), ...Object.keys(file.constants ?? {})] };
  }
  if (format === "avro") {
    const { fieldNames, headerOf } = await import("./formats/avro/format");
    return { columns: [...fieldNames(await headerOf(file)), ...Object.keys(file.constants ?? {})] };
  }
  if (format === "sequence") {
    await using reader = await (await import("./formats/sequence/format")).openSequenceFile(file);
    const { keyClass, valueClass, codecClass } = await (await import("./formats/sequence/reader")).readHeader(reader);
    return { keyClass, valueClass, ...(codecClass && { compression: codecNamed(codecClass) }) };
  }
  if (format === "binary" || format === "objects") return {};
  const text = await TextFile.of(file, options.encoding);
  const { encoding } = text;
  if (format === "text") return { encoding };
  if (format === "json") return { encoding, layout: options.layout ?? guessLayout(await headOf(text), file.path) };
  const { columns, first: _, ...survey } = await surveyCsv(await listSource({ ...source, format }, () => {}));
  const [dates, ...others] = new Set(columns.flatMap((column) => column.dates ?? []));
  const types = Object.fromEntries(columns.map(({ name, type }) => [name, type]));
  return { encoding, quote: options.quote ?? '"', ...survey, ...(dates && others.length === 0 && { dates }), types };
}

/** Without `inDetail`, only the format and the compression. */
export async function sniff(
  source: Source,
  given: Guess["format"] | undefined,
  inDetail: boolean,
  warn: Warn,
): Promise<Guess> {
  const { files, guard } = await listSource({ ...source, format: "csv" }, warn);
  for (const file of files.filter(({ size }) => size > 0)) {
    const [guess] = await guard(file, async () => {
      const format = given ?? (await formatOf(file, source.options));
      const { compression = "none" } = await Content.of(file);
      return [{ format, compression, ...(inDetail && (await detailsOf(format, file, source))) } as Guess];
    });
    if (guess) return guess;
  }
  if (files.length === 0 && inDetail) throw new StorageError(`there is no file in ${source.paths.join(",")}`);
  return { format: given ?? "text", compression: "none" };
}
