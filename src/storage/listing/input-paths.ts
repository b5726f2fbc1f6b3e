// Turns the paths that a user wrote into a list of files, by Hadoop's rules.
import { posix } from "node:path";
import { entriesOf, hasArchiveName } from "../archives/entries";
import { StorageError, unsupported } from "../errors";
import { fileOf, type FileStatus, type FileSystem, parentOf } from "../file-systems/file-system";
import { fileSystemOf } from "../file-systems/registry";
import type { InputFile } from "../portable/source";
import { isStandardInput, spool } from "./spool";
import { hasWildcard, isVisible, matcherFor, matchWildcard } from "./wildcards";

export interface Listing {
  recursive?: boolean;
  /** Whether `key=value` folders are entered, and become columns. */
  partitioned?: boolean;
  /** Whether an archive is a file like any other. */
  keepsArchives?: boolean;
  /** Runs `look`, which reads the file. If the file is damaged and may be skipped, the result is an empty array. */
  guard<T>(file: { path: string }, look: () => Promise<T[]>): Promise<T[]>;
  /** Without it, a table that is a folder is listed like any other folder. */
  tables?: Tables;
}

/** Gives the files of a table that its log says count. An answer of `undefined` leaves the listing as it would be. */
export interface Tables {
  /** For a directory that may be a table's root. */
  at(directory: string, entries: FileStatus[]): Promise<InputFile[] | undefined>;
  /** For a file or a directory that may be inside a table. */
  around(match: FileStatus, isNamed: boolean): Promise<InputFile[] | undefined>;
  /** The wanted ones of an archive's entries, among which there may be tables. */
  among(entries: InputFile[], isWanted: (path: string) => boolean): Promise<InputFile[]>;
}

/** Up to this many named files are opened to see whether they are archives. Among more, the name has to say so. */
const MOST_SNIFFED = 16;

export async function listInputFiles(paths: string[], listing: Listing): Promise<InputFile[]> {
  const groups: InputFile[][] = [];
  for (const path of paths) groups.push(await filesOfList(path, listing, paths.length <= MOST_SNIFFED));
  return groups.flat();
}

/** A path that exists is taken literally, whatever commas or wildcards its name holds. */
async function filesOfList(list: string, listing: Listing, sniffs: boolean): Promise<InputFile[]> {
  if (list === "") throw new StorageError("the path is empty");
  if (isStandardInput(list)) return opened(await spool(list), listing, true);
  const addresses = list.split(/,(?=[a-z][a-z\d+.-]+:\/\/)/i);
  if (addresses.length > 1) return listInputFiles(addresses, listing);
  const fileSystem = fileSystemOf(list);
  const path = fileSystem.normalize(list);
  const literal = await fileSystem.stat(path);
  if (literal) return filesOfMatch(literal, true, listing, sniffs);

  const parts = list.split(/,(?![^{]*\})/);
  if (parts.length > 1) return listInputFiles(parts, listing);

  const groups: InputFile[][] = [];
  const matches = hasWildcard(list) ? await matchWildcard(fileSystem, path) : [];
  for (const match of matches) {
    groups.push(await filesOfMatch(match, false, listing, sniffs && matches.length <= MOST_SNIFFED));
  }
  if (matches.length > 0) return groups.flat();
  const entries = await matchInArchive(fileSystem, path, listing);
  if (entries) return entries;
  if (hasWildcard(list)) throw new StorageError(`Input Pattern ${fileSystem.qualify(path)} matches 0 files`);
  throw new StorageError(`Input path does not exist: ${fileSystem.qualify(path)}${await suggest(fileSystem, path)}`);
}

/** A table's log may name a file that would otherwise be hidden, as in the partition folder `_day=1`. */
async function chosenEntries(
  entries: InputFile[],
  isWanted: (path: string) => boolean,
  isShown: (path: string) => boolean,
  { tables }: Listing,
): Promise<InputFile[]> {
  const wanted = (await tables?.among(entries, isWanted)) ?? entries.filter(({ path }) => isWanted(path));
  return wanted.filter(({ path, table }) => table || isShown(path));
}

