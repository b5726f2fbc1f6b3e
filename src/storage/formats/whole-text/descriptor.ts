// A pair of path and text for each file.
import { TEXT } from "../../portable/option-rules";
import type { EncodingOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export const wholeText: FormatDescriptor<EncodingOptions> = {
  label: "whole texts",
  method: "wholeTextFiles",
  options: { encoding: TEXT },
  inSpark: { className: "WholeTextFileRDD", isMapped: true },
};
