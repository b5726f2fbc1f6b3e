// Tables that are folders, where a log says which files count. Listed like any other folder, one gives deleted rows.
import { posix } from "node:path";
import { foreign, Outage, StorageError } from "../errors";
import { childOf } from "../file-systems/addresses";
import type { FileStatus } from "../file-systems/file-system";
import { fileSystemOf, hasDirectories } from "../file-systems/registry";
import { isNamedAs } from "../formats/descriptor";
import { FORMAT_NAMES, type FormatName, FORMATS } from "../formats/descriptors";
import type { FolderTable, Format } from "../formats/format";
import { formatNamed } from "../formats/registry";
import type { Notify } from "../portable/problems/kinds";
import { firstWhere } from "../portable/bisection";
import { withoutSecrets } from "../portable/secrets";
import type { InputFile } from "../portable/source";
import { type Directories, directoriesAmong, directoriesOfStores, directoryOf, fileIn } from "./directories";
import type { Listing, Tables } from "./input-paths";

interface Kind {
  /** Such as "a Delta table". */
  what: string;
  /** A directory that the table's root has. */
  marker: string;
  /** Where other folders have such a directory too: the name of a file in it. */
  holding?: RegExp;
  /** The names of its data files, where those are its own. Its partitions may then have any names. */
  dataName?: RegExp;
  /** It is left out for a table that tshell can only name. */
  format?: FormatName;
}

/** A Delta table may have Iceberg's or Hudi's metadata as well, so tshell's own formats come first. */
const KINDS: Kind[] = [
  ...FORMAT_NAMES.flatMap((format) => {
    const { label, folder } = FORMATS[format];
    return folder ? [{ what: `a ${label} table`, marker: folder.marker, format }] : [];
  }),
  { what: "a Hudi table", marker: ".hoodie", dataName: /_\d+-\d+-\d+_\d{14,17}\.parquet$/ },
  { what: "an Iceberg table", marker: "metadata", holding: /\.metadata\.json(\.gz)?$/ },
];

/** The directories that writers make inside a table: partitions, random prefixes, and Iceberg's `data`. */
const INNER_NAME = /=|^[A-Za-z0-9]{2}$|^data$/;

interface Root {
  path: string;
  kind: Kind;
}

/** Whether the format is a folder, or is what one keeps its data in. */
export const meetsTables = (format: FormatName): boolean =>
  FORMAT_NAMES.some((name) => FORMATS[name].folder && [name, FORMATS[name].folder.holds].includes(format));

const isNamedAsData = (path: string): boolean =>
  FORMAT_NAMES.some((name) => meetsTables(name) && isNamedAs(path, FORMATS[name]));

const isNamedAsOther = (path: string): boolean =>
  FORMAT_NAMES.some((name) => !meetsTables(name) && isNamedAs(path, FORMATS[name]));

/** Serves one listing. */
export class TableFinder implements Tables {
  /** The tables that have been read, also those without a file. */
  readonly found: FolderTable[] = [];
  readonly #guard: Listing["guard"];
  readonly #notify: Notify;
  readonly #stores = directoriesOfStores();
  readonly #kinds = new Map<string, Kind | undefined>();
  readonly #tables = new Map<string, FolderTable | undefined>();
  readonly #matched = new Map<string, Map<string, InputFile>>();
  readonly #told = new Set<string>();

  constructor(guard: Listing["guard"], notify: Notify) {
    this.#guard = guard;
    this.#notify = notify;
  }