/** The file itself, or the entries of an archive. */
async function opened(file: InputFile, listing: Listing, sniffs: boolean): Promise<InputFile[]> {
  if (listing.keepsArchives || !(sniffs || hasArchiveName(file.path))) return [file];
  const isShown = (path: string): boolean =>
    path
      .slice(file.path.length + 1)
      .split("/")
      .every(isVisible);
  return listing.guard(file, async () => {
    const entries = await entriesOf(file);
    return entries ? chosenEntries(entries, () => true, isShown, listing) : [file];
  });
}

/** For a path that goes on into an archive, such as `logs.zip/2024/*.txt`. Nothing if no entry matches. */
async function matchInArchive(
  fileSystem: FileSystem,
  path: string,
  listing: Listing,
): Promise<InputFile[] | undefined> {
  let outer = path;
  let archive: FileStatus | undefined;
  while (!archive && parentOf(fileSystem, outer) !== outer) {
    outer = parentOf(fileSystem, outer);
    archive = await fileSystem.stat(outer);
  }
  if (archive?.kind !== "file") return undefined;
  const inner = path.slice(outer.length + 1);
  const matches = await matcherFor([inner, `${inner}/**`]);
  const nameOf = (entry: string): string => entry.slice(outer.length + 1);
  const isWanted = (entry: string): boolean => entry === path || matches(nameOf(entry));
  const isShown = (entry: string): boolean => entry === path || nameOf(entry).split("/").every(isVisible);
  const entries = (await entriesOf(fileOf(archive))) ?? [];
  if (!entries.some((entry) => isWanted(entry.path) && isShown(entry.path))) return undefined;
  return chosenEntries(entries, isWanted, isShown, listing);
}

/** `isNamed` says that the path was given in full, and not matched by a wildcard. */
async function filesOfMatch(
  match: FileStatus,
  isNamed: boolean,
  listing: Listing,
  sniffs: boolean,
): Promise<InputFile[]> {
  return (await listing.tables?.around(match, isNamed)) ?? filesOf(match, listing, sniffs);
}

async function filesOf(match: FileStatus, listing: Listing, sniffs: boolean): Promise<InputFile[]> {
  if (match.kind === "file") return opened(fileOf(match), listing, sniffs);
  if (match.kind === "other") return opened(await spool(match.path), listing, true);
  const fileSystem = fileSystemOf(match.path);
  const entries = await fileSystem.list(match.path);
  const ofTable = await listing.tables?.at(match.path, entries);
  if (ofTable) return ofTable;
  const groups: InputFile[][] = [];
  for (const entry of entries) {
    const column = listing.partitioned && entry.kind === "directory" ? /^([^.=][^=]*)=(.*)$/s.exec(entry.name) : null;
    if (!column && !isVisible(entry.name)) continue;
    const path = fileSystem.qualify(entry.path);
    if (entry.kind === "other") {
      const reason =
        "it is not a regular file, but a link to nothing, a device or a pipe, or has a name that is not UTF-8";
      await listing.guard(fileOf(entry), () => Promise.reject(unsupported(path, reason)));
      continue;
    }
    if (entry.kind === "directory" && !column && !listing.recursive) {
      throw new StorageError(
        `Path: ${path} is a directory; pass { recursive: true } to read what is inside it, or use **`,
      );
    }
    const files = await filesOf(entry, listing, false);
    groups.push(
      column ? files.map((file) => ({ ...file, constants: { [column[1]]: column[2], ...file.constants } })) : files,
    );
  }
  return groups.flat();
}

async function suggest(fileSystem: FileSystem, missing: string): Promise<string> {
  const parent = await fileSystem.stat(parentOf(fileSystem, missing));
  if (parent?.kind !== "directory") return "";
  const { closest, distance } = await import("fastest-levenshtein");
  const name = posix.basename(missing);
  const names = (await fileSystem.list(parent.path)).map((entry) => entry.name);
  const nearest = names.length > 0 ? closest(name, names) : "";
  const isNear = distance(name, nearest) <= Math.ceil(name.length / 4) || nearest.startsWith(`${name}.`);
  return nearest && isNear ? ` (did you mean ${nearest}?)` : "";
}
