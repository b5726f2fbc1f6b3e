import { posix } from "node:path";
import { type FileStatus, type FileSystem, parentOf } from "../file-systems/file-system";

export const hasWildcard = (path: string): boolean => /[*?[{]/.test(path);

export const isVisible = (name: string): boolean => !/^[_.]/.test(name);

export async function matcherFor(patterns: string[]): Promise<(name: string) => boolean> {
  const { default: picomatch } = await import("picomatch");
  return picomatch(patterns, { dot: true, noextglob: true, nonegate: true, literalBrackets: false, posix: true });
}

async function everythingUnder(fileSystem: FileSystem, directory: FileStatus): Promise<FileStatus[]> {
  const groups = [[directory]];
  for (const entry of await fileSystem.list(directory.path)) {
    if (isVisible(entry.name)) {
      groups.push(entry.kind === "directory" ? await everythingUnder(fileSystem, entry) : [entry]);
    }
  }
  return groups.flat();
}

async function match(fileSystem: FileSystem, pattern: string): Promise<FileStatus[]> {
  const literal = await fileSystem.stat(pattern);
  if (literal || !hasWildcard(pattern)) return literal ? [literal] : [];

  const name = posix.basename(pattern);
  const above = parentOf(fileSystem, pattern);
  if (above === pattern) return [];
  const matches = await matcherFor([name]);
  const fits = (entry: FileStatus): boolean => entry.name === name || (isVisible(entry.name) && matches(entry.name));
  const fixedStart = /^[^*?[{\\]*/.exec(name)?.[0];
  const found: FileStatus[][] = [];
  for (const parent of await match(fileSystem, above)) {
    if (parent.kind !== "directory") continue;
    if (name === "**") found.push(await everythingUnder(fileSystem, parent));
    else found.push((await fileSystem.list(parent.path, fixedStart)).filter(fits));
  }
  return found.flat();
}

/** `**` stands for any number of directories. What a pattern with it matches is given as files, each once. */
export async function matchWildcard(fileSystem: FileSystem, pattern: string): Promise<FileStatus[]> {
  const [, before, choices, after] = /^(.*?)\{([^{}]*\/[^{}]*)\}(.*)$/s.exec(pattern) ?? [];
  if (choices) {
    return (
      await Array.fromAsync(choices.split(","), (choice) => matchWildcard(fileSystem, before + choice + after))
    ).flat();
  }
  if (!pattern.includes("/**")) return match(fileSystem, pattern);
  const files = new Map<string, FileStatus>();
  const entered = new Set<string>();
  for (const found of await match(fileSystem, pattern.replace(/\/\*\*(?=[^/*])/g, "/**/*"))) {
    if (entered.has(found.path)) continue;
    for (const each of found.kind === "directory" ? await everythingUnder(fileSystem, found) : [found]) {
      if (each.kind === "file") files.set(each.path, each);
      else entered.add(each.path);
    }
  }
  return [...files.keys()].sort().map((path) => files.get(path) as FileStatus);
}
