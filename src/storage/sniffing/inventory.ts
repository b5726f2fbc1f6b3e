// Sorts whatever is under a path into data sets, for checking.
import { posix } from "node:path";
import { codecByExtension } from "../codecs/registry";
import { Content } from "../content";
import { DamagedFile, NotAllowed, refused, StorageError } from "../errors";
import { fileSystemOf } from "../file-systems/registry";
import { FORMAT_NAMES, type FormatName, FORMATS, withoutLockFiles } from "../formats/descriptors";
import type { Heading } from "../formats/format";
import { formatNamed } from "../formats/registry";
import { TableFinder } from "../listing/folder-tables";
import { listInputFiles } from "../listing/input-paths";
import { withTypedFolders } from "../listing/partition-folders";
import type { Notice } from "../portable/problems/kinds";
import { type Problem, problemOf } from "../portable/problems/problem";
import type { InputFile } from "../portable/source";
import { TextFile } from "../text/text-file";
import { compressionsOf, formatOf } from "./sniff";

interface Identified {
  file: InputFile;
  format: FormatName;
  compressions: string[];
  encoding?: string;
  heading?: Heading;
  sheets?: string[];
}

export interface DataSet {
  format: FormatName;
  files: InputFile[];
  /** Of workbooks that have several. */
  sheet?: string;
  compressions: string[];
  encodings: string[];
  separators: string[];
}

/** What is not known to be damaged, but cannot be checked. `reason` is the message of the error that said so. */
export type Unchecked = { path: string } & ({ kind: "empty" | "binary" } | { kind: "refused"; reason: string });

export interface Inventory {
  sets: DataSet[];
  /** Files that cannot be read at all, and folders that were not finished. */
  problems: Problem[];
  unchecked: Unchecked[];
}

const isTextual = (format: FormatName): boolean => FORMATS[format].isText === true;

const extensionOf = (path: string): string => /\.(\w+)$/.exec(path)?.[1] ?? "";

const formatByExtension = (extension: string): FormatName | undefined =>
  FORMAT_NAMES.find((name) => FORMATS[name].extensions?.includes(extension.toLowerCase()));

/** Whether it is that of an archive, or of a format that is not text. */
function isBinaryExtension(extension: string): boolean {
  const format = formatByExtension(extension);
  return format ? !isTextual(format) : /^(zip|tar)$/i.test(extension);
}

/** A file of these kinds has at least a header. */
const cannotBeEmpty = (path: string): boolean =>
  isBinaryExtension(extensionOf(path)) || /\.(gz|bz2|xz|zst)$/i.test(path);

const withoutCodec = (name: string): string => (codecByExtension(name) ? name.replace(/\.\w+$/, "") : name);

/** What the files of one data set share: their name without its numbers and its codec. */
function familyOf({ path, table }: InputFile): string {
  if (table) return table.root;
  const plain = withoutCodec(posix.basename(path));
  return /^part-/.test(plain)
    ? `${posix.dirname(path).replace(/\/[^/]+=.*/, "")}/part${posix.extname(plain)}`
    : plain.replace(/\d+/g, "#");
}

async function identify(file: InputFile): Promise<Identified> {
  if (file.table) {
    return { file, format: file.table.format, compressions: await compressionsOf(file, file.table.format) };
  }
  const found = await formatOf(file, {});
  const { compression = "none" } = await Content.of(file);
  const extension = extensionOf(withoutCodec(file.path));
  const named = formatByExtension(extension);
  const isBinaryName = isBinaryExtension(extension);
  const misnamed = (content: string): DamagedFile =>
    refused(file.path, `is named as ${extension}, but holds ${content}`);
  // A text that is too damaged to show its format is checked as what its name says.
  const format = found === "text" && named && isTextual(named) ? named : found;
  if (format === "binary" && (named || isBinaryName)) throw misnamed("other binary data");
  const { sheetsOf, headingOf } = await formatNamed(format);
  if (!isTextual(format)) {
    return { file, format, compressions: await compressionsOf(file, format), sheets: await sheetsOf?.(file) };
  }
  if (isBinaryName) throw misnamed("none");
  const text = await TextFile.of(file);
  // Where a codec's extension is wrong, the reader reports that.
  const lacksItsCodec = compression === "none" && codecByExtension(file.path);
  if (named && !lacksItsCodec && /^\s*<(!doctype html|html)\b/i.test(await text.head())) throw misnamed("a web page");
  const heading = await headingOf?.(text);
  return { file, format, compressions: [compression], encoding: text.encoding, heading };
}

