// A pair of path and content for each file.
import { drain, gather } from "../bytes";
import { Content } from "../content";
import { DamagedFile } from "../errors";
import type { ByteSource } from "../file-systems/file-system";
import { fileSystemOf } from "../file-systems/registry";
import { inMiB, LARGEST_FILE } from "../limits";
import type { FileRange } from "../specs";
import { packWholeFiles, totalSize } from "../splits";
import { TextFile } from "../text/text-file";
import { byteOrderMarkLength } from "../text/utf8";
import type { Format } from "./format";

/** Spark's defaults of `spark.files.openCostInBytes` and `spark.files.maxPartitionBytes`. */
const OPEN_COST = 4 * 2 ** 20;
const LARGEST_PARTITION = 128 * 2 ** 20;

async function readWhole({ path, size }: FileRange, open: () => Promise<ByteSource>, instead: string): Promise<Buffer> {
  const bytes = size <= LARGEST_FILE && (await gather(drain(await open()), LARGEST_FILE));
  if (bytes) return bytes;
  throw new DamagedFile(`${path} holds more than ${inMiB(LARGEST_FILE)}, too much for one value; use ${instead}`);
}

const keyOf = ({ path }: FileRange): string => fileSystemOf(path).qualify(path);

export const wholeTextFormat: Format = {
  plan: async ({ files, source: { minPartitions = 1 } }) =>
    packWholeFiles(files, Math.ceil(totalSize(files) / minPartitions)),

  async *read(range, { options, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const bytes = await readWhole(range, () => text.open(), "textFile");
    const mark = byteOrderMarkLength(bytes);
    yield [{ records: [[keyOf(range), text.decode(bytes.subarray(mark), range, mark, report)]] }];
  },
};

export const binaryFormat: Format = {
  raw: true,

  async plan({ files, source: { minPartitions = 1 } }) {
    const share = Math.floor((totalSize(files) + files.length * OPEN_COST) / minPartitions);
    return packWholeFiles(files, Math.min(LARGEST_PARTITION, Math.max(OPEN_COST, share)));
  },

  async *read(range) {
    const bytes = await readWhole(range, () => Content.raw(range).open(), "binaryRecords");
    // A small Buffer is a view of a shared pool, all of which would travel with it.
    yield [{ records: [[keyOf(range), bytes.length < Buffer.poolSize ? new Uint8Array(bytes) : bytes]] }];
  },
};
