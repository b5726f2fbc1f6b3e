import { once } from "node:events";
import type { Transform } from "node:stream";
import type { ByteSink } from "../file-systems/file-system";
import type { Codec } from "./codec";

/** Just under what one bzip2 block holds. */
const STREAM_SIZE = 850_000;

function throughCompressor(compressor: Transform, sink: ByteSink): ByteSink {
  const ready: Buffer[] = [];
  compressor.on("data", (block: Buffer) => ready.push(block));
  const flush = async (): Promise<void> => {
    for (const block of ready.splice(0)) await sink.write(block);
  };
  return {
    async write(bytes) {
      await new Promise<void>((resolve, reject) =>
        compressor.write(bytes, (error) => (error ? reject(error) : resolve())),
      );
      await flush();
    },
    async close() {
      await once(compressor.end(), "end");
      await flush();
    },
  };
}

function inStreams(compress: Required<Codec>["compress"], sink: ByteSink): ByteSink {
  let held = Buffer.alloc(0);
  return {
    async write(bytes) {
      held = Buffer.concat([held, bytes]);
      for (; held.length > STREAM_SIZE; held = held.subarray(STREAM_SIZE)) {
        await sink.write(await compress(held.subarray(0, STREAM_SIZE)));
      }
    },
    close: async () => sink.write(await compress(held)),
  };
}

/** Closing it ends the compressed data, and leaves `sink` open. */
export function compressing({ compressor, compress }: Codec, sink: ByteSink): ByteSink {
  return compressor ? throughCompressor(compressor(), sink) : inStreams(compress as Required<Codec>["compress"], sink);
}
