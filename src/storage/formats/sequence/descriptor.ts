// Hadoop's SequenceFile.
import { CODEC, oneOf, TEXT } from "../../portable/option-rules";
import type { PackedSaveOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export interface SequenceOptions {
  /** Writable classes, with or without their package. A file whose header names others is refused. */
  keyClass?: string;
  valueClass?: string;
}

export interface SequenceSaveOptions extends PackedSaveOptions {
  /** Writable classes, with or without their package. By default the records decide. */
  keyClass?: string;
  valueClass?: string;
  /** What a codec compresses at a time. */
  compressionType?: "block" | "record";
}

export const sequence: FormatDescriptor<SequenceOptions, SequenceSaveOptions> = {
  label: "SequenceFile",
  method: "sequenceFile",
  options: { keyClass: TEXT, valueClass: TEXT },
  signature: { magic: /^5345510[1-6]/, what: "a SequenceFile" },
  extensions: ["seq"],
  inSpark: { className: "HadoopRDD", isMapped: true },
  saving: {
    options: { codec: CODEC, keyClass: TEXT, valueClass: TEXT, compressionType: oneOf("block", "record") },
    takes: "pairs",
    statesTypes: ({ keyClass, valueClass }) => Boolean(keyClass && valueClass),
    hadoopCodec: "deflate",
  },
};
