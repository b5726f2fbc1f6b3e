// `webhdfs://` and `swebhdfs://`: HDFS's REST interface, on a NameNode or an HttpFS gateway.
import { posix } from "node:path";
import { changed, StorageError } from "../../errors";
import { openRanges } from "../../remote/ranges";
import { Refusal } from "../../remote/web";
import type { InputFile } from "../../portable/source";
import { childOf, partsOf, type RemoteFileSystem } from "../addresses";
import { byName, type FileStatus } from "../file-system";
import { stagingByRename } from "../renaming";
import { ask, Missing, type Query, toNameNode } from "./name-node";
import { createFile } from "./writing";

interface Entry {
  pathSuffix: string;
  type: "FILE" | "DIRECTORY" | "SYMLINK";
  length: number;
  modificationTime: number;
  blockSize: number;
  fileId?: number;
}

interface Entries {
  FileStatuses: { FileStatus: Entry[] };
}

function statusOf(path: string, { type, length, modificationTime, blockSize, fileId }: Entry): FileStatus {
  const kind = type === "FILE" ? "file" : type === "DIRECTORY" ? "directory" : "other";
  const version = `${fileId} ${modificationTime} ${length}`;
  return {
    path,
    name: posix.basename(path),
    kind,
    size: length,
    modified: modificationTime,
    blockSize,
    version,
    mayChange: true,
  };
}

async function stat(path: string): Promise<FileStatus | undefined> {
  try {
    return statusOf(
      path,
      (await ask<{ FileStatus: Entry }>(`read ${path}`, "GET", path, { op: "GETFILESTATUS" })).FileStatus,
    );
  } catch (error) {
    // A path that goes on below a file is refused in other words.
    if (error instanceof Missing || /is not a directory|Invalid path name/.test((error as Error).message)) {
      return undefined;
    }
    throw error;
  }
}

async function listInPages(directory: string): Promise<Entry[]> {
  type Page = { DirectoryListing: { partialListing: Entries; remainingEntries: number } };
  const entries: Entry[] = [];
  for (let remaining = 1; remaining > 0;) {
    const query = { op: "LISTSTATUS_BATCH", startafter: entries.at(-1)?.pathSuffix };
    const { partialListing, remainingEntries } = (await ask<Page>(`list ${directory}`, "GET", directory, query))
      .DirectoryListing;
    for (const entry of partialListing.FileStatuses.FileStatus) entries.push(entry);
    if (remainingEntries > 0 && entries.at(-1)?.pathSuffix === query.startafter) {
      throw new StorageError(`cannot list ${directory}: the server gives the same page again`);
    }
    remaining = remainingEntries;
  }
  return entries;
}

/** The statuses with which servers turn down an operation that they do not have. */
const UNKNOWN_OPERATION = [400, 405, 501];

/** Older NameNodes and some gateways list a directory only in one answer. */
async function list(directory: string): Promise<FileStatus[]> {
  const entries = await listInPages(directory).catch(async (error: unknown) => {
    if (!(error instanceof Refusal && UNKNOWN_OPERATION.includes(error.status))) throw error;
    return (await ask<Entries>(`list ${directory}`, "GET", directory, { op: "LISTSTATUS" })).FileStatuses.FileStatus;
  });
  return entries.map((entry) => statusOf(childOf(directory, entry.pathSuffix), entry)).sort(byName);
}

async function fetchRange(
  { path, version }: InputFile,
  start: number,
  end: number,
  signal: AbortSignal,
): Promise<AsyncIterable<Uint8Array>> {
  if (version !== undefined && (await stat(path))?.version !== version) throw changed(path);
  const query = { op: "OPEN", offset: start, length: end - start };
  return (await toNameNode(`read ${path}`, path, query, { signal })).body as AsyncIterable<Uint8Array>;
}

async function change(action: string, method: string, path: string, query: Query): Promise<boolean> {
  return (await ask<{ boolean: boolean }>(action, method, path, query)).boolean;
}

async function rename(from: string, to: string): Promise<void> {
  const action = `rename ${from} to ${to}`;
  if (await change(action, "PUT", from, { op: "RENAME", destination: partsOf(to).path })) return;
  // An attempt whose answer was lost may have done it.
  if ((await stat(from)) || !(await stat(to))) throw new StorageError(`cannot ${action}: the server declines`);
}

export const webHdfsFileSystem: RemoteFileSystem = {
  stat,
  list,
  create: async (path) => createFile(path, async () => (await stat(path))?.size),
  open: async (file, start, end) => openRanges(file, start, end, (...range) => fetchRange(file, ...range)),
  makeDirectory: async (path) => void (await change(`make the directory ${path}`, "PUT", path, { op: "MKDIRS" })),
  delete: async (path) => void (await change(`delete ${path}`, "DELETE", path, { op: "DELETE", recursive: true })),
  staging: async (output) => stagingByRename(webHdfsFileSystem, rename, output),
};
