import { Readable } from "node:stream";
import { crc32, createInflateRaw } from "node:zlib";
import yauzl from "yauzl";
import { type Blocks, blocksOf, type Bytes, byteSourceOf, readAt, skipping } from "../bytes";
import { decompressWith } from "../codecs/zlib";
import { damaged, refused } from "../errors";
import type { ByteSource } from "../file-systems/file-system";
import type { InputFile, Placement } from "../portable/source";
import type { Entry } from "./entries";

const STORED = 0;
const DEFLATED = 8;
const LOCAL_HEADER = 30;

const WINDOW = 2 ** 17;

type ZipPlacement = Extract<Placement, { kind: "zip" }>;

export interface ZipEntry extends Entry {
  within: ZipPlacement;
}

/** The library asks for each entry of the directory by itself. A window spares a store's server those requests. */
class Reader extends yauzl.RandomAccessReader {
  readonly #bytes: Bytes;
  #start = 0;
  #window = Buffer.alloc(0);

  constructor(bytes: Bytes) {
    super();
    this.#bytes = bytes;
  }

  async *#range(start: number, end: number): Blocks {
    if (start >= this.#bytes.size) return;
    if (start < this.#start || end > this.#start + this.#window.length) {
      this.#window = await readAt(this.#bytes, start, Math.max(WINDOW, end - start));
      this.#start = start;
    }
    yield this.#window.subarray(start - this.#start, end - this.#start);
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.#range(start, end), { objectMode: false });
  }
}

/** The library refuses decoded names that are unsafe as paths. We never use them as paths, so we decode them. */
function readDirectory(bytes: Bytes): Promise<yauzl.Entry[]> {
  return new Promise((resolve, reject) => {
    yauzl.fromRandomAccessReader(new Reader(bytes), bytes.size, { decodeStrings: false }, (error, zip) => {
      if (error) return reject(error);
      const entries: yauzl.Entry[] = [];
      zip
        .on("entry", (entry: yauzl.Entry) => entries.push(entry))
        .on("error", reject)
        .on("end", () => resolve(entries));
    });
  });
}

export async function listZip(container: InputFile, archive: Bytes): Promise<ZipEntry[]> {
  const { path, size } = container;
  const directory = await readDirectory(archive).catch((error: unknown) => {
    throw damaged(path, size, error);
  });
  return directory.flatMap((entry): ZipEntry[] => {
    const raw = entry.fileName as unknown as Buffer;
    // Many tools write UTF-8 without saying so.
    const name = raw.toString().includes("\ufffd") ? raw.toString("latin1") : raw.toString();
    const isLink = entry.externalFileAttributes >>> 28 === 0o12;
    if (/[/\\]$/.test(name) || isLink) return [];
    if (entry.isEncrypted()) throw refused(path, `is encrypted; unpack it first`);
    const { relativeOffsetOfLocalHeader: offset, compressionMethod: method, compressedSize, crc32: crc } = entry;
    return [
      { name, size: entry.uncompressedSize, within: { kind: "zip", container, offset, method, compressedSize, crc } },
    ];
  });
}

async function* decompressEntry(
  archive: Bytes,
  path: string,
  size: number,
  { offset, method, compressedSize, crc }: ZipPlacement,
): Blocks {
  if (method !== STORED && method !== DEFLATED) {
    throw refused(path, `is packed by zip's method ${method}, which cannot be read; unpack it first`);
  }
  const header = await readAt(archive, offset, LOCAL_HEADER);
  if (header.length < LOCAL_HEADER || header.toString("latin1", 0, 4) !== "PK\x03\x04") {
    throw damaged(path, offset, "the zip entry has no header");
  }
  const start = offset + LOCAL_HEADER + header.readUInt16LE(26) + header.readUInt16LE(28);
  const compressed = blocksOf(archive, start, start + compressedSize);
  let length = 0;
  let sum = 0;
  const blocks =
    method === STORED ? compressed : decompressWith(createInflateRaw({ chunkSize: 2 ** 18 }), compressed, path, start);
  for await (const block of blocks) {
    if ((length += block.length) > size) break;
    sum = crc32(block, sum);
    yield block;
  }
  if (length !== size || sum !== crc) throw damaged(path, start, "the zip entry fails its checksum");
}

export function openZipEntry(
  archive: Bytes,
  path: string,
  size: number,
  placement: ZipPlacement,
  start: number,
): ByteSource {
  return byteSourceOf(skipping(decompressEntry(archive, path, size, placement), start));
}
