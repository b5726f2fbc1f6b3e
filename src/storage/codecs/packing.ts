import { once } from "node:events";
import type { Transform } from "node:stream";
import type { ByteSink } from "../file-systems/file-system";
import type { Codec } from "./codec";

/** Just under what one bzip2 block holds. */
const STREAM_SIZE = 850_000;

function throughPacker(packer: Transform, sink: ByteSink): ByteSink {
  const ready: Buffer[] = [];
  packer.on("data", (block: Buffer) => ready.push(block));
  const flush = async (): Promise<void> => {
    for (const block of ready.splice(0)) await sink.write(block);
  };
  return {
    async write(bytes) {
      await new Promise<void>((resolve, reject) => packer.write(bytes, (error) => (error ? reject(error) : resolve())));
      await flush();
    },
    async close() {
      await once(packer.end(), "end");
      await flush();
    },
  };
}

function inStreams(pack: Required<Codec>["pack"], sink: ByteSink): ByteSink {
  let held = Buffer.alloc(0);
  return {
    async write(bytes) {
      held = Buffer.concat([held, bytes]);
      for (; held.length > STREAM_SIZE; held = held.subarray(STREAM_SIZE)) {
        await sink.write(await pack(held.subarray(0, STREAM_SIZE)));
      }
    },
    close: async () => sink.write(await pack(held)),
  };
}

/** Closing it ends the packed data, and leaves `sink` open. */
export function packing({ packer, pack }: Codec, sink: ByteSink): ByteSink {
  return packer ? throughPacker(packer(), sink) : inStreams(pack as Required<Codec>["pack"], sink);
}
