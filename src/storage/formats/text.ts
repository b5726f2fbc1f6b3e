import { isPlain } from "../codecs/content";
import type { Chunk } from "../specs";
import { splitByBytes } from "../splits";
import type { Format } from "./format";
import { endOfLine, readLineBlocks } from "./line-blocks";
import { badBytesWarning, decodeUtf8 } from "./utf8";

/** Keeps a decoded chunk below V8's large-object size, so that it dies young and cheaply. */
const CHUNK_BYTES = 48 * 1024;

export const textFormat: Format = {
  plan: (files, { minPartitions }) => splitByBytes(files, minPartitions, isPlain),

  async *read(range, context) {
    for await (const { bytes, offset } of readLineBlocks(range)) {
      const chunks: Chunk[] = [];
      for (let from = 0; from < bytes.length;) {
        const to = endOfLine(bytes, from + CHUNK_BYTES);
        const warn = (index: number): void =>
          context.warn(badBytesWarning(range.path, offset + from + index), range.path);
        chunks.push({ lines: decodeUtf8(bytes.subarray(from, to), warn) });
        from = to;
      }
      yield chunks;
    }
  },

  writer: async (sink) => ({
    write: (chunk) => sink.write(Buffer.from((chunk as { lines: string }).lines)),
    finish: async () => {},
  }),
};
