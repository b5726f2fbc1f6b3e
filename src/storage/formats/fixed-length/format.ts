// Records of one length. Any bytes may start such a file, so it counts as compressed only if its name says so too.
import { ByteReader } from "../../bytes";
import { codecByExtension } from "../../codecs/registry";
import { Content } from "../../content";
import { cutShort } from "../../errors";
import type { InputFile } from "../../portable/source";
import { splitByBytes } from "../../splits";
import type { Format } from "../format";
import type { FixedLengthParameters } from "./descriptor";

const CHUNK_BYTES = 64 * 1024;

const contentOf = async (file: InputFile): Promise<Content> =>
  codecByExtension(file.path) ? Content.of(file) : Content.raw(file);

export const format: Format<FixedLengthParameters> = {
  keepsArchives: true,

  plan: ({ files, source }) =>
    splitByBytes(files, source, async (file) => (await contentOf(file)).canSeek, source.options.recordLength),

  async *read(range, { options: { recordLength = 1, keyed } }) {
    const content = await contentOf(range);
    const end = content.compression ? Infinity : range.end;
    await using reader = new ByteReader(range.path, await content.open(range.start), range.start);
    while (reader.offset < end && !(await reader.atEnd())) {
      const { offset } = reader;
      const held = await reader.peek(Math.max(recordLength, CHUNK_BYTES));
      const length = Math.floor(
        Math.min(held.length, end - offset, Math.max(recordLength, CHUNK_BYTES)) / recordLength,
      );
      if (length === 0) {
        throw cutShort(range.path, offset, `the last record has ${held.length} of its ${recordLength} bytes`);
      }
      const records = Array.from({ length }, (_, index) => {
        const bytes = new Uint8Array(held.subarray(index * recordLength, (index + 1) * recordLength));
        return keyed ? [offset + index * recordLength, bytes] : bytes;
      });
      reader.skip(length * recordLength);
      yield [{ records }];
    }
  },
};
