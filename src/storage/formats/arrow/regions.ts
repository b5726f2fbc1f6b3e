// The buffers of a record batch. A writer may put a whole table into one batch, so a large buffer is not loaded: it is
// read and decompressed a window at a time, as the rows go by.
import { type Blocks, byteSourceOf, type Bytes, inMemory } from "../../bytes";
import { CODECS } from "../../codecs/registry";
import { DamagedFile } from "../../errors";
import { type ByteSource, readFully } from "../../file-systems/file-system";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";

/** The bytes after a message's metadata. */
export interface Body {
  size: number;
  read(start: number, length: number): Promise<Buffer>;
}

export type BodyCodec = "lz4" | "zstd";

/** Thrown for what is sound, but past a limit or not known to this reader. */
export class Unreadable extends Error {}

const WINDOW = 2 ** 21;
const NOTHING = Buffer.alloc(0);
/** A compressed buffer starts with its length, or with this if compressing did not pay. */
const LEFT_PLAIN = -1n;

function bytesAt(body: Body, offset: number, size: number): Bytes {
  async function* from(start: number): Blocks {
    for (let at = start; at < size; at += WINDOW) yield body.read(offset + at, Math.min(WINDOW, size - at));
  }
  return { path: "", size, open: async (start) => byteSourceOf(from(start)) };
}

async function* decompressed(stored: Bytes, name: BodyCodec, small?: Buffer): Blocks {
  const codec = await CODECS[name].load();
  try {
    if (small && codec.decompressBlock) yield codec.decompressBlock(small);
    else yield* codec.decompress(stored);
  } catch (error) {
    // A codec's own error has an offset in the buffer, and not in the file.
    if (error instanceof DamagedFile) throw new Error(`${name} fails: ${error.damage.detail}`, { cause: error });
    throw error;
  }
}

export class Region {
  readonly #body: Body;
  readonly #offset: number;
  readonly #storedSize: number;
  readonly #codec: BodyCodec | undefined;
  /** Of the content. It is known once the buffer is open. */
  #size = 0;
  #source: ByteSource | undefined;
  #window: Buffer = NOTHING;
  #windowStart = 0;
  /** Whether it has been read out of order, and is therefore held whole. */
  #isWhole = false;

  constructor(body: Body, offset: number, size: number, codec: BodyCodec | undefined) {
    if (!(offset >= 0 && size >= 0 && offset + size <= body.size)) throw new Error("a buffer lies outside its batch");
    this.#body = body;
    this.#offset = offset;
    this.#storedSize = size;
    this.#codec = codec;
  }

  async #open(): Promise<ByteSource> {
    const size = this.#storedSize;
    this.#size = size;
    if (!this.#codec || size === 0) return bytesAt(this.#body, this.#offset, size).open(0);
    if (size < 8) throw new Error("a compressed buffer lacks its length");
    const head = await this.#body.read(this.#offset, size <= WINDOW ? size : 8);
    const stated = head.readBigInt64LE();
    const small = size <= WINDOW ? head.subarray(8) : undefined;
    const stored = small ? inMemory("", small) : bytesAt(this.#body, this.#offset + 8, size - 8);
    this.#size = stated === LEFT_PLAIN ? stored.size : Number(stated);
    if (stated === LEFT_PLAIN) return stored.open(0);
    return byteSourceOf(decompressed(stored, this.#codec, this.#size <= WINDOW ? small : undefined));
  }

  async #fill(source: ByteSource, into: Buffer): Promise<void> {
    if ((await readFully(source, into)).length < into.length) throw new Error("a buffer is shorter than it claims");
  }

  async #moveWindow(source: ByteSource, start: number, end: number): Promise<void> {
    if (end - start > LARGEST_RECORD + WINDOW) {
      throw new Unreadable(`over ${inMiB(LARGEST_RECORD)} of one buffer would have to be held; write smaller batches`);
    }
    for (let at = this.#windowStart + this.#window.length; at < start; at += WINDOW) {
      await this.#fill(source, Buffer.allocUnsafe(Math.min(WINDOW, start - at)));
    }
    const next = Buffer.allocUnsafe(end - start);
    await this.#fill(source, next.subarray(this.#window.subarray(start - this.#windowStart).copy(next)));
    this.#window = next;
    this.#windowStart = start;
    // Reading on to the end also has the codec compare its checksum.
    if (end === this.#size && (await source.read(Buffer.alloc(1))) > 0) {
      throw new Error("a buffer is longer than it claims");
    }
  }

  /** The result is a view. It is cheapest if `start` never falls from one call to the next. */
  async read(start: number, end: number): Promise<Buffer> {
    if (start === end) return NOTHING;
    if (start < this.#windowStart) {
      await this.release();
      this.#windowStart = 0;
      this.#isWhole = true;
    }
    this.#source ??= await this.#open();
    if (!(start >= 0 && start < end && end <= this.#size)) throw new Error("a value lies outside its buffer");
    if (end > this.#windowStart + this.#window.length) {
      const isWhole = this.#isWhole || this.#size <= WINDOW;
      const last = isWhole ? this.#size : Math.min(this.#size, end + WINDOW);
      await this.#moveWindow(this.#source, isWhole ? 0 : start, last);
    }
    return this.#window.subarray(start - this.#windowStart, end - this.#windowStart);
  }

  /** Frees a buffer that the rows seem to have passed. If they come back to it, it is kept from then on. */
  async pass(): Promise<void> {
    if (!this.#isWhole) await this.release();
  }

  async release(): Promise<void> {
    if (!this.#source) return;
    await this.#source.close();
    this.#source = undefined;
    this.#window = NOTHING;
    this.#windowStart = Infinity;
  }
}
