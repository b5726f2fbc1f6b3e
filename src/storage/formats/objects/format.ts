// Encoded records on disk, as object files and checkpoints store them. docs/architecture.md gives the layout.
import { randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";
import type { ByteReader } from "../../bytes";
import { Content } from "../../content";
import { refused } from "../../errors";
import type { Batch } from "../../portable/chunks";
import type { FileRange } from "../../portable/source";
import { splitPerFile } from "../../splits";
import type { Format } from "../format";
import { fromFrames, toFrames } from "../frames";
import { expectMark, openAfterMagic, planSegments, readSegments } from "../sync-marks";
import { objects } from "./descriptor";

const MAGIC = Buffer.from("\x89TSH", "latin1");
const VERSION = 3;
const MARK_LENGTH = 16;

/** Spark's object files are SequenceFiles. */
async function refuseJavaObjects(range: FileRange): Promise<void> {
  const head = (await (await Content.of(range)).head(128)).toString("latin1");
  if (!/^SEQ.*NullWritable.*BytesWritable/s.test(head)) return;
  throw refused(
    range.path,
    `holds Java-serialized objects, which only a JVM can read; have Spark save them as Parquet or as a SequenceFile`,
  );
}

/** An empty block ends the file, so that a cut one is noticed. */
async function* readBlocks(reader: ByteReader, end: number, mark: Buffer): AsyncGenerator<Batch[]> {
  while (reader.offset < end || mark.length === 0) {
    await expectMark(reader, mark);
    const header = await reader.take(8);
    const content = await reader.take(header.readUInt32LE(0));
    if (crc32(content) !== header.readUInt32LE(4)) throw new Error("the block before it fails its checksum");
    if (content.length > 0) yield fromFrames(content);
    else if (await reader.atEnd()) return;
    else throw new Error("there is more after the last block");
  }
  await expectMark(reader, mark); // The next range would pass over a damaged one.
}

export const format: Format = {
  // Even a file of no records has a header, so an empty one gets a task, which says that it is cut short.
  plan: async (context) => [
    ...(await planSegments(context)),
    ...splitPerFile(context.files.filter(({ size }) => size === 0)),
  ],

  async *read(range) {
    await refuseJavaObjects(range);
    await using header = await openAfterMagic(range, MAGIC, objects);
    const version = (await header.take(4)).readUInt32LE();
    if (version < 1 || version > VERSION) {
      throw refused(range.path, `has format version ${version}: use a newer tshell`);
    }
    // Version 1 has no marks, so its first range has it all.
    if (version === 1 && range.start > header.offset) return;
    const mark = version === 1 ? Buffer.alloc(0) : (await header.peek(MARK_LENGTH)).subarray(0, MARK_LENGTH);
    yield* readSegments(range, header, mark, (reader, end) => readBlocks(reader, end, mark));
  },

  writing: {
    extension: "",
    async open(sink) {
      const mark = randomBytes(MARK_LENGTH);
      const writeBlock = (content: Buffer): Promise<void> => {
        const header = Buffer.alloc(8);
        header.writeUInt32LE(content.length, 0);
        header.writeUInt32LE(crc32(content), 4);
        return sink.write(Buffer.concat([mark, header, content]));
      };
      await sink.write(Buffer.concat([MAGIC, Buffer.of(VERSION, 0, 0, 0)]));
      return { write: (chunk) => writeBlock(toFrames([chunk as Batch])), finish: () => writeBlock(Buffer.alloc(0)) };
    },
  },
};
