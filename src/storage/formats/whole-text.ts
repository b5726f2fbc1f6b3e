import { openContent } from "../codecs/content";
import { StorageError } from "../errors";
import { readFully } from "../file-systems/file-system";
import { fileSystemOf } from "../file-systems/registry";
import type { FileRange } from "../specs";
import { packWholeFiles } from "../splits";
import type { Format } from "./format";
import { badBytesWarning, byteOrderMarkLength, decodeUtf8 } from "./utf8";

/** Just under the length of V8's longest string. */
const LARGEST_FILE = 500 * 2 ** 20;

async function readWhole({ path, size }: FileRange): Promise<Buffer> {
  const { source } = await openContent(path, 0);
  const blocks: Buffer[] = [];
  try {
    for (let length = 0; Math.max(size, length) <= LARGEST_FILE;) {
      const room = Math.min(Math.max(size, length) + 1, 2 ** 24);
      const block = await readFully(source, Buffer.allocUnsafe(room));
      blocks.push(block);
      length += block.length;
      if (block.length < room) return Buffer.concat(blocks);
    }
    throw new StorageError(`${path} holds more than ${LARGEST_FILE >> 20} MiB, too much for one string; use textFile`);
  } finally {
    await source.close();
  }
}

export const wholeTextFormat: Format = {
  plan: async (files, { minPartitions }) => packWholeFiles(files, minPartitions),

  async *read(range, context) {
    const { path } = range;
    const bytes = await readWhole(range);
    const mark = byteOrderMarkLength(bytes);
    const text = decodeUtf8(bytes.subarray(mark), (index) => context.warn(badBytesWarning(path, mark + index), path));
    yield [{ records: [[fileSystemOf(path).qualify(path), text]] }];
  },
};
