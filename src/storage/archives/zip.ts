import { Readable } from "node:stream";
import { crc32, createInflateRaw } from "node:zlib";
import yauzl from "yauzl";
import { type Blocks, blocksOf, type Bytes, readAt, skipping, sourceOf } from "../bytes";
import { through } from "../codecs/zlib";
import { bytesOf } from "../content";
import { damaged, DamagedFile } from "../errors";
import type { ByteSource } from "../file-systems/file-system";
import { WORKBOOK, wrongFormat } from "../signatures";
import type { InputFile, Placement } from "../specs";
import type { Entry } from "./entries";

const STORED = 0;
const DEFLATED = 8;
const LOCAL_HEADER = 30;

class Reader extends yauzl.RandomAccessReader {
  readonly #bytes: Bytes;

  constructor(bytes: Bytes) {
    super();
    this.#bytes = bytes;
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(blocksOf(this.#bytes, start, end), { objectMode: false });
  }
}

/** Names are taken undecoded, since the library would refuse some as paths, which they never are here. */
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

export async function listZip(container: InputFile): Promise<Entry[]> {
  const { path, size } = container;
  const directory = await readDirectory(bytesOf(container)).catch((error: unknown) => {
    throw damaged(path, size, error);
  });
  return directory.flatMap((entry): Entry[] => {
    const raw = entry.fileName as unknown as Buffer;
    // Many tools write UTF-8 without saying so.
    const name = raw.toString().includes("\ufffd") ? raw.toString("latin1") : raw.toString();
    if (name === "[Content_Types].xml" || (name === "mimetype" && entry === directory[0])) {
      throw wrongFormat(path, "a zip of data files", WORKBOOK);
    }
    const isLink = entry.externalFileAttributes >>> 28 === 0o12;
    if (/[/\\]$/.test(name) || isLink) return [];
    if (entry.isEncrypted()) throw new DamagedFile(`${path} is encrypted; unpack it first`);
    const {
      relativeOffsetOfLocalHeader: offset,
      compressionMethod: method,
      compressedSize: packedSize,
      crc32: crc,
    } = entry;
    return [
      { name, size: entry.uncompressedSize, within: { kind: "zip", container, offset, method, packedSize, crc } },
    ];
  });
}

type ZipPlacement = Extract<Placement, { kind: "zip" }>;

async function* unpackEntry(
  path: string,
  size: number,
  { container, offset, method, packedSize, crc }: ZipPlacement,
): Blocks {
  if (method !== STORED && method !== DEFLATED) {
    throw new DamagedFile(`${path} is packed by zip's method ${method}, which cannot be read; unpack it first`);
  }
  const archive = bytesOf(container);
  const header = await readAt(archive, offset, LOCAL_HEADER);
  if (header.length < LOCAL_HEADER || header.toString("latin1", 0, 4) !== "PK\x03\x04") {
    throw damaged(path, offset, "the zip entry has no header");
  }
  const start = offset + LOCAL_HEADER + header.readUInt16LE(26) + header.readUInt16LE(28);
  const packed = blocksOf(archive, start, start + packedSize);
  let length = 0;
  let sum = 0;
  const blocks = method === STORED ? packed : through(createInflateRaw({ chunkSize: 2 ** 18 }), packed, path, start);
  for await (const block of blocks) {
    if ((length += block.length) > size) break;
    sum = crc32(block, sum);
    yield block;
  }
  if (length !== size || sum !== crc) throw damaged(path, start, "the zip entry fails its checksum");
}

export function openZipEntry(path: string, size: number, placement: ZipPlacement, start: number): ByteSource {
  return sourceOf(skipping(unpackEntry(path, size, placement), start));
}
