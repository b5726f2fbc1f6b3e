// Encoded records on disk, as checkpoints store them. docs/architecture.md gives the layout.
import { crc32 } from "node:zlib";
import { StorageError } from "../errors";
import { readFully } from "../file-systems/file-system";
import { fileSystemOf } from "../file-systems/registry";
import { fromFrames, toFrames } from "../frames";
import type { Batch } from "../specs";
import { splitPerFile } from "../splits";
import type { Format } from "./format";

const MAGIC = Buffer.from("\x89TSH", "latin1");
const VERSION = 1;

/** A block is its length, its CRC-32 and its bytes. An empty block ends the file, so that a cut one is noticed. */
function block(content: Buffer): Buffer {
  const header = Buffer.alloc(8);
  header.writeUInt32LE(content.length, 0);
  header.writeUInt32LE(crc32(content), 4);
  return Buffer.concat([header, content]);
}

export const objectFormat: Format = {
  plan: async (files) => splitPerFile(files),

  async *read({ path, size }) {
    const source = await fileSystemOf(path).open(path, 0);
    let offset = 0;
    const take = async (length: number): Promise<Buffer> => {
      const bytes = offset + length <= size ? await readFully(source, Buffer.allocUnsafe(length)) : undefined;
      if (bytes?.length !== length) throw new StorageError(`${path} is cut short or damaged at offset ${offset}`);
      offset += length;
      return bytes;
    };
    try {
      if (size < 8 || !MAGIC.equals(await take(4))) throw new StorageError(`${path} is not a tshell checkpoint`);
      const version = (await take(4)).readUInt32LE();
      if (version !== VERSION) throw new StorageError(`${path} has format version ${version}: use a newer tshell`);
      for (;;) {
        const start = offset;
        const header = await take(8);
        const content = await take(header.readUInt32LE(0));
        if (crc32(content) !== header.readUInt32LE(4) || (content.length === 0 && offset !== size)) {
          throw new StorageError(`${path} is damaged: the block at offset ${start} fails its checksum`);
        }
        if (content.length === 0) return;
        yield fromFrames(content);
      }
    } finally {
      await source.close();
    }
  },

  async writer(sink) {
    await sink.write(Buffer.concat([MAGIC, Buffer.from([VERSION, 0, 0, 0])]));
    return {
      write: (chunk) => sink.write(block(toFrames([chunk as Batch]))),
      finish: () => sink.write(block(Buffer.alloc(0))),
    };
  },
};
