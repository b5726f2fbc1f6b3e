// Hadoop's TextInputFormat, KeyValueTextInputFormat and NLineInputFormat.
import type { FileRange, InputFile, Split } from "../../portable/source";
import { rangeOf, splitByBytes } from "../../splits";
import { readDelimited } from "../../text/delimited";
import { UTF_8 } from "../../text/encodings";
import { endOfLine, type LineBlock, readLineBlocks } from "../../text/line-blocks";
import { TextFile } from "../../text/text-file";
import type { Format } from "../format";
import type { KeyedTextParameters } from "./descriptor";

/** An offset is known in mid-file only where the text is stored as it is read. */
const hasOffsets = (text: TextFile): boolean => text.content.canSeek && text.encoding === UTF_8;

/** Each line by itself, without its line end. */
async function* readEachLine(text: TextFile, range: FileRange): AsyncGenerator<LineBlock[]> {
  for await (const { bytes, offset } of readLineBlocks(text, range)) {
    const lines = [];
    for (let from = 0, to; from < bytes.length; from = to) {
      let end = (to = endOfLine(bytes, from));
      while (end > from && (bytes[end - 1] === 0x0a || bytes[end - 1] === 0x0d)) end--;
      lines.push({ bytes: bytes.subarray(from, end), offset: offset + from });
    }
    yield lines;
  }
}

async function splitByLines(file: InputFile, linesPerSplit: number): Promise<Split[]> {
  const text = await TextFile.of(file);
  if (!hasOffsets(text)) return [[rangeOf(file)]];
  const starts: number[] = [];
  let count = 0;
  for await (const lines of readEachLine(text, rangeOf(file))) {
    for (const { offset } of lines) if (count++ % linesPerSplit === 0) starts.push(count === 1 ? 0 : offset);
  }
  return starts.map((start, index) => [
    { ...rangeOf(file, start, (starts[index + 1] ?? file.size) - 1), aligned: true },
  ]);
}

export const format: Format<KeyedTextParameters> = {
  async plan({ files, source, guard }) {
    const { linesPerSplit } = source.options;
    if (!linesPerSplit) return splitByBytes(files, source, async (file) => hasOffsets(await TextFile.of(file)));
    const groups = [];
    for (const file of files) groups.push(await guard(file, () => splitByLines(file, linesPerSplit)));
    return groups.flat();
  },

  async *read(range, { options: { delimiter, keySeparator }, report }) {
    const text = await TextFile.reading(range, undefined, report);
    let isFirst = range.start === 0;
    const pairOf = ({ bytes, offset }: LineBlock): unknown[] => {
      const line = text.decode(bytes, range, offset, report);
      // The first line starts at 0 even after a byte-order mark.
      const position = isFirst ? 0 : range.start + offset;
      isFirst = false;
      if (keySeparator === undefined) return [position, line];
      const cut = line.indexOf(keySeparator);
      return cut < 0 ? [line, ""] : [line.slice(0, cut), line.slice(cut + keySeparator.length)];
    };
    const groups = delimiter ? readDelimited(text, range, Buffer.from(delimiter)) : readEachLine(text, range);
    for await (const lines of groups) yield [{ records: lines.map(pairOf) }];
  },
};
