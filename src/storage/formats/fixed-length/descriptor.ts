// Records of one length, as bytes.
import { LARGEST_RECORD } from "../../portable/limits";
import { isIntegerIn, type OptionRule } from "../../portable/option-rules";
import type { FormatDescriptor } from "../descriptor";

/** These come from the arguments of `binaryRecords`, or from Hadoop's settings. */
export interface FixedLengthParameters {
  recordLength?: number;
  /** Whether each record is paired with its offset. */
  keyed?: boolean;
}

export const RECORD_LENGTH: OptionRule = [
  "a number of bytes, from 1 to 256 MiB",
  (value) => isIntegerIn(value, 1, LARGEST_RECORD),
];

export const fixedLength: FormatDescriptor = { label: "fixed-length records", method: "binaryRecords", options: {} };
