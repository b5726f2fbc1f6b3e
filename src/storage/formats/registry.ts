// Loads a format's code when it is first used.
import { StorageError } from "../errors";
import { FORMAT_NAMES, type FormatName, isFormatName } from "./descriptors";
import type { Format } from "./format";
import { format as textFormat } from "./text/format";

/** A user may name any format, and learns here that there is none such. */
export function checkFormatName(name: string): FormatName {
  if (isFormatName(name)) return name;
  throw new StorageError(`there is no format "${name}"; the formats are ${FORMAT_NAMES.join(", ")}`);
}

export async function formatNamed(name: FormatName): Promise<Format> {
  // Most sessions read text, so it is part of the main bundle.
  if (name === "text") return textFormat;
  // The bundler makes a chunk of each file that this path can name.
  const { format } = await import(`./${checkFormatName(name)}/format.ts`);
  return format;
}