  async at(path: string, entries: FileStatus[]): Promise<InputFile[] | undefined> {
    const has = (name: string): boolean => entries.some((entry) => entry.name === name && entry.kind === "directory");
    const kind = await kindAt(path, has, this.#stores);
    if (kind) return this.#filesOf({ path, kind }, "");
    const telling = entries.find((entry) => hasDataName(entry.path));
    const root = telling && (await this.#rootFrom(path, true));
    if (root && !root.kind.format) this.#tell(root, path, true);
    return undefined;
  }

  async around({ path, kind }: FileStatus, isNamed: boolean): Promise<InputFile[] | undefined> {
    const isFile = kind === "file";
    const mayBeInside = isFile ? isNamedAsData(path) || !(isNamed || isNamedAsOther(path)) : isInner(path);
    const root =
      mayBeInside && hasDirectories(path) ? await this.#rootFrom(directoryOf(path), hasDataName(path)) : undefined;
    if (!root) return undefined;
    const isPlain = !root.kind.format || (isFile && isNamed);
    this.#tell(root, path, isPlain);
    if (isPlain) return undefined;
    if (!isFile) return this.#filesOf(root, `${path}/`);
    // A wildcard cannot match a file that is missing, so the whole directory is compared with the log.
    const directory = directoryOf(path);
    if (!this.#matched.has(directory)) {
      const files = await this.#filesOf(root, childOf(directory, ""), (each) => directoryOf(each) === directory);
      this.#matched.set(directory, new Map(files.map((file) => [file.path, file])));
    }
    const file = this.#matched.get(directory)?.get(path);
    return file ? [file] : [];
  }

  async among(entries: InputFile[], isWanted: (path: string) => boolean): Promise<InputFile[]> {
    const directories = directoriesAmong(entries);
    const markers = new Set(entries.map(({ path }) => directoryOf(path)));
    let files = entries.filter(({ path }) => isWanted(path));
    for (const path of new Set([...markers].map(directoryOf))) {
      const kind = await kindAt(path, (name) => markers.has(childOf(path, name)), directories);
      const isInside = (file: InputFile): boolean => !file.table && file.path.startsWith(`${path}/`);
      if (!kind || !files.some(isInside)) continue;
      const own = await this.#filesOf({ path, kind }, "", isWanted, directories);
      files = files.filter((file) => !isInside(file)).concat(own);
    }
    return files;
  }

  /** For the reader of a format that is a folder: the `files` that the `paths` gave have to be those of such tables. */
  expectOnly(format: FormatName, paths: string[], files: InputFile[]): void {
    const { label, folder } = FORMATS[format];
    const stray = files.find(({ table }) => !table);
    if (!folder || (!stray && this.#tables.size > 0)) return;
    const what = stray && paths.length > 1 ? `${stray.path} is not in` : `${withoutSecrets(paths[0])} is not`;
    throw new StorageError(
      `${what} a ${label} table, which is a folder with ${folder.marker} in it; sc.load picks a reader from the content`,
    );
  }

  #tell({ path: root, kind: { what } }: Root, path: string, isPlain: boolean): void {
    if (!this.#told.has(root + isPlain)) {
      this.#notify({ kind: isPlain ? "log-ignored" : "log-followed", path, root, what });
    }
    this.#told.add(root + isPlain);
  }

  /** The table whose root is this directory, or is above it by way of directories that writers make, or of any. */
  async #rootFrom(path: string, climbsAny: boolean): Promise<Root | undefined> {
    if (!this.#kinds.has(path)) this.#kinds.set(path, await probe(path, this.#stores));
    const kind = this.#kinds.get(path);
    if (kind) return { path, kind };
    const above = directoryOf(path);
    return (climbsAny || isInner(path)) && above !== path ? this.#rootFrom(above, climbsAny) : undefined;
  }

  /** Those of the table's files that count, and whose paths have this `start`. */
  async #filesOf(
    root: Root,
    start: string,
    isWanted = (_path: string): boolean => true,
    directories = this.#stores,
  ): Promise<InputFile[]> {
    if (!this.#tables.has(root.path)) {
      const [table] = await this.#guard(root, async () => [await open(root, directories, this.#notify)]);
      this.#tables.set(root.path, table);
      if (table) this.found.push(table);
    }
    const table = this.#tables.get(root.path);
    if (!table) return [];
    const paths = startingWith(table.paths, start).filter(isWanted);
    await directories.prepare(paths);
    const files: InputFile[] = [];
    for (const path of paths) {
      files.push(...(await this.#guard({ path }, async () => [await table.complete(await fileIn(directories, path))])));
    }
    return files;
  }
}

/** A wildcard may ask this for each of thousands of partitions. */
function startingWith(sorted: string[], start: string): string[] {
  const from = firstWhere(sorted.length, (at) => sorted[at] >= start);
  return sorted.slice(
    from,
    firstWhere(sorted.length, (at) => at >= from && !sorted[at].startsWith(start)),
  );
}

const hasDataName = (path: string): boolean => KINDS.some(({ dataName }) => dataName?.test(path));

const isInner = (directory: string): boolean => INNER_NAME.test(posix.basename(directory));

async function kindAt(
  path: string,
  hasDirectory: (name: string) => boolean,
  directories: Directories,
): Promise<Kind | undefined> {
  for (const kind of KINDS.filter(({ marker }) => hasDirectory(marker))) {
    const { marker, holding } = kind;
    if (!holding) return kind;
    if ((await directories.filesIn(childOf(path, marker))).keys().some((each) => holding.test(each))) return kind;
  }
  return undefined;
}

/** For a directory that the user did not name. It may be large, so it is not listed, and it may be out of reach. */
async function probe(path: string, directories: Directories): Promise<Kind | undefined> {
  const isThere = async (name: string): Promise<boolean> => {
    try {
      return (await fileSystemOf(path).stat(childOf(path, name)))?.kind === "directory";
    } catch (error) {
      if (error instanceof StorageError && !(error instanceof Outage)) return false;
      throw error;
    }
  };
  const markers = await Promise.all(KINDS.map(async ({ marker }) => ((await isThere(marker)) ? marker : undefined)));
  return kindAt(path, (name) => markers.includes(name), directories);
}

async function open({ path, kind }: Root, directories: Directories, notify: Notify): Promise<FolderTable> {
  if (!kind.format) {
    const remedy = "its data files may hold deleted rows, so export it as Parquet or Delta";
    throw foreign(path, `${kind.what}, which tshell cannot read; ${remedy}`);
  }
  return ((await formatNamed(kind.format)) as Required<Format>).openTable(path, directories, notify);
}
