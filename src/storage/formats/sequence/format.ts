// Hadoop's SequenceFile: a header that names two classes, then pairs, compressed singly, in blocks or not at all.
import type { ByteReader } from "../../bytes";
import { codecNamed } from "../../codecs/registry";
import { StorageError } from "../../errors";
import type { Chunk } from "../../portable/chunks";
import type { Reporter } from "../../portable/problems/problem";
import type { InputFile } from "../../portable/source";
import { Cursor } from "../cursor";
import type { Format } from "../format";
import { openAfterMagic, planSegments, readSegments } from "../sync-marks";
import { sequence, type SequenceOptions, type SequenceSaveOptions } from "./descriptor";
import { codecOfHeader, MAGIC, MARK_INTERVAL, readBlocks, readHeader, readRecords } from "./reader";
import { fullClassName, UnknownWritable, writableOf } from "./writables";
import { sequenceWriting } from "./writer";

const openSequenceFile = (file: InputFile): Promise<ByteReader> => openAfterMagic(file, MAGIC, sequence);

function decoderFor(className: string, report: Reporter): (bytes: Buffer) => unknown {
  const writable = writableOf(className);
  let hasTold = false;
  const raw = (bytes: Buffer, unknown: string): Uint8Array => {
    if (!hasTold) report({ kind: "unknown-writable", className: unknown, start: 0 });
    hasTold = true;
    return new Uint8Array(bytes);
  };
  return (bytes) => {
    if (!writable) return raw(bytes, className);
    try {
      const cursor = new Cursor(bytes);
      const value = writable.read(cursor, 0);
      if (cursor.left === 0) return value;
    } catch (error) {
      if (error instanceof UnknownWritable) return raw(bytes, error.message);
      throw error;
    }
    throw new Error(`a record before it is too long for ${className}`);
  };
}

export const format: Format<SequenceOptions, SequenceSaveOptions> = {
  plan({ source, ...context }) {
    const least = Math.max(source.splitSizes?.least ?? 1, MARK_INTERVAL);
    return planSegments({ ...context, source: { ...source, splitSizes: { ...source.splitSizes, least } } });
  },

  async *read(range, { options, report }) {
    await using first = await openSequenceFile(range);
    const header = await readHeader(first);
    const [key, value] = (["keyClass", "valueClass"] as const).map((side) => {
      const named = options[side] && fullClassName(options[side]);
      if (!named || named === header[side]) return decoderFor(header[side], report);
      throw new StorageError(
        `${range.path} has the wrong ${side.replace("Class", "")} class: ${header[side]} is not ${named}`,
      );
    });
    const codec = await codecOfHeader(header, range.path);
    yield* readSegments(range, first, header.mark, async function* (reader, end): AsyncGenerator<Chunk[]> {
      const groups =
        codec && header.inBlocks ? readBlocks(reader, end, header, codec) : readRecords(reader, end, header, codec);
      for await (const pairs of groups) yield [{ records: pairs.map((pair) => [key(pair[0]), value(pair[1])]) }];
    });
  },

  writing: sequenceWriting,

  async sniff(file) {
    await using reader = await openSequenceFile(file);
    const { keyClass, valueClass } = await readHeader(reader);
    return { keyClass, valueClass };
  },

  async compressionsIn(file) {
    await using reader = await openSequenceFile(file);
    const { codecClass } = await readHeader(reader);
    return [(codecClass && codecNamed(codecClass)) || "none"];
  },
};
