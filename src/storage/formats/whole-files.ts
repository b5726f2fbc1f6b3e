// For the formats that give a pair of path and content for each file.
import { drain, gather } from "../bytes";
import { refused } from "../errors";
import type { ByteSource } from "../file-systems/file-system";
import { fileSystemOf } from "../file-systems/registry";
import { inMiB, LARGEST_FILE } from "../portable/limits";
import type { FileRange } from "../portable/source";

/** `instead` is the method to use for a file that is too large. */
export async function readWhole(
  { path, size }: FileRange,
  open: () => Promise<ByteSource>,
  instead: string,
): Promise<Buffer> {
  const bytes = size <= LARGEST_FILE && (await gather(drain(await open()), LARGEST_FILE));
  if (bytes) return bytes;
  throw refused(path, `holds more than ${inMiB(LARGEST_FILE)}, too much for one value; use ${instead}`);
}

export const keyOf = ({ path }: FileRange): string => fileSystemOf(path).qualify(path);
