import type { FormatName } from "../specs";
import type { Format } from "./format";
import { objectFormat } from "./objects";
import { textFormat } from "./text";
import { wholeTextFormat } from "./whole-text";

export const FORMATS: Record<FormatName, Format> = {
  text: textFormat,
  "whole-text": wholeTextFormat,
  objects: objectFormat,
};
