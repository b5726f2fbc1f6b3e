// Lines as pairs, for Hadoop's TextInputFormat, KeyValueTextInputFormat and NLineInputFormat.
import type { FormatDescriptor } from "../descriptor";

/** These come from Hadoop's settings. */
export interface KeyedTextParameters {
  delimiter?: string;
  /** A line's key is what comes before this. Without it, the key is the line's offset. */
  keySeparator?: string;
  linesPerSplit?: number;
}

export const keyedText: FormatDescriptor = {
  label: "keyed text",
  options: {},
  inSpark: { takesDelimiter: true },
};
