import { confinement } from "../confinement";
import { StorageError } from "../errors";
import type { FileSystem } from "./file-system";
import { localFileSystem } from "./local";
import { samplesFileSystem } from "./samples";

const BY_SCHEME = new Map<string, FileSystem>([
  ["file", localFileSystem],
  ["samples", samplesFileSystem],
]);

/** Only `scheme://` names a file system, so that a colon may be part of a file's name. */
export function fileSystemOf(path: string): FileSystem {
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(path)?.[1].toLowerCase() ?? "file";
  if (confinement() && scheme !== "file" && scheme !== "samples")
    throw new StorageError(`${scheme}:// is not allowed under --restricted`);
  const fileSystem = BY_SCHEME.get(scheme);
  if (fileSystem) return fileSystem;
  throw new StorageError(`no file system for the scheme "${scheme}" in ${path}; copy the data to a local path`);
}
