import { NotAllowed } from "../errors";
import { remote } from "./addresses";
import { confinement } from "./confinement";
import type { FileSystem } from "./file-system";
import { localFileSystem } from "./local";
import { samplesFileSystem } from "./samples";

const BY_SCHEME: [schemes: RegExp, FileSystem][] = [
  [/^file$/, localFileSystem],
  [/^samples$/, samplesFileSystem],
  [/^s3[an]?$/, remote(async () => (await import("./s3/file-system")).s3FileSystem)],
  [/^s?webhdfs$/, remote(async () => (await import("./webhdfs/file-system")).webHdfsFileSystem)],
  [
    /^https?$/,
    remote(
      async () => (await import("./http")).httpFileSystem,
      (url) => url,
    ),
  ],
];

/** Hadoop's own client is asked about any other scheme. */
const HADOOP = remote(async () => (await import("./hadoop")).hadoopFileSystem);

/** The web has only single files. */
export const hasDirectories = (path: string): boolean => !/^https?:\/\//i.test(path);

/** Only `scheme://` names a file system, so that a colon may be part of a file's name. */
export function fileSystemOf(path: string): FileSystem {
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(path)?.[1].toLowerCase() ?? "file";
  if (confinement() && scheme !== "file" && scheme !== "samples") {
    throw new NotAllowed(`${scheme}:// is not allowed under --restricted`);
  }
  return BY_SCHEME.find(([schemes]) => schemes.test(scheme))?.[1] ?? HADOOP;
}
