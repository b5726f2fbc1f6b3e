// Bytes in the three forms that readers use: a file to open at an offset, a stream of blocks, and a `ByteReader`.
import { cutShort, damaged } from "./errors";
import { type ByteSource, readFully } from "./file-systems/file-system";
import { inMiB, LARGEST_RECORD } from "./portable/limits";

/** A file's bytes, wherever they are. */
export interface Bytes {
  path: string;
  size: number;
  /** `end` says how far the caller expects to read. */
  open(start: number, end?: number): Promise<ByteSource>;
}

/** The reader of these may keep each block: its memory is not used again. */
export type Blocks = AsyncIterable<Uint8Array>;

const BLOCK = 256 * 1024;

/** Reads a source to its end, or to `length`, and closes it. Blocks start small, since often only the first is wanted. */
export async function* drain(source: ByteSource, length = Infinity): AsyncGenerator<Buffer> {
  try {
    for (let size = BLOCK / 16; length > 0;) {
      const room = Buffer.allocUnsafe(Math.min(size, length));
      const count = await source.read(room);
      if (count === 0) return;
      length -= count;
      size = Math.min(count * 2, BLOCK);
      yield room.subarray(0, count);
    }
  } finally {
    await source.close();
  }
}

export async function* blocksOf(bytes: Bytes, start = 0, end = Infinity): AsyncGenerator<Buffer> {
  yield* drain(await bytes.open(start, end), end - start);
}

export function byteSourceOf(blocks: Blocks): ByteSource {
  const iterator = blocks[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return {
    async read(into) {
      while (rest.length === 0) {
        const next = await iterator.next();
        if (next.done) return 0;
        rest = next.value;
      }
      const count = Math.min(into.length, rest.length);
      into.set(rest.subarray(0, count));
      rest = rest.subarray(count);
      return count;
    },
    close: async () => void (await iterator.return?.()),
  };
}

export async function* skipping(blocks: Blocks, count: number): Blocks {
  for await (const block of blocks) {
    if (count < block.length) yield block.subarray(count);
    count = Math.max(0, count - block.length);
  }
}

/** Up to `length` bytes. */
export async function readAt(bytes: Bytes, start: number, length: number): Promise<Buffer<ArrayBuffer>> {
  const source = await bytes.open(start, start + length);
  try {
    return await readFully(source, Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, bytes.size - start))));
  } finally {
    await source.close();
  }
}

/** All the blocks as one, or nothing if that is more than `limit` bytes. */
export async function gather(blocks: Blocks, limit: number): Promise<Buffer | undefined> {
  const parts: Uint8Array[] = [];
  for await (const block of blocks) {
    if ((limit -= block.length) < 0) return undefined;
    parts.push(block);
  }
  return Buffer.concat(parts);
}

export function inMemory(path: string, content: Uint8Array): Bytes {
  async function* from(start: number): Blocks {
    yield content.subarray(start);
  }
  return { path, size: content.length, open: async (start) => byteSourceOf(from(start)) };
}

/** A number in groups of seven bits, the lowest first, and where it ends. */
export function varintAt(bytes: Uint8Array, start: number): { value: number; end: number } {
  let value = 0;
  for (let end = start, scale = 1; ; scale *= 128) {
    value += (bytes[end] & 127) * scale;
    if (!(bytes[end++] > 127) || scale > 2 ** 56) return { value, end };
  }
}

/** For binary formats. Running out of bytes, or a length past the limit, is an error with the path and the offset. */
export class ByteReader {
  readonly path: string;
  offset: number;
  readonly #source: ByteSource;
  #held: Buffer = Buffer.alloc(0);
  #readSize = BLOCK / 16;

  constructor(path: string, source: ByteSource, offset = 0) {
    this.path = path;
    this.#source = source;
    this.offset = offset;
  }

  static async at(bytes: Bytes, offset: number): Promise<ByteReader> {
    return new ByteReader(bytes.path, await bytes.open(offset), offset);
  }

  /** What comes next: at least `length` bytes, unless the end is nearer. */
  async peek(length: number): Promise<Buffer> {
    if (this.#held.length >= length) return this.#held;
    const larger = Buffer.allocUnsafe(Math.max(length, this.#readSize));
    const kept = this.#held.copy(larger);
    const { length: count } = await readFully(this.#source, larger.subarray(kept), length - kept);
    this.#readSize = Math.min(count * 2, BLOCK);
    return (this.#held = larger.subarray(0, kept + count));
  }

  /** Passes bytes that have been peeked at. */
  skip(length: number): void {
    this.#held = this.#held.subarray(length);
    this.offset += length;
  }

  async take(length: number): Promise<Buffer> {
    if (!(length >= 0 && length <= LARGEST_RECORD)) {
      throw damaged(this.path, this.offset, `a length is ${length}, where 0 to ${inMiB(LARGEST_RECORD)} can be read`);
    }
    const held = this.#held.length >= length ? this.#held : await this.peek(length);
    if (held.length < length) {
      throw cutShort(this.path, this.offset + held.length, `${length - held.length} more bytes were due`);
    }
    this.skip(length);
    return held.subarray(0, length);
  }

  async atEnd(): Promise<boolean> {
    return this.#held.length === 0 && (await this.peek(1)).length === 0;
  }

  /** Moves to the next `marker` that starts before `end`, and says whether there is one. */
  async find(marker: Buffer, end: number): Promise<boolean> {
    while (this.offset < end) {
      const held = await this.peek(marker.length);
      if (held.length < marker.length) return false;
      const index = held.indexOf(marker);
      this.skip(index >= 0 ? index : held.length - marker.length + 1);
      if (index >= 0) return this.offset < end;
    }
    return false;
  }

  /** Passes zeros, and says whether anything follows them. */
  async skipPadding(): Promise<boolean> {
    while (!(await this.atEnd())) {
      const index = this.#held.findIndex((byte) => byte !== 0);
      this.skip(index >= 0 ? index : this.#held.length);
      if (index >= 0) return true;
    }
    return false;
  }

  close(): Promise<void> {
    return this.#source.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
