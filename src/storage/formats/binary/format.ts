import { Content } from "../../content";
import { combineWholeFiles, totalSize } from "../../splits";
import type { Format } from "../format";
import { keyOf, readWhole } from "../whole-files";

/** Spark's defaults of `spark.files.openCostInBytes` and `spark.files.maxPartitionBytes`. */
const OPEN_COST = 4 * 2 ** 20;
const LARGEST_PARTITION = 128 * 2 ** 20;

export const format: Format = {
  keepsArchives: true,

  async plan({ files, source: { minPartitions = 1 } }) {
    const share = Math.floor((totalSize(files) + files.length * OPEN_COST) / minPartitions);
    return combineWholeFiles(files, Math.min(LARGEST_PARTITION, Math.max(OPEN_COST, share)));
  },

  async *read(range) {
    const bytes = await readWhole(range, () => Content.raw(range).open(), "binaryRecords");
    // A small Buffer is a view of a shared pool, all of which would travel with it.
    yield [{ records: [[keyOf(range), bytes.length < Buffer.poolSize ? new Uint8Array(bytes) : bytes]] }];
  },
};
