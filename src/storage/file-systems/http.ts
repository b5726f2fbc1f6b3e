// `http://` and `https://`: single files, read only.
import { posix } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BoundedMap } from "../portable/bounded-map";
import { skipping } from "../bytes";
import { changed, StorageError } from "../errors";
import { unlessStopped } from "../remote/access";
import { openRanges } from "../remote/ranges";
import { promptly, retrying } from "../remote/retries";
import { refusal, request, serverTime } from "../remote/web";
import type { InputFile } from "../portable/source";
import { spoolFrom } from "../listing/spool";
import type { RemoteFileSystem } from "./addresses";
import type { FileStatus } from "./file-system";

/** A login in the address becomes a header, which a redirect does not take to another site. */
function get(address: string, headers: Record<string, string>, signal: AbortSignal): Promise<Response> {
  const url = URL.parse(address);
  if (!url) throw new StorageError(`${address} is not a valid address`);
  const login = url.username && btoa(unescape(`${url.username}:${url.password}`));
  url.username = url.password = "";
  return request(url, { headers: { ...headers, ...(login && { authorization: `Basic ${login}` }) }, signal });
}

/** A weak tag does not promise the same bytes. A strong one does, whatever the date says. */
function identityOf({ headers, status }: Response): Omit<InputFile, "path"> {
  const length = status === 200 ? headers.get("content-length") : headers.get("content-range")?.split("/")[1];
  const tag = headers.get("etag");
  const version = tag && !tag.startsWith("W/") ? tag : undefined;
  return {
    size: (headers.get("content-encoding") ?? "identity") === "identity" ? Number(length ?? NaN) : NaN,
    modified: version ? 0 : Date.parse(headers.get("last-modified") ?? "") || 0,
    version,
  };
}

/** What has no stated length, or no way to tell that it has changed, is downloaded once, and read from the copy. */
function copyOf(path: string): Promise<InputFile> {
  const action = `read ${path}`;
  return spoolFrom(path, (keep) =>
    retrying(action, async (signal) => {
      const response = await get(path, {}, signal);
      if (response.status !== 200) throw refusal(action, response);
      const body = response.body?.values();
      async function* blocks(): AsyncGenerator<Uint8Array> {
        for (let next; body && !(next = await promptly(body.next())).done;) yield next.value;
      }
      return keep(blocks());
    }),
  );
}

/** Dates are in whole seconds, and a server may read its clock once for each header. */
const JUST_NOW = 2000;

/** It asks for the first byte, since a signed address allows no other method, and few servers say truly what they can do. */
function look(path: string): Promise<{ file: InputFile; isFresh: boolean }> {
  return retrying(`read ${path}`, async (signal) => {
    const response = await get(path, { range: "bytes=0-0" }, signal);
    await response.body?.cancel().catch(() => {});
    if (response.status === 416) return { file: { path, size: 0, modified: 0 }, isFresh: false };
    if (response.status === 404) throw new StorageError(`Input path does not exist: ${path}`);
    if (response.status !== 200 && response.status !== 206) throw refusal(`read ${path}`, response);
    const file = { path, ...identityOf(response), isSequential: response.status === 200 };
    return { file, isFresh: serverTime(response.headers) - file.modified <= JUST_NOW };
  });
}

/** Addresses whose `Last-Modified` has been found to be only the time of the answer. */
const undated = new BoundedMap<string, true>(1024);

/** A file that seems to have just been written is looked at again a second later. If its date has moved, it has none. */
async function lookForDate(path: string): Promise<InputFile> {
  const first = await look(path);
  if (!first.isFresh || Number.isNaN(first.file.size)) return first.file;
  if (undated.has(path)) return { ...first.file, modified: 0 };
  await unlessStopped(sleep(1100));
  const second = await look(path);
  if (!second.isFresh || second.file.modified === first.file.modified) return second.file;
  undated.set(path, true);
  return { ...second.file, modified: 0 };
}

async function stat(path: string): Promise<FileStatus> {
  const status = await lookForDate(path);
  const isSteady =
    status.size === 0 || (status.size > 0 && (!status.isSequential || status.version || status.modified));
  return { ...(isSteady ? status : await copyOf(path)), name: posix.basename(path), kind: "file" };
}

async function fetchRange(
  file: InputFile,
  start: number,
  end: number,
  signal: AbortSignal,
): Promise<AsyncIterable<Uint8Array>> {
  const response = await get(file.path, file.isSequential ? {} : { range: `bytes=${start}-${end - 1}` }, signal);
  if (response.status === 416) throw changed(file.path);
  if (!response.body || (response.status !== 200 && response.status !== 206)) {
    throw refusal(`read ${file.path}`, response);
  }
  const { size, modified, version } = identityOf(response);
  const looksSame = size === file.size && (file.modified === 0 || modified === file.modified);
  if (version !== file.version || (version === undefined && !looksSame)) throw changed(file.path);
  const first = response.status === 200 ? 0 : Number(/\d+/.exec(response.headers.get("content-range") ?? ""));
  if (!(first <= start) || Number.isNaN(size)) {
    throw new StorageError(`cannot read ${file.path}: the server sent other bytes than it was asked for`);
  }
  return skipping(response.body, start - first);
}

async function refuse(path: string): Promise<never> {
  throw new StorageError(`${path} can only be read, and is no directory`);
}

export const httpFileSystem: RemoteFileSystem = {
  stat,
  open: async (file, start, end) => openRanges(file, start, end, (...range) => fetchRange(file, ...range)),
  list: refuse,
  create: refuse,
  makeDirectory: refuse,
  delete: refuse,
  staging: ({ path }) => refuse(path),
};
