// A pair of path and bytes for each file.
import type { FormatDescriptor } from "../descriptor";

export const binary: FormatDescriptor = {
  label: "binary data",
  method: "binaryFiles",
  options: {},
  inSpark: { className: "BinaryFileRDD", usesAllCores: true },
};
