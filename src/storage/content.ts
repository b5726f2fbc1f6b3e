// From a listed file to its bytes, and from those to its decompressed content.
import { type Bytes, byteSourceOf } from "./bytes";
import type { Codec } from "./codecs/codec";
import { codecOf, CODECS } from "./codecs/registry";
import { type ByteSource, readFully } from "./file-systems/file-system";
import { fileSystemOf } from "./file-systems/registry";
import type { CodecName } from "./portable/options";
import type { InputFile } from "./portable/source";

let bytesRead = 0;

/** How many bytes this thread has read, from any file or archive entry. */
export const bytesReadSoFar = (): number => bytesRead;

const counting = (source: ByteSource, most: number | undefined): ByteSource => ({
  async read(into) {
    const count = await source.read(into.subarray(0, most));
    bytesRead += count;
    return count;
  },
  close: () => source.close(),
});

export function bytesOf(file: InputFile): Bytes {
  const { path, size, within, bufferSize } = file;
  async function open(start: number, end: number): Promise<ByteSource> {
    if (!within) return fileSystemOf(path).open(file, start, end);
    if (within.kind === "copy") return bytesOf(within.container).open(start);
    if (within.kind === "zip") {
      return (await import("./archives/zip")).openZipEntry(bytesOf(within.container), path, size, within, start);
    }
    return (await import("./archives/tar")).openTarEntry(() => tarBytesOf(within.container), path, size, within, start);
  }
  return { path, size, open: async (start, end = Infinity) => counting(await open(start, end), bufferSize) };
}

/** A tar archive, decompressed if need be, for reading at any offset. */
export const tarBytesOf = async (file: InputFile): Promise<Bytes> =>
  (await import("./archives/decompressed")).decompressed(file, Content.of);

/** What a range of a file decompresses to. It can be read on past the range, to finish a record. */
export interface OpenRange extends ByteSource {
  /** The length of the range's content. It is Infinity until reading has reached the range's end. */
  readonly end: number;
}

/** The first `null` marks the end of the range. */
export function openRangeOf(blocks: AsyncIterable<Uint8Array | null>): OpenRange {
  async function* counted(): AsyncGenerator<Uint8Array> {
    let length = 0;
    for await (const block of blocks) {
      if (block) {
        yield block;
        length += block.length;
      } else opened.end = Math.min(opened.end, length);
    }
  }
  const opened = { ...byteSourceOf(counted()), end: Infinity };
  return opened;
}

export class Content {
  readonly file: InputFile;
  readonly compression: CodecName | undefined;
  readonly #codec: Codec | undefined;

  private constructor(file: InputFile, compression?: CodecName, codec?: Codec) {
    this.file = file;
    this.compression = compression;
    this.#codec = codec;
  }

  static async of(file: InputFile): Promise<Content> {
    const compression = await codecOf(bytesOf(file));
    return new Content(file, compression, compression && (await CODECS[compression].load()));
  }

  /** The bytes as they are, whatever they look like. */
  static raw(file: InputFile): Content {
    return new Content(file);
  }

  /** The file's bytes, still compressed. */
  get stored(): Bytes {
    return bytesOf(this.file);
  }

  /** Whether reading can start anywhere at no extra cost. An archive's entry is read from its start, to check it. */
  get canSplit(): boolean {
    const { within, isSequential } = this.file;
    return (
      !isSequential && (!within || within.kind === "copy") && (!this.#codec || this.#codec.decompressFrom !== undefined)
    );
  }

  /** Whether offsets in the content are also offsets in the file. */
  get canSeek(): boolean {
    return this.canSplit && !this.#codec;
  }

  /** A `start` other than 0 is for content that can be split. */
  async open(start = 0, end = Infinity): Promise<OpenRange> {
    const bytes = bytesOf(this.file);
    if (!this.#codec) return { ...(await bytes.open(start, end)), end: end - start };
    return openRangeOf(this.#codec.decompressFrom?.(bytes, start, end) ?? this.#codec.decompress(bytes));
  }

  async head(length: number): Promise<Buffer> {
    const source = await this.open(0, this.#codec ? Infinity : length);
    try {
      return await readFully(source, Buffer.allocUnsafe(this.#codec ? length : Math.min(length, this.file.size)));
    } finally {
      await source.close();
    }
  }
}
