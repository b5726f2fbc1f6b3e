// Turns the paths that a user wrote into a list of files, by Hadoop's rules.
import { posix } from "node:path";
import { StorageError } from "./errors";
import type { FileStatus, FileSystem } from "./file-systems/file-system";
import { fileSystemOf } from "./file-systems/registry";
import type { Source } from "./specs";

const WILDCARD = /[*?[{]/;

const isVisible = ({ name }: FileStatus): boolean => !/^[_.]/.test(name);

export async function listInputFiles({ paths, recursive = false }: Source): Promise<FileStatus[]> {
  const groups: FileStatus[][] = [];
  for (const path of paths) {
    for (const match of await matchList(path)) groups.push(await filesOf(match, recursive));
  }
  return groups.flat();
}

/** A path that exists is taken literally, whatever commas or wildcards its name holds. */
async function matchList(list: string): Promise<FileStatus[]> {
  if (list === "") throw new StorageError("the path is empty");
  const fileSystem = fileSystemOf(list);
  const path = fileSystem.normalize(list);
  const literal = await fileSystem.stat(path);
  if (literal) return [literal];

  const parts = list.split(/,(?![^{]*\})/);
  if (parts.length > 1) return (await Promise.all(parts.map(matchList))).flat();

  const qualified = fileSystem.qualify(path);
  if (!WILDCARD.test(list)) {
    throw new StorageError(`Input path does not exist: ${qualified}${await suggest(fileSystem, path)}`);
  }
  const matches = await matchWildcard(fileSystem, path);
  if (matches.length === 0) throw new StorageError(`Input Pattern ${qualified} matches 0 files`);
  return matches;
}

async function matchWildcard(fileSystem: FileSystem, pattern: string): Promise<FileStatus[]> {
  const literal = await fileSystem.stat(pattern);
  if (literal || !WILDCARD.test(pattern)) return literal ? [literal] : [];

  const { default: picomatch } = await import("picomatch");
  const name = posix.basename(pattern);
  const matches = picomatch(name, { dot: true, noextglob: true, nonegate: true, literalBrackets: false, posix: true });
  const found: FileStatus[][] = [];
  for (const parent of await matchWildcard(fileSystem, posix.dirname(pattern))) {
    if (parent.kind !== "directory") continue;
    const entries = await fileSystem.list(parent.path);
    found.push(entries.filter((entry) => entry.name === name || (isVisible(entry) && matches(entry.name))));
  }
  return found.flat();
}

async function filesOf(match: FileStatus, recursive: boolean): Promise<FileStatus[]> {
  const fileSystem = fileSystemOf(match.path);
  if (match.kind === "file") return [match];
  if (match.kind === "other") throw new StorageError(`${fileSystem.qualify(match.path)} is not a regular file`);
  const groups: FileStatus[][] = [];
  for (const entry of (await fileSystem.list(match.path)).filter(isVisible)) {
    if (entry.kind === "directory" && !recursive) {
      const path = fileSystem.qualify(entry.path);
      throw new StorageError(`Path: ${path} is a directory; pass { recursive: true } to read what is inside it`);
    }
    groups.push(await filesOf(entry, recursive));
  }
  return groups.flat();
}

async function suggest(fileSystem: FileSystem, missing: string): Promise<string> {
  const parent = await fileSystem.stat(posix.dirname(missing));
  if (parent?.kind !== "directory") return "";
  const { closest, distance } = await import("fastest-levenshtein");
  const name = posix.basename(missing);
  const names = (await fileSystem.list(parent.path)).map((entry) => entry.name);
  const nearest = names.length > 0 ? closest(name, names) : "";
  return nearest && distance(name, nearest) <= Math.ceil(name.length / 4) ? ` (did you mean ${nearest}?)` : "";
}