/** Headers that share half their names are meant to be the same. */
function areAlike(a: string[] = [], b: string[] = []): boolean {
  const shared = new Set(a).intersection(new Set(b)).size;
  return shared > 0 && shared * 2 >= Math.max(a.length, b.length);
}

function intoSets(all: Identified[]): Identified[][] {
  const sets: Identified[][] = [];
  const areHeaded: boolean[] = [];
  const families = Map.groupBy(all, ({ file, format }) => familyOf(file) + (isTextual(format) ? "" : format));
  for (const family of families.values()) {
    // A short or damaged file may not show its format, so the largest speaks for those named like it.
    const { format, heading } = family.reduce((a, b) => (b.file.size > a.file.size ? b : a));
    const members = family.map((member) => ({ ...member, format }));
    const kin = sets.findIndex(([first], at) => areHeaded[at] && areAlike(first.heading?.names, heading?.names));
    if (kin >= 0) sets[kin] = sets[kin].concat(members);
    else {
      sets.push(members);
      areHeaded.push(heading !== undefined);
    }
  }
  return sets;
}

/** Where workbooks have several sheets, those with one name are a data set. */
function bySheet(set: Identified[]): [sheet: string | undefined, members: Identified[]][] {
  if (set.every(({ sheets = [] }) => sheets.length <= 1)) return [[undefined, set]];
  const names = new Set(set.flatMap(({ sheets = [] }) => sheets));
  return [...names].map((name) => [name, set.filter(({ sheets }) => sheets?.includes(name))]);
}

async function unfinishedFolders(files: InputFile[], roots: Set<string>): Promise<string[]> {
  const parts = files.filter(
    ({ path, within, table }) => !within && !table && /\/part-([mr]-)?\d{5}[^/]*$/.test(path) && !roots.has(path),
  );
  const folders = new Set(parts.map(({ path }) => path.replace(/(\/[^/]+=[^/]*)*\/[^/]+$/, "")));
  const unfinished = [];
  for (const folder of folders) if (!(await fileSystemOf(folder).stat(`${folder}/_SUCCESS`))) unfinished.push(folder);
  return unfinished;
}

export async function takeInventory(paths: string[]): Promise<Inventory> {
  const problems: Problem[] = [];
  const unchecked: Unchecked[] = [];
  const note = (notice: Notice): void => void problems.push(problemOf(notice));
  async function guard<T>({ path }: { path: string }, look: () => Promise<T[]>): Promise<T[]> {
    return look().catch((error: unknown) => {
      if (!(error instanceof StorageError)) throw error;
      const damage = error instanceof DamagedFile ? error.damage : undefined;
      const reason = error.message;
      if (error instanceof NotAllowed || damage?.kind === "other-format" || damage?.kind === "foreign") {
        unchecked.push({ kind: "refused", path, reason });
      } else note(damage ? { kind: "damaged", path, damage } : { kind: "unreadable", path, reason });
      return [];
    });
  }
  const listed = new Map<string, InputFile>();
  for (const given of paths) {
    const before = problems.length + unchecked.length;
    const tables = new TableFinder(guard, note);
    const found = withTypedFolders(
      await listInputFiles([given], { recursive: true, partitioned: true, guard, tables }),
    );
    if (found.length === 0 && problems.length + unchecked.length === before) {
      unchecked.push({ kind: "empty", path: given });
    }
    for (const file of found) listed.set(file.path, file);
  }
  const files = withoutLockFiles([...listed.values()]);
  const identified: Identified[] = [];
  for (const file of files) {
    const { path } = file;
    if (file.size > 0) identified.push(...(await guard(file, async () => [await identify(file)])));
    else if (cannotBeEmpty(path)) {
      note({ kind: "damaged", path, damage: { kind: "cut-short", path, detail: "it is empty" } });
    } else if (!posix.basename(path).startsWith("part-")) unchecked.push({ kind: "empty", path });
  }
  for (const { file } of identified.filter(({ format }) => format === "binary")) {
    unchecked.push({ kind: "binary", path: file.path });
  }
  const roots = new Set(paths.map((given) => fileSystemOf(given).normalize(given)));
  for (const path of await unfinishedFolders(files, roots)) note({ kind: "unfinished", path });
  const families = intoSets(identified.filter(({ format }) => format !== "binary"));
  const sets = families.flatMap(bySheet).map(([sheet, set]) => ({
    format: set[0].format,
    sheet,
    files: set.map(({ file }) => file),
    compressions: [...new Set(set.flatMap(({ compressions }) => compressions))],
    encodings: [...new Set(set.flatMap(({ encoding }) => encoding ?? []))],
    separators: [...new Set(set.flatMap(({ heading }) => heading?.separator ?? []))],
  }));
  return { sets, problems, unchecked };
}
