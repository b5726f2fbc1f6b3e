import type { EncodingOptions } from "../../portable/options";
import { combineWholeFiles, totalSize } from "../../splits";
import { TextFile } from "../../text/text-file";
import { byteOrderMarkLength } from "../../text/utf8";
import type { Format } from "../format";
import { sniffEncoding } from "../text/format";
import { keyOf, readWhole } from "../whole-files";

export const format: Format<EncodingOptions> = {
  plan: async ({ files, source: { minPartitions = 1 } }) =>
    combineWholeFiles(files, Math.ceil(totalSize(files) / minPartitions)),

  async *read(range, { options, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const bytes = await readWhole(range, () => text.open(), "textFile");
    const mark = byteOrderMarkLength(bytes);
    yield [{ records: [[keyOf(range), text.decode(bytes.subarray(mark), range, mark, report)]] }];
  },

  sniff: sniffEncoding,
};
