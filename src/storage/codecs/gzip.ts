import { Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { errorCode, StorageError } from "../errors";
import type { ByteSource } from "../file-systems/file-system";
import { fileSystemOf } from "../file-systems/registry";

const BLOCK = 256 * 1024;

async function* blocksFrom(path: string, start: number): AsyncGenerator<Uint8Array> {
  const source = await fileSystemOf(path).open(path, start);
  try {
    for (;;) {
      const block = Buffer.allocUnsafe(BLOCK);
      const count = await source.read(block);
      if (count === 0) return;
      yield block.subarray(0, count);
    }
  } finally {
    await source.close();
  }
}

/** The offset of the first byte from `start` on that is not zero. */
async function skipPadding(path: string, start: number): Promise<number | undefined> {
  for await (const block of blocksFrom(path, start)) {
    const index = block.findIndex((byte) => byte !== 0);
    if (index >= 0) return start + index;
    start += block.length;
  }
  return undefined;
}

/** zlib reads members that follow one another, but stops without a word at zero padding; we go on from there. */
async function* inflateMembers(path: string): AsyncGenerator<Uint8Array> {
  for (let start: number | undefined = 0; start !== undefined;) {
    const gunzip = createGunzip({ chunkSize: BLOCK });
    const input = Readable.from(blocksFrom(path, start), { highWaterMark: 1 });
    input.on("error", (error) => gunzip.destroy(error)).pipe(gunzip);
    try {
      yield* gunzip;
    } catch (error) {
      if (error instanceof StorageError) throw error;
      const fault = errorCode(error) === "Z_BUF_ERROR" ? "is cut short" : "is damaged";
      const offset = start + gunzip.bytesWritten;
      throw new StorageError(`the gzip file ${path} ${fault} near byte ${offset}: ${(error as Error).message}`);
    } finally {
      input.destroy();
    }
    start = await skipPadding(path, start + gunzip.bytesWritten);
  }
}

export function openGzip(path: string): ByteSource {
  const blocks = inflateMembers(path);
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async read(into) {
      if (rest.length === 0) rest = (await blocks.next()).value ?? rest;
      const count = Math.min(into.length, rest.length);
      into.set(rest.subarray(0, count));
      rest = rest.subarray(count);
      return count;
    },
    close: async () => void (await blocks.return(undefined)),
  };
}
