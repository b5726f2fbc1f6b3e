import { randomBytes } from "node:crypto";
import { CODECS, hadoopClassOf } from "../../codecs/registry";
import { StorageError } from "../../errors";
import type { OutputOptions } from "../../portable/output";
import { kindOf, noType, storedKind } from "../../portable/tables/data-types";
import { Builder } from "../cursor";
import type { Writing } from "../format";
import type { SequenceSaveOptions } from "./descriptor";
import { ESCAPE, MAGIC, MARK_INTERVAL, VERSION } from "./reader";
import { classFor, fullClassName, type Writable, writableOf, writeText, writeVarying } from "./writables";

/** As in Hadoop. */
const BLOCK_BYTES = 1_000_000;

function classOf(
  { recordType, keyClass, valueClass }: OutputOptions<SequenceSaveOptions>,
  side: "key" | "value",
): string {
  const type = recordType?.fields?.get(side === "key" ? "_1" : "_2") ?? noType();
  const name = fullClassName(
    (side === "key" ? keyClass : valueClass) ?? classFor(storedKind(type, `the ${side}`), `the ${side}`),
  );
  if (writableOf(name)?.holds.length) return name;
  throw new StorageError(
    `${name} cannot be written; use a class such as Text, IntWritable, LongWritable, DoubleWritable or BytesWritable`,
  );
}

function encoderFor(className: string): (value: unknown) => Buffer {
  const { holds, write } = writableOf(className) as Writable;
  const out = new Builder();
  return (value) => {
    const kind = kindOf(value);
    if (!holds.includes(kind)) {
      throw new StorageError(
        `${className} cannot hold ${kind === "null" ? "null" : `the ${kind} ${String(value).slice(0, 40)}`}`,
      );
    }
    write(out, value as never);
    return out.take();
  };
}

export const sequenceWriting: Writing<SequenceSaveOptions> = {
  extension: "",
  blockCodecs: { codecs: ["gzip", "deflate", "bzip2", "zstd", "snappy", "lz4"] },

  check(options) {
    for (const side of ["key", "value"] as const) classOf(options, side);
  },

  async open(sink, options, codec) {
    const classes = [classOf(options, "key"), classOf(options, "value")];
    const encoders = classes.map(encoderFor);
    const compress = codec && (await CODECS[codec].load()).compress;
    const inBlocks = codec !== undefined && options.compressionType !== "record";
    const out = new Builder();
    const runs = Array.from({ length: 4 }, () => new Builder());
    const sync = randomBytes(16);
    out.append(Buffer.of(...MAGIC, VERSION));
    for (const name of classes) writeText(out, name);
    out.append(Buffer.of(codec ? 1 : 0, Number(inBlocks)));
    if (codec) writeText(out, hadoopClassOf(codec));
    out.int(0); // no metadata
    out.append(sync);
    let count = 0;

    async function endBlock(): Promise<void> {
      out.append(Buffer.concat([ESCAPE, sync]));
      writeVarying(out, count);
      count = 0;
      for (const run of runs) {
        const compressed = (await compress?.(run.take())) as Buffer;
        writeVarying(out, compressed.length);
        out.append(compressed);
      }
      await sink.write(out.take());
    }

    async function addToBlock(parts: Buffer[]): Promise<void> {
      count++;
      for (const [side, part] of parts.entries()) {
        writeVarying(runs[side * 2], part.length);
        runs[side * 2 + 1].append(part);
      }
      if (runs[1].length + runs[3].length + count >= BLOCK_BYTES) await endBlock();
    }

    async function addRecord([key, value]: Buffer[]): Promise<void> {
      if (out.length >= MARK_INTERVAL) await sink.write(Buffer.concat([out.take(), ESCAPE, sync]));
      const stored = compress ? await compress(value) : value;
      out.int(key.length + stored.length);
      out.int(key.length);
      out.append(key);
      out.append(stored);
    }

    return {
      async write(chunk) {
        for (const { _1: key, _2: value } of (chunk as { records: Record<string, unknown>[] }).records) {
          await (inBlocks ? addToBlock : addRecord)([encoders[0](key), encoders[1](value)]);
        }
      },
      finish: () => (count > 0 ? endBlock() : sink.write(out.take())),
    };
  },
};
