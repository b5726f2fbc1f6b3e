import { splitPerFile } from "../../splits";
import type { Format } from "../format";
import { format as objectFormat } from "../objects/format";

/** A checkpoint keeps its RDD's partitions. */
export const format: Format = { ...objectFormat, plan: async ({ files }) => splitPerFile(files) };
