// Which reader fits a path, and every guess that the reader would make, by the first file there.
import { Content } from "../content";
import { StorageError } from "../errors";
import { isNamedAs } from "../formats/descriptor";
import {
  FORMAT_NAMES,
  type FormatName,
  FORMATS,
  type Guess,
  isFormatName,
  withoutLockFiles,
} from "../formats/descriptors";
import { identify } from "../formats/documents";
import type { FolderTable } from "../formats/format";
import { checkFormatName, formatNamed } from "../formats/registry";
import { wrongFormat } from "../formats/signatures";
import { listSource } from "../input";
import { meetsTables } from "../listing/folder-tables";
import type { Compression, EncodingOptions } from "../portable/options";
import type { Notify } from "../portable/problems/kinds";
import type { InputFile, Source } from "../portable/source";
import { detectEncoding } from "../text/encodings";
import { HEAD, TextFile } from "../text/text-file";

const rankOf = (name: FormatName): number => FORMATS[name].sniffRank ?? 0;

const TEXT_CANDIDATES = FORMAT_NAMES.filter(rankOf).sort((a, b) => rankOf(a) - rankOf(b));

export async function formatOf(file: InputFile, options: EncodingOptions): Promise<FormatName> {
  const content = await Content.of(file);
  const head = await content.head(HEAD);
  const signature = await identify(content, head);
  if (signature?.format) return signature.format;
  if (signature) throw wrongFormat(file.path, "in a format that tshell reads", signature);
  if (!options.encoding && !(await detectEncoding(head))) return "binary";
  const text = await TextFile.of(file, options.encoding);
  for (const name of TEXT_CANDIDATES) if (await (await formatNamed(name)).recognizes?.(text, options)) return name;
  return "text";
}

/** How a file is compressed, from the outside in. What keeps it from being read is left for its reader to say. */
export async function compressionsOf(file: InputFile, format: FormatName): Promise<Compression[]> {
  const { compression = "none" } = await Content.of(file);
  const inner = await (await formatNamed(format)).compressionsIn?.(file).catch(() => []);
  const used = [...new Set<Compression>([compression, ...(inner ?? [])])].filter((name) => name !== "none");
  return used.length > 0 ? used : ["none"];
}

/** The guesses are the answer here, so they are not announced as well. */
async function guessesAbout(file: InputFile, source: Source): Promise<Partial<Guess> | undefined> {
  return (await formatNamed(file.table?.format ?? source.format)).sniff?.(file, await listSource(source, () => {}));
}

/** A table that is a folder has columns even if it has no file. */
async function guessAboutTables(tables: FolderTable[], file: InputFile | undefined, inDetail: boolean): Promise<Guess> {
  const [{ format }] = tables;
  if (!inDetail) return { format, compression: "none" };
  const [compression] = file ? await compressionsOf(file, format) : ["none" as const];
  const columns = new Set([...tables.flatMap((table) => table.columns), ...Object.keys(file?.constants ?? {})]);
  return { format, compression, columns: [...columns] };
}

/** Without `inDetail`, only the format and the outer compression. The source's own format is not looked at. */
export async function sniff(
  source: Source,
  given: string | undefined,
  inDetail: boolean,
  notify: Notify,
): Promise<Guess> {
  const findsTables = given === undefined || (isFormatName(given) && meetsTables(given));
  const { files, guard, tables = [] } = await listSource(source, notify, { partitioned: true, findsTables });
  if (tables.length > 0 && files.every(({ table }) => table)) {
    const guess = await guessAboutTables(tables, files[0], inDetail);
    return { ...guess, format: given ?? guess.format };
  }
  const candidates = withoutLockFiles(files);
  for (const file of candidates.filter(({ size }) => size > 0)) {
    const [guess] = await guard(file, async (): Promise<Guess[]> => {
      const format = given ?? (await formatOf(file, source.options));
      if (!inDetail) return [{ format, compression: (await Content.of(file)).compression ?? "none" }];
      const known = checkFormatName(format);
      const [compression] = await compressionsOf(file, known);
      return [{ format, compression, ...(await guessesAbout(file, { ...source, format: known, files: candidates })) }];
    });
    if (guess) return guess;
  }
  if (files.length === 0 && inDetail) throw new StorageError(`there is no file in ${source.paths.join(",")}`);
  // Empty files have only their names to go by. Those say which options may be passed.
  const named = TEXT_CANDIDATES.find((name) => files.some(({ path }) => isNamedAs(path, FORMATS[name])));
  return { format: given ?? named ?? "text", compression: "none" };
}
