// Reads a remote file by ranges, and goes on from the same byte when a connection drops.
import { BoundedMap } from "../portable/bounded-map";
import { gather, byteSourceOf } from "../bytes";
import type { ByteSource } from "../file-systems/file-system";
import type { InputFile } from "../portable/source";
import { Attempts, promptly } from "./retries";

/** Gives the bytes from `start` on, at least up to `end`. It fails if the file is no longer as it was listed. */
export type FetchRange = (start: number, end: number, signal: AbortSignal) => Promise<AsyncIterable<Uint8Array>>;

/** A reader finishes the record that its range ends in, so a little more is asked for. */
const OVERRUN = 64 * 1024;

async function* download(
  file: InputFile,
  start: number,
  wanted: number,
  fetch: FetchRange,
): AsyncGenerator<Uint8Array> {
  const attempts = new Attempts(`read ${file.path}`);
  for (let position = start, overrun = OVERRUN; position < file.size; overrun *= 4) {
    const end = Math.min(file.size, file.isSequential ? Infinity : Math.max(position, wanted) + overrun);
    const request = new AbortController();
    try {
      const body = (await promptly(fetch(position, end, request.signal)))[Symbol.asyncIterator]();
      request.signal.onabort = () => void body.return?.().catch(() => {});
      for (let next; position < end; attempts.succeeded()) {
        if ((next = await promptly(body.next())).done) throw new Error("the connection was closed early");
        const block = next.value.subarray(0, end - position);
        // A body that has been read to its end leaves its connection free for the next request.
        if ((position += block.length) === end) await promptly(body.next()).catch(() => {});
        yield block;
      }
    } catch (error) {
      request.abort();
      await attempts.failed(error);
    } finally {
      request.abort();
    }
  }
}

/** Each task looks at a file's start several times, for its codec, its encoding and its header. */
const heads = new BoundedMap<string, Buffer>(16);

async function* blocksOf(file: InputFile, start: number, end: number, fetch: FetchRange): AsyncGenerator<Uint8Array> {
  const key = `${file.path} ${file.size} ${file.version}`;
  const length = Math.min(file.size, OVERRUN);
  if (file.version !== undefined && start < length && (end <= OVERRUN || heads.has(key))) {
    const head = heads.get(key) ?? ((await gather(download({ ...file, size: length }, 0, 0, fetch), length)) as Buffer);
    heads.set(key, head);
    yield head.subarray(start);
    start = length;
  }
  yield* download(file, start, end, fetch);
}

export const openRanges = (file: InputFile, start: number, end: number, fetch: FetchRange): ByteSource =>
  byteSourceOf(blocksOf(file, start, end, fetch));
