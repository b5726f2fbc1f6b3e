// Finds the messages of an Arrow file, by its footer, and of a stream, one after another.
import { ByteReader, readAt } from "../../bytes";
import { Content } from "../../content";
import { cutShort, damaged, refused, StorageError } from "../../errors";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";
import type { FileRange, InputFile } from "../../portable/source";
import { notInFormat, SIGNATURE_LENGTH, signatureOf } from "../signatures";
import { arrow } from "./descriptor";
import { longAt, Table } from "./flatbuffer";
import type { Body } from "./regions";

export interface Message {
  kind: "schema" | "dictionary" | "batch";
  offset: number;
  header: Table;
  /** Of the metadata, as `MetadataVersion` counts it. */
  version: number;
  /** It can be called until the next message is asked for. `isAllUsed` says that reading it whole wastes nothing. */
  body(isAllUsed: boolean): Promise<Body>;
}

const MAGIC = "ARROW1";
const MARKER = -1;
const KINDS = [undefined, "schema", "dictionary", "batch"] as const;
/** V4, which Arrow has written since 0.8. */
const OLDEST_VERSION = 3;

/** Up to this many bytes are read through, where a jump would start a new request. */
const SHORT_WAY = 2 ** 18;
const LARGEST_LOADED_BODY = 2 ** 24;

const held = (bytes: Buffer): Body => ({
  size: bytes.length,
  read: async (start, length) => bytes.subarray(start, start + length),
});

class MessageReader {
  /** Where the next message is, in a stream. */
  next = 0;
  readonly #content: Content;
  #reader: ByteReader | undefined;

  constructor(content: Content) {
    this.#content = content;
  }

