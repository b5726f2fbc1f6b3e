// The first piece of a file creates it, and the others are appended. An erasure-coded file takes no appends, and nor do
// some gateways: there the pieces are gathered on the local disk, and one request creates the whole file.
import { StorageError } from "../../errors";
import { access, numberIn } from "../../remote/access";
import { inPieces } from "../../remote/pieces";
import { retrying } from "../../remote/retries";
import { SpooledPayload } from "../../remote/spooled-payload";
import { type Payload, upload } from "../../remote/web";
import type { NewFile } from "../file-system";
import { checked, type Query, toNameNode } from "./name-node";

const PIECE = 16 * 2 ** 20;

const payloadOf = (bytes: Uint8Array): Payload => ({ length: bytes.length, blocks: () => [bytes] });

/** The NameNode is sent no data. It names the DataNode that takes it. */
async function send(path: string, method: string, query: Query, body: Payload, signal: AbortSignal): Promise<void> {
  const action = `write ${path}`;
  const first = await toNameNode(action, path, query, { method, redirect: "manual", signal });
  await first.body?.cancel();
  const location = first.headers.get("location");
  if (!location) throw new StorageError(`cannot ${action}: the server names no DataNode to write to`);
  await checked(action, await upload(location, method, body, signal));
}

function create(path: string, body: Payload): Promise<void> {
  const { hadoop } = access.settings;
  const blocksize = numberIn(hadoop, "dfs.blocksize", 0, 0) || undefined;
  const query = { op: "CREATE", overwrite: true, blocksize, replication: hadoop["dfs.replication"] };
  return retrying(`write ${path}`, (signal) => send(path, "PUT", query, body, signal));
}

/** It appends nothing, since a DataNode that refuses a large body may hang up before its reason can be read. */
const takesAppends = (path: string): Promise<boolean> =>
  retrying(`write ${path}`, (signal) => send(path, "POST", { op: "APPEND" }, payloadOf(Buffer.alloc(0)), signal)).then(
    () => true,
    (error: unknown) => (error instanceof StorageError ? false : Promise.reject(error)),
  );

/** `lengthNow` asks the server how long the file is, which after a failure says what arrived. */
export function createFile(path: string, lengthNow: () => Promise<number | undefined>): NewFile {
  let spooled: SpooledPayload | undefined;
  let isAbandoned = false;

  const append = (piece: Buffer, offset: number): Promise<void> =>
    retrying(`write ${path}`, async (signal, isRetry) => {
      const arrived = isRetry ? ((await lengthNow()) ?? NaN) - offset : 0;
      if (!(arrived >= 0 && arrived <= piece.length)) {
        throw new StorageError(`${path} was changed while it was written`);
      }
      await send(path, "POST", { op: "APPEND" }, payloadOf(piece.subarray(arrived)), signal);
    });

  async function sendPiece(piece: Buffer, offset: number): Promise<void> {
    if (offset > 0) return spooled ? spooled.add(piece) : append(piece, offset);
    await create(path, payloadOf(piece));
    if (piece.length < PIECE || (await takesAppends(path)) || isAbandoned) return;
    spooled = new SpooledPayload(path);
    spooled.add(piece);
  }

  const sink = inPieces(() => PIECE, sendPiece);
  async function abandon(): Promise<void> {
    isAbandoned = true;
    spooled?.close();
  }
  async function close(): Promise<void> {
    const length = await sink.finish();
    if (spooled) await create(path, spooled);
    if ((await lengthNow()) !== length) {
      throw new StorageError(`cannot write ${path}: it has not the length that was sent`);
    }
  }
  return { write: sink.write, close: () => close().finally(abandon), abandon };
}
