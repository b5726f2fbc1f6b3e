// Object files, read with one partition for each.
import type { FormatDescriptor } from "../descriptor";

export const checkpoint: FormatDescriptor = { label: "checkpoint", method: "checkpointFile", options: {} };
