// `s3://`, `s3a://` and `s3n://`. A directory is whatever keys start with, up to a slash.
import { posix } from "node:path";
import type { Readable } from "node:stream";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import { changed, StorageError } from "../../errors";
import { openRanges } from "../../remote/ranges";
import { retrying } from "../../remote/retries";
import type { InputFile } from "../../portable/source";
import { childOf, type RemoteFileSystem } from "../addresses";
import { byName, type FileStatus } from "../file-system";
import { locate } from "./bucket";
import { deleteKeys } from "./deleting";
import { head, keysUnder, pagesUnder, prefixOf, put } from "./objects";
import { callOnce, S3Error } from "./requests";
import { halfOverwritten, OVERWRITING, s3Staging } from "./staging";
import { abortUpload, beginUpload, completeUpload, fillUpload } from "./uploads";

const LONGEST_KEY = 1024;

const directoryAt = (path: string, name = posix.basename(path)): FileStatus => ({
  path,
  name,
  kind: "directory",
  size: 0,
  modified: 0,
});

/** A listing gives times to the millisecond and a header to the second. */
function fileAt(path: string, size = 0, time?: Date, tag?: string): FileStatus {
  const modified = Math.floor(Number(time ?? 0) / 1000) * 1000;
  const { blockSize } = locate(path).bucket;
  return { path, name: posix.basename(path), kind: "file", size, modified, version: tag, blockSize };
}

async function objectAt(path: string): Promise<FileStatus | undefined> {
  const { key } = locate(path);
  if (key === "" || key.endsWith("/")) return undefined;
  try {
    const { ContentLength, LastModified, ETag } = await head(path);
    return fileAt(path, ContentLength, LastModified, ETag);
  } catch (error) {
    if (!(error instanceof S3Error && error.status)) throw error;
    if (error.status === 404) return undefined;
    // An answer to HEAD has no body to say why. A policy may also allow only what is under the key.
    const cause = await retrying(`read ${path}`, async (signal) =>
      (await fetchRange({ path, size: 1, modified: 0 }, 0, 1, signal)).destroy(),
    ).then(
      () => error,
      (other) => other,
    );
    if (cause.code === "AccessDenied" && (await hasEntries(path).catch(() => false))) return undefined;
    throw cause;
  }
}

async function hasEntries(path: string): Promise<boolean> {
  for await (const { objects, prefixes } of pagesUnder(path, { MaxKeys: 2, Delimiter: "/" })) {
    if (objects.length + prefixes.length > 0) return true;
  }
  return locate(path).key === "";
}

async function stat(path: string): Promise<FileStatus | undefined> {
  if (Buffer.byteLength(locate(path).key) >= LONGEST_KEY) return undefined;
  const object = await objectAt(path);
  // Some tools mark a directory with an empty object of its name.
  return !object?.size && (await hasEntries(path).catch((error) => (object ? false : Promise.reject(error))))
    ? directoryAt(path)
    : object;
}

async function entriesOf(directory: string, start: string): Promise<FileStatus[]> {
  const { length } = prefixOf(locate(directory).key);
  const pages = await Array.fromAsync(pagesUnder(directory, { Delimiter: "/" }, start));
  const entries = new Map<string, FileStatus>();
  for (const { Key, Size, LastModified, ETag } of pages.flatMap((page) => page.objects)) {
    const name = Key.slice(length);
    if (name !== "" && !/(\/|_\$folder\$)$/.test(name)) {
      entries.set(name, fileAt(childOf(directory, name), Size, LastModified, ETag));
    }
  }
  for (const prefix of pages.flatMap((page) => page.prefixes)) {
    const name = prefix.slice(length, -1);
    if (name === "" && prefix.length > length) {
      throw new StorageError(`cannot list ${directory}: it has keys with two slashes in a row`);
    }
    if (name !== "") {
      entries.set(entries.get(name)?.size ? `${name}/` : name, directoryAt(childOf(directory, name), name));
    }
  }
  return [...entries.values()].sort(byName);
}

async function list(directory: string, start = ""): Promise<FileStatus[]> {
  const prefix = locate(directory).bucket.isDirectoryBucket ? "" : start;
  // A listing by prefix would miss the mark of an unfinished overwrite, so that is asked for by name.
  const [entries, mark] = await Promise.all([
    entriesOf(directory, prefix),
    prefix !== "" && head(childOf(directory, OVERWRITING)).catch(() => false),
  ]);
  if (mark || entries.some(({ name }) => name === OVERWRITING)) throw halfOverwritten(directory);
  return entries;
}

async function fetchRange(
  { path, version }: InputFile,
  start: number,
  end: number,
  signal: AbortSignal,
): Promise<Readable> {
  const { bucket, key: Key } = locate(path);
  const query = { ...bucket.named, Key, Range: `bytes=${start}-${end - 1}`, IfMatch: version };
  const { Body, ETag, ContentRange } = await callOnce("read", path, signal, (client, how) =>
    client.send(new GetObjectCommand(query), how),
  ).catch((error: unknown) => {
    const hasGone =
      error instanceof S3Error && (error.status === 412 || error.status === 416 || error.code === "NoSuchKey");
    throw hasGone && version ? changed(path) : error;
  });
  const body = (Body as Readable).on("error", () => {});
  if (version && ETag && ETag.replaceAll('"', "") !== version.replaceAll('"', "")) throw changed(path);
  if (start > 0 && !ContentRange?.startsWith(`bytes ${start}-`)) {
    throw new StorageError(`cannot read ${path}: the store does not serve ranges`);
  }
  return body;
}

export const s3FileSystem: RemoteFileSystem = {
  stat,
  list,
  open: async (file, start, end) => openRanges(file, start, end, (...range) => fetchRange(file, ...range)),

  async create(path) {
    const upload = await beginUpload(path);
    const { write, finish } = fillUpload(upload);
    return { write, close: () => finish().then(() => completeUpload(upload)), abandon: () => abortUpload(upload) };
  },

  makeDirectory: (path) => put(`${path}/`, ""),
  delete: async (path) => deleteKeys(path, [...(await keysUnder(path)).reverse(), locate(path).key]),

  async staging(output) {
    if (locate(output.path).key === "") {
      throw new StorageError(`${output.path} is a whole bucket; save to a directory in it`);
    }
    return s3Staging(output, async (path) => (await objectAt(path)) !== undefined);
  },
};
