// Lines, or the records between a delimiter of the user's.
import { CODEC, COUNT, TEXT, FLAG } from "../../portable/option-rules";
import type { EncodingOptions, FileSaveOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export interface TextOptions extends EncodingOptions {
  /** What ends a record, in place of LF, CR and CRLF. */
  delimiter?: string;
  /** How many lines to leave out at the start of each file. */
  skipLines?: number;
}

export const text: FormatDescriptor<TextOptions, FileSaveOptions> = {
  label: "text",
  method: "textFile",
  options: { encoding: TEXT, delimiter: TEXT, skipLines: COUNT },
  isText: true,
  inSpark: { className: "HadoopRDD", isMapped: true, takesDelimiter: true },
  saving: { options: { codec: CODEC, single: FLAG }, takes: "lines", hadoopCodec: "gzip" },
};
