// Apache Arrow's IPC formats: the file, which is also Feather 2, and the stream.
import { COLUMN_NAMES } from "../../portable/option-rules";
import type { ColumnOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export const arrow: FormatDescriptor<ColumnOptions> = {
  label: "Arrow",
  method: "arrowFile",
  options: { columns: COLUMN_NAMES },
  // A stream starts with a marker, the padded length of its schema, and the small offset of that schema's root.
  signature: {
    magic: /^4152524f57310000|^ffffffff(?![0-2].0{6}).[08].{4}00(0[48c]|1[048c])000000/,
    what: "an Arrow file",
  },
  extensions: ["arrow", "arrows", "feather"],
  isTable: true,
};
