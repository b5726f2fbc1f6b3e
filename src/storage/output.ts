// Writing: tasks fill a hidden directory beside the target, which is renamed only when it is complete.
import { randomUUID } from "node:crypto";
import { posix } from "node:path";
import { StorageError } from "./errors";
import { fileSystemOf } from "./file-systems/registry";
import { FORMATS } from "./formats/registry";
import type { Chunk, FormatName, Output } from "./specs";

async function refuseExisting(path: string): Promise<void> {
  const fileSystem = fileSystemOf(path);
  if (await fileSystem.stat(path))
    throw new StorageError(`Output directory ${fileSystem.qualify(path)} already exists`);
}

export async function beginOutput(format: FormatName, target: string): Promise<Output> {
  const fileSystem = fileSystemOf(target);
  const path = fileSystem.normalize(target);
  await refuseExisting(path);
  const staging = `${posix.dirname(path)}/.${posix.basename(path)}.unfinished-${randomUUID().slice(0, 8)}`;
  await fileSystem.makeDirectory(staging);
  return { format, path, staging };
}

export async function commitOutput({ path, staging }: Output): Promise<void> {
  const fileSystem = fileSystemOf(path);
  await (await fileSystem.create(`${staging}/_SUCCESS`)).close();
  await refuseExisting(path);
  await fileSystem.rename(staging, path);
}

export async function abortOutput({ staging }: Output): Promise<void> {
  await fileSystemOf(staging).delete(staging);
}

export interface PartWriter {
  write(chunk: Chunk): Promise<void>;
  close(complete: boolean): Promise<void>;
}

/** A retry writes over the part file of the attempt that failed. */
export async function openPart({ format, staging }: Output, partition: number): Promise<PartWriter> {
  const sink = await fileSystemOf(staging).create(`${staging}/part-${String(partition).padStart(5, "0")}`);
  const writer = await FORMATS[format].writer?.(sink);
  if (!writer) throw new StorageError(`the ${format} format cannot be written`);
  return {
    write: (chunk) => writer.write(chunk),
    async close(complete) {
      try {
        if (complete) await writer.finish();
      } finally {
        await sink.close();
      }
    },
  };
}
