// The headers of ustar, pax and GNU tar. Tar libraries stream entries in the archive's order; tasks need offsets.
import { type Blocks, blocksOf, type Bytes, byteSourceOf, gather } from "../bytes";
import { cutShort, damaged, unsupported } from "../errors";
import type { ByteSource } from "../file-systems/file-system";
import type { InputFile, Placement } from "../portable/source";
import type { Entry } from "./entries";

const BLOCK = 512;
const LARGEST_EXTENSION = 2 ** 20;

const textOf = (field: Buffer): string => field.toString().replace(/\0[^]*/, "");

/** Octal, or binary where the first bit is set. */
function numberOf(field: Buffer): number {
  return field[0] & 0x80
    ? field.subarray(1).reduce((sum, byte) => sum * 256 + byte, 0)
    : parseInt(textOf(field).trim() || "0", 8);
}

function nameOf(header: Buffer): string {
  const prefix = header.toString("latin1", 257, 263) === "ustar\0" ? textOf(header.subarray(345, 500)) : "";
  return `${prefix}/${textOf(header.subarray(0, 100))}`;
}

async function take(archive: Bytes, offset: number, length: number): Promise<Buffer> {
  const bytes = await gather(blocksOf(archive, offset, offset + length), length);
  if (bytes?.length === length) return bytes;
  throw cutShort(archive.path, offset, "the tar archive has no end");
}

export async function listTar(container: InputFile, archive: Bytes): Promise<Entry[]> {
  const entries: Entry[] = [];
  /** What an extension has said of the entry after it. */
  let next: { path?: string; size?: string } = {};
  for (let offset = 0; ;) {
    const header = await take(archive, offset, BLOCK);
    if (header.every((byte) => byte === 0)) {
      // Reading on to the end makes the codec verify its checksum.
      for await (const block of blocksOf(archive, offset + BLOCK)) {
        if (block.some(Boolean)) throw damaged(archive.path, offset, "there is more after the tar archive's end");
      }
      return entries;
    }
    const sum = header.reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 32 : byte), 0);
    const type = String.fromCharCode(header[156]);
    const size = Number(next.size ?? numberOf(header.subarray(124, 136)));
    if (sum !== numberOf(header.subarray(148, 156)) || !(size >= 0)) {
      throw damaged(archive.path, offset, "a tar header fails its checksum");
    }
    offset += BLOCK;
    if (type === "x" || type === "L") {
      if (size > LARGEST_EXTENSION) throw damaged(archive.path, offset, `a tar header claims ${size} bytes`);
      const extension = await take(archive, offset, size);
      const fields = [...extension.toString().matchAll(/^\d+ ([\w.]+)=(.*)$/gm)].map(([, key, value]) => [key, value]);
      if (fields.some(([key]) => key.startsWith("GNU.sparse"))) {
        throw unsupported(archive.path, "it has a sparse entry; unpack it first");
      }
      next = type === "L" ? { path: textOf(extension) } : Object.fromEntries(fields);
    } else if (type !== "K") {
      if (type === "S") throw unsupported(archive.path, "it has a sparse entry; unpack it first");
      const name = next.path ?? nameOf(header);
      const linked =
        type === "1" && entries.findLast((entry) => `/${entry.name}`.endsWith(`/${textOf(header.subarray(157, 257))}`));
      if (linked) entries.push({ ...linked, name });
      if ("07\0".includes(type) && !name.endsWith("/")) {
        entries.push({ name, size, within: { kind: "tar", container, offset } });
      }
      next = {};
    }
    offset += Math.ceil(size / BLOCK) * BLOCK;
  }
}

export function openTarEntry(
  openArchive: () => Promise<Bytes>,
  path: string,
  size: number,
  { offset }: Extract<Placement, { kind: "tar" }>,
  start: number,
): ByteSource {
  async function* content(): Blocks {
    for await (const block of blocksOf(await openArchive(), offset + start, offset + size)) {
      start += block.length;
      yield block;
    }
    if (start < size) throw cutShort(path, start);
  }
  return byteSourceOf(content());
}
