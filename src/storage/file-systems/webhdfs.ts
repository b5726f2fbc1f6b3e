// `webhdfs://` and `swebhdfs://`: HDFS's REST interface, on a NameNode or an HttpFS gateway.
import { userInfo } from "node:os";
import { posix } from "node:path";
import { changed, StorageError } from "../errors";
import { access, numberIn } from "../remote/access";
import { inPieces } from "../remote/pieces";
import { openRanges } from "../remote/ranges";
import { promptly, retrying } from "../remote/retries";
import { refusal, request, upload } from "../remote/web";
import type { InputFile } from "../portable/source";
import { childOf, partsOf, type RemoteFileSystem } from "./addresses";
import { byName, type FileStatus, type NewFile } from "./file-system";
import { stagingByRename } from "./renaming";

interface Entry {
  pathSuffix: string;
  type: "FILE" | "DIRECTORY" | "SYMLINK";
  length: number;
  modificationTime: number;
  blockSize: number;
  fileId?: number;
}

type Query = Record<string, string | number | boolean | undefined>;

const PIECE = 16 * 2 ** 20;

function urlOf(address: string, query: Query): URL {
  const { scheme, authority, path } = partsOf(address);
  const [protocol, usualPort] = scheme === "swebhdfs" ? ["https", 9871] : ["http", 9870];
  const origin = `${protocol}://${authority}${/:\d+$/.test(authority) ? "" : `:${usualPort}`}`;
  const url = URL.parse(`${origin}/webhdfs/v1${path.split("/").map(encodeURIComponent).join("/")}`);
  if (!url || !authority || url.password) {
    throw new StorageError(`${address} is not of the form ${scheme}://HOST:PORT/PATH`);
  }
  const delegation = access.settings.spark["spark.tshell.webhdfs.token"];
  const user = url.username || (process.env.HADOOP_USER_NAME ?? userInfo().username);
  url.username = "";
  for (const [name, value] of Object.entries({ ...query, ...(delegation ? { delegation } : { "user.name": user }) })) {
    if (value !== undefined) url.searchParams.set(name, String(value));
  }
  return url;
}

class Missing extends StorageError {}

const otherPort = (action: string): StorageError =>
  new StorageError(`cannot ${action}: that port does not answer as WebHDFS does; a NameNode's is 9870`);

async function checked(action: string, response: Response): Promise<Response> {
  if (response.status < 400) return response;
  type Body = { RemoteException?: { exception: string; message: string } };
  const { exception, message } = ((await promptly(response.json()).catch(() => ({}))) as Body).RemoteException ?? {};
  const detail = message?.split("\n")[0];
  if (exception === "FileNotFoundException") throw new Missing(`cannot ${action}: ${detail}`);
  if (exception === "RetriableException") throw new Error(detail);
  if (response.status === 401) {
    throw refusal(action, response, detail ?? "it wants Kerberos; give spark.tshell.webhdfs.token, or use hdfs://");
  }
  if (response.status === 404 && !exception) throw otherPort(action);
  throw refusal(action, response, detail);
}

function ask<T>(action: string, method: string, address: string, query: Query): Promise<T> {
  return retrying(action, async (signal) => {
    const text = await promptly(
      (await checked(action, await request(urlOf(address, query), { method, signal }))).text(),
    );
    if (text.startsWith("{")) return JSON.parse(text) as T;
    throw otherPort(action);
  });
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

async function list(directory: string): Promise<FileStatus[]> {
  type Page = {
    DirectoryListing: { partialListing: { FileStatuses: { FileStatus: Entry[] } }; remainingEntries: number };
  };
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
  return entries.map((entry) => statusOf(childOf(directory, entry.pathSuffix), entry)).sort(byName);
}

async function fetchRange(
  { path, version }: InputFile,
  start: number,
  end: number,
  signal: AbortSignal,
): Promise<AsyncIterable<Uint8Array>> {
  if (version !== undefined && (await stat(path))?.version !== version) throw changed(path);
  const response = await request(urlOf(path, { op: "OPEN", offset: start, length: end - start }), { signal });
  return (await checked(`read ${path}`, response)).body as AsyncIterable<Uint8Array>;
}

/** The NameNode is sent no data. It names the DataNode that takes it. */
async function send(
  path: string,
  method: string,
  query: Query,
  body: Buffer<ArrayBuffer>,
  signal: AbortSignal,
): Promise<void> {
  const action = `write ${path}`;
  const first = await checked(action, await request(urlOf(path, query), { method, redirect: "manual", signal }));
  await first.body?.cancel();
  const location = first.headers.get("location");
  if (!location) throw new StorageError(`cannot ${action}: the server names no DataNode to write to`);
  await checked(action, await upload(location, method, body, signal));
}

/** The first piece creates the file and the others are appended. After a failure, the file's length says what arrived. */
async function create(path: string): Promise<NewFile> {
  const { hadoop } = access.settings;
  const blocksize = numberIn(hadoop, "dfs.blocksize", 0, 0) || undefined;
  const creation = { op: "CREATE", overwrite: true, blocksize, replication: hadoop["dfs.replication"] };
  const sink = inPieces(
    () => PIECE,
    (piece, offset) =>
      retrying(`write ${path}`, async (signal, isRetry) => {
        if (offset === 0) return send(path, "PUT", creation, piece, signal);
        const arrived = isRetry ? ((await stat(path))?.size ?? NaN) - offset : 0;
        if (!(arrived >= 0 && arrived <= piece.length)) {
          throw new StorageError(`${path} was changed while it was written`);
        }
        await send(path, "POST", { op: "APPEND" }, piece.subarray(arrived), signal);
      }),
  );
  async function close(): Promise<void> {
    const length = await sink.finish();
    if ((await stat(path))?.size !== length) {
      throw new StorageError(`cannot write ${path}: it has not the length that was sent`);
    }
  }
  return { write: sink.write, close, abandon: async () => {} };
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
  create,
  open: async (file, start, end) => openRanges(file, start, end, (...range) => fetchRange(file, ...range)),
  makeDirectory: async (path) => void (await change(`make the directory ${path}`, "PUT", path, { op: "MKDIRS" })),
  delete: async (path) => void (await change(`delete ${path}`, "DELETE", path, { op: "DELETE", recursive: true })),
  staging: async (output) => stagingByRename(webHdfsFileSystem, rename, output),
};
