// Finds the files that a table's log names, on a file system or in an archive. Each directory is listed once.
import { refused } from "../errors";
import { fileOf, parentOf } from "../file-systems/file-system";
import { fileSystemOf } from "../file-systems/registry";
import type { InputFile } from "../portable/source";
import { inParallel } from "../remote/parallel";

const LISTINGS_AT_ONCE = 16;

export interface Directories {
  /** By their paths. A directory that does not exist has none. */
  filesIn(directory: string): Promise<Map<string, InputFile>>;
  /** Lists the directories of these files, several at once. */
  prepare(paths: string[]): Promise<unknown>;
}

/** Only a store's root is normalized, since the path of an archive's entry may start with an address or a pipe's name. */
export function directoryOf(path: string): string {
  const above = path.slice(0, path.lastIndexOf("/"));
  return /^([^:/]+:(\/\/?[^/]*)?)?$/.test(above) ? parentOf(fileSystemOf(path), path) : above;
}

const byPath = (files: InputFile[] = []): Map<string, InputFile> => new Map(files.map((file) => [file.path, file]));

function remembering(list: (directory: string) => Promise<InputFile[] | undefined>): Directories {
  const listed = new Map<string, Map<string, InputFile>>();
  async function filesIn(directory: string): Promise<Map<string, InputFile>> {
    const files = listed.get(directory) ?? byPath(await list(directory));
    listed.set(directory, files);
    return files;
  }
  return { filesIn, prepare: (paths) => inParallel([...new Set(paths.map(directoryOf))], LISTINGS_AT_ONCE, filesIn) };
}

async function list(directory: string): Promise<InputFile[]> {
  const fileSystem = fileSystemOf(directory);
  const entries = await fileSystem.list(directory).catch(async (error: unknown) => {
    if ((await fileSystem.stat(directory))?.kind === "directory") throw error;
    return [];
  });
  return entries.filter(({ kind }) => kind === "file").map(fileOf);
}

export const directoriesOfStores = (): Directories => remembering(list);

export function directoriesAmong(entries: InputFile[]): Directories {
  const groups = Map.groupBy(entries, ({ path }) => directoryOf(path));
  return remembering(async (directory) => groups.get(directory));
}

export async function fileIn(directories: Directories, path: string): Promise<InputFile> {
  const file = (await directories.filesIn(directoryOf(path))).get(path);
  if (file) return file;
  throw refused(path, "is missing, though its table's log names it");
}
