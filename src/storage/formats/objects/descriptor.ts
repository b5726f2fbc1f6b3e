// Any values that can travel, in tshell's own encoding.
import type { FormatDescriptor } from "../descriptor";

export const objects: FormatDescriptor = {
  label: "object file",
  method: "objectFile",
  options: {},
  signature: { magic: /^89545348/, what: "a tshell object file" },
  inSpark: { className: "HadoopRDD", isMapped: true },
  saving: { options: {}, takes: "batches", rddCount: 2 },
};
