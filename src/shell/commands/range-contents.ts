// For a tiny text file, `:partitions` shows the bytes that each partition's range covers.
import type { PartitionsReport } from "../../engine/protocol/inspections";
import { readAt } from "../../storage/bytes";
import { bytesOf, Content } from "../../storage/content";
import { oneLine } from "../output/escapes";

const MOST_RANGES = 40;
/** Ranges up to this long are shown byte for byte. */
const SHORT_RANGE = 24;

/** Each range's text, quoted and with its line ends escaped. Undefined unless the file is small, plain text. */
export async function bytesInRanges({ source, partitions }: PartitionsReport): Promise<string[] | undefined> {
  const ranges = partitions.flatMap(({ split }) => split ?? []);
  if (
    source?.format !== "text" ||
    ranges.length > MOST_RANGES ||
    ranges.some(({ start, end }) => end - start > SHORT_RANGE)
  ) {
    return undefined;
  }
  if ((await Promise.all(ranges.map((range) => Content.of(range)))).some(({ compression }) => compression)) {
    return undefined;
  }
  return Promise.all(
    ranges.map(
      async (range) =>
        `"${oneLine(String(await readAt(bytesOf(range), range.start, range.end - range.start)).replaceAll("\r", "\\r"))}"`,
    ),
  );
}
