// Sorts whatever is under a path into data sets, for checking.
import { posix } from "node:path";
import { codecByExtension } from "./codecs/registry";
import { Content } from "./content";
import { DamagedFile, StorageError } from "./errors";
import { fileSystemOf } from "./file-systems/registry";
import { shapeOf } from "./formats/csv/survey";
import { headOf } from "./formats/json/format";
import { listInputFiles } from "./input-paths";
import type { Guess } from "./options";
import { formatOf } from "./sniff";
import type { InputFile, Problem } from "./specs";
import { withTypedFolders } from "./tables/folders";
import { TextFile } from "./text/text-file";

interface Identified {
  file: InputFile;
  format: Guess["format"];
  compression: string;
  encoding?: string;
  /** A CSV file's first row. */
  names?: string[];
  separator?: string;
}

export interface DataSet {
  format: Guess["format"];
  files: InputFile[];
  compressions: string[];
  encodings: string[];
  separators: string[];
}

export interface Inventory {
  sets: DataSet[];
  /** Files that cannot be read at all, and folders that were not finished. */
  problems: Problem[];
  /** Sound as far as anyone knows, but in no format that can be checked. */
  unchecked: string[];
}

const TEXTUAL = ["text", "csv", "json"];

const withoutCodec = (name: string): string => (codecByExtension(name) ? name.replace(/\.\w+$/, "") : name);

/** What the files of one data set share: their name without its numbers and its codec. */
function familyOf({ path }: InputFile): string {
  const plain = withoutCodec(posix.basename(path));
  return /^part-/.test(plain)
    ? `${posix.dirname(path).replace(/\/[^/]+=.*/, "")}/part${posix.extname(plain)}`
    : plain.replace(/\d+/g, "#");
}

async function identify(file: InputFile): Promise<Identified> {
  const found = await formatOf(file, {});
  const { compression = "none" } = await Content.of(file);
  const [, named] = /\.(parquet|avro|seq|zip|tar|[ct]sv|jsonl?|ndjson)$/i.exec(withoutCodec(file.path)) ?? [];
  const format = found === "text" && /json/i.test(named ?? "") ? "json" : found;
  const isBinaryName = /parquet|avro|seq|zip|tar/i.test(named ?? "");
  if (named && (format === "binary" || (isBinaryName && TEXTUAL.includes(format)))) {
    throw new DamagedFile(
      `${file.path} is named as ${named}, but holds ${format === "binary" ? "other binary data" : "none"}`,
    );
  }
  const text = TEXTUAL.includes(format) ? await TextFile.of(file) : undefined;
  const isMisnamed = compression === "none" && codecByExtension(file.path); // Which reading it reports.
  if (named && text && !isMisnamed && /^\s*<(!doctype html|html)\b/i.test(await headOf(text))) {
    throw new DamagedFile(`${file.path} is named as ${named}, but holds a web page`);
  }
  const shape = text && format === "csv" ? await shapeOf(text, {}) : undefined;
  return {
    file,
    format,
    compression,
    encoding: text?.encoding,
    names: shape?.rows[0]?.cells,
    separator: shape?.separator,
  };
}

/** Headers that share half their names are meant to be the same. */
function areAlike(a: string[] = [], b: string[] = []): boolean {
  const shared = new Set(a).intersection(new Set(b)).size;
  return shared > 0 && shared * 2 >= Math.max(a.length, b.length);
}

function intoSets(all: Identified[]): Identified[][] {
  const sets: Identified[][] = [];
  const families = Map.groupBy(all, ({ file, format }) => familyOf(file) + (TEXTUAL.includes(format) ? "" : format));
  for (const family of families.values()) {
    // A short or damaged file may not show its format, so the largest speaks for those named like it.
    const { format, names } = family.reduce((a, b) => (b.file.size > a.file.size ? b : a));
    const members = family.map((member) => ({ ...member, format }));
    const kin = sets.findIndex(([first]) => first.format === "csv" && areAlike(first.names, names));
    if (kin >= 0) sets[kin] = sets[kin].concat(members);
    else sets.push(members);
  }
  return sets;
}

async function unfinishedFolders(files: InputFile[], roots: Set<string>): Promise<string[]> {
  const parts = files.filter(
    ({ path, within }) => !within && /\/part-([mr]-)?\d{5}[^/]*$/.test(path) && !roots.has(path),
  );
  const folders = new Set(parts.map(({ path }) => path.replace(/(\/[^/]+=[^/]*)*\/[^/]+$/, "")));
  const unfinished = [];
  for (const folder of folders) if (!(await fileSystemOf(folder).stat(`${folder}/_SUCCESS`))) unfinished.push(folder);
  return unfinished;
}

export async function takeInventory(paths: string[]): Promise<Inventory> {
  const problems: Problem[] = [];
  const unchecked: string[] = [];
  const note = (kind: Problem["kind"], path: string, message: string): void =>
    void problems.push({ kind, subject: path, message, remedy: "", count: 1, path, start: 0, places: [] });
  async function guard<T>({ path }: InputFile, look: () => Promise<T[]>): Promise<T[]> {
    return look().catch((error: unknown) => {
      if (!(error instanceof StorageError)) throw error;
      if (error instanceof DamagedFile ? error.isOtherFormat : error.message.endsWith("--restricted")) {
        unchecked.push(error.message);
      } else note("damaged", path, error.message);
      return [];
    });
  }
  const listed = new Map<string, InputFile>();
  for (const given of paths) {
    const before = problems.length + unchecked.length;
    const found = withTypedFolders(await listInputFiles([given], { recursive: true, partitioned: true, guard }));
    if (found.length === 0 && problems.length + unchecked.length === before) unchecked.push(`${given} is empty`);
    for (const file of found) listed.set(file.path, file);
  }
  const files = [...listed.values()];
  const identified: Identified[] = [];
  for (const file of files) {
    if (file.size > 0) identified.push(...(await guard(file, async () => [await identify(file)])));
    else if (/\.(parquet|avro|zip|tar|seq|gz|bz2|xz|zst)$/i.test(file.path)) {
      note("damaged", file.path, `${file.path} is cut short: it is empty`);
    } else if (!posix.basename(file.path).startsWith("part-")) unchecked.push(`${file.path} is empty`);
  }
  for (const { file } of identified.filter(({ format }) => format === "binary")) {
    unchecked.push(`${file.path} is binary data`);
  }
  const roots = new Set(paths.map((given) => fileSystemOf(given).normalize(given)));
  for (const folder of await unfinishedFolders(files, roots)) {
    note(
      "unfinished",
      folder,
      `${folder} has part files but no _SUCCESS, so the job that wrote it may not have finished`,
    );
  }
  const sets = intoSets(identified.filter(({ format }) => format !== "binary")).map((set) => ({
    format: set[0].format,
    files: set.map(({ file }) => file),
    compressions: [...new Set(set.map(({ compression }) => compression))],
    encodings: [...new Set(set.flatMap(({ encoding }) => encoding ?? []))],
    separators: [...new Set(set.flatMap(({ separator }) => separator ?? []))],
  }));
  return { sets, problems, unchecked };
}