  async #readerAt(offset: number): Promise<ByteReader> {
    const { file, compression, canSeek, stored } = this.#content;
    if (compression) this.#reader ??= new ByteReader(file.path, await this.#content.open());
    const ahead = offset - (this.#reader?.offset ?? Infinity);
    if (!this.#reader || ahead < 0 || (canSeek && ahead > SHORT_WAY)) {
      await this[Symbol.asyncDispose]();
      this.#reader = await ByteReader.at(stored, offset);
    }
    while (this.#reader.offset < offset) await this.#reader.take(Math.min(SHORT_WAY, offset - this.#reader.offset));
    return this.#reader;
  }

  async #bodyAt(start: number, size: number, isAllUsed: boolean): Promise<Body> {
    const { file, canSeek, stored } = this.#content;
    if (canSeek && size > (isAllUsed ? LARGEST_LOADED_BODY : SHORT_WAY)) {
      return { size, read: (at, length) => readAt(stored, start + at, length) };
    }
    if (size <= LARGEST_RECORD) return held(await (await this.#readerAt(start)).take(size));
    const detail = `has a batch of over ${inMiB(LARGEST_RECORD)}, and can be read only from its start; unpack or copy it first`;
    throw refused(file.path, detail);
  }

  /** `"end"` is a stream's end mark. Where the content ends there is nothing. */
  async at(offset: number): Promise<Message | "end" | undefined> {
    const { file, compression } = this.#content;
    const reader = await this.#readerAt(offset);
    if (await reader.atEnd()) return undefined;
    // Before Arrow 0.15 there was no marker.
    const first = (await reader.take(4)).readInt32LE();
    const length = first === MARKER ? (await reader.take(4)).readInt32LE() : first;
    const metadata = await reader.take(length);
    const start = (this.next = reader.offset);
    if (length === 0) return "end";
    try {
      const root = new Table(metadata);
      const version = root.integer(0, 2);
      const kind = KINDS[root.integer(1, 1)];
      const header = root.table(2);
      const size = root.integer(3, 8);
      if (!kind || !header || size < 0) throw new Error("a message is neither a schema, a dictionary nor a batch");
      if (version < OLDEST_VERSION) throw refused(file.path, "is in a version of Arrow before 0.8; write it again");
      this.next += size;
      if (!compression && this.next > file.size) {
        throw cutShort(file.path, file.size, `${this.next - file.size} more bytes of a batch were due`);
      }
      return { kind, offset, header, version, body: (isAllUsed) => this.#bodyAt(start, size, isAllUsed) };
    } catch (error) {
      throw damaged(file.path, offset, error);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#reader?.close();
    this.#reader = undefined;
  }
}

/** Another stream may follow the end of one. */
async function* streamMessages(content: Content, { start, end, size }: FileRange): AsyncGenerator<Message> {
  await using reader = new MessageReader(content);
  let isOpen = false;
  for (let message; (reader.next < end || end === size) && (message = await reader.at(reader.next));) {
    if (message !== "end" && isOpen === (message.kind === "schema")) {
      throw damaged(content.file.path, message.offset, `a ${message.kind} stands where none can`);
    }
    isOpen = message !== "end";
    if (message !== "end" && (message.kind !== "batch" || message.offset >= start)) yield message;
  }
}

interface Footer {
  schema: Message;
  /** The offsets of those messages. */
  dictionaries: number[];
  batches: number[];
}

async function footerOf({ file: { path, size }, stored, compression }: Content): Promise<Footer> {
  if (compression) throw refused(path, `is an Arrow file inside ${compression}; unpack it first`);
  const tail = await readAt(stored, Math.max(0, size - 10), 10);
  if (size < 18 || tail.toString("latin1", 4) !== MAGIC) throw cutShort(path, size, "Arrow's footer is missing");
  const length = tail.readUInt32LE();
  const offset = Math.max(0, size - 10 - length);
  try {
    if (offset === 0 || length > LARGEST_RECORD) {
      throw new Error(`the footer claims ${length} bytes, more than the file or ${inMiB(LARGEST_RECORD)}`);
    }
    const footer = new Table(await readAt(stored, offset, length));
    const header = footer.table(1);
    if (!header) throw new Error("the footer has no schema");
    const [dictionaries, batches] = [2, 3].map((slot) => footer.items(slot, 24, longAt));
    if (![...dictionaries, ...batches].every((each) => each > 0 && each < offset)) {
      throw new Error("the footer names a batch outside the file");
    }
    const body = async (): Promise<Body> => held(Buffer.alloc(0));
    return { schema: { kind: "schema", offset, header, version: footer.integer(0, 2), body }, dictionaries, batches };
  } catch (error) {
    throw damaged(path, offset, error);
  }
}

/** In a file, all dictionaries hold for all batches, wherever they stand. */
async function* fileMessages(content: Content, { path, start, end }: FileRange): AsyncGenerator<Message> {
  const { schema, dictionaries, batches } = await footerOf(content);
  yield schema;
  const own = batches.filter((offset) => offset >= start && offset < end);
  if (own.length === 0) return;
  await using reader = new MessageReader(content);
  for (const [index, offset] of [...dictionaries, ...own].entries()) {
    const kind = index < dictionaries.length ? "dictionary" : "batch";
    const message = await reader.at(offset);
    if (message === "end" || message?.kind !== kind) {
      throw damaged(path, offset, `a ${kind} is not where the footer says`);
    }
    yield message;
  }
}

const hasMagic = (head: Buffer): boolean => head.toString("latin1", 0, MAGIC.length) === MAGIC;

/** A stream from before Arrow 0.15 has no signature, and is known only by its starting with a schema. */
async function isOldStream(content: Content): Promise<boolean> {
  await using reader = new MessageReader(content);
  const first = await reader
    .at(0)
    .catch((error) => (error instanceof StorageError ? undefined : Promise.reject(error)));
  return first !== "end" && first?.kind === "schema";
}

/** A schema, and then the batches that start in the range, with the dictionaries that they need before them. */
export async function* messagesOf(range: FileRange): AsyncGenerator<Message> {
  const content = await Content.of(range);
  const head = await content.head(SIGNATURE_LENGTH);
  if (hasMagic(head)) return yield* fileMessages(content, range);
  const isMarked = head.length >= 4 && head.readInt32LE() === MARKER;
  if (!isMarked && (signatureOf(head) || !(await isOldStream(content)))) throw notInFormat(range.path, arrow, head);
  yield* streamMessages(content, range);
}

/** A task finds its part of a stream by stepping through all messages before it, which is slow on a remote store. */
export async function canSplit(file: InputFile): Promise<boolean> {
  const content = await Content.of(file);
  return content.canSeek && (!file.path.includes("://") || hasMagic(await content.head(MAGIC.length)));
}
