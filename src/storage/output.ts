// Writing: tasks fill a hidden directory beside the target, which is renamed only when it is complete.
import { randomUUID } from "node:crypto";
import { posix } from "node:path";
import { packing } from "./codecs/packing";
import { codecNamed, CODECS } from "./codecs/registry";
import { StorageError } from "./errors";
import { fileSystemOf } from "./file-systems/registry";
import type { Writing } from "./formats/format";
import { FORMATS } from "./formats/registry";
import type { CodecName, OutputOptions } from "./options";
import type { Chunk, FormatName, Output } from "./specs";

async function writingOf(format: FormatName, options: OutputOptions): Promise<[Writing, CodecName | undefined]> {
  const { writing } = await FORMATS[format]();
  if (!writing) throw new StorageError(`the ${format} format cannot be written`);
  return [
    writing,
    options.codec === undefined ? writing.packs?.usual : codecNamed(options.codec, writing.packs?.codecs),
  ];
}

/** Says whether there is something to take the place of. */
async function checkTarget(path: string, { overwrite }: OutputOptions): Promise<boolean> {
  const fileSystem = fileSystemOf(path);
  if (!(await fileSystem.stat(path))) return false;
  if (!overwrite)
    throw new StorageError(
      `Output directory ${fileSystem.qualify(path)} already exists; pass { overwrite: true } to replace it`,
    );
  const holds = (inner: string): boolean => `${fileSystem.normalize(inner)}/`.startsWith(path.replace(/\/?$/, "/"));
  if (!path.includes("://") && [".", "~"].some(holds))
    throw new StorageError(`${path} is not overwritten, since it holds the working or the home directory`);
  return true;
}

export async function beginOutput(
  format: FormatName,
  target: string,
  options: OutputOptions,
  warn: (message: string) => void,
): Promise<Output> {
  const fileSystem = fileSystemOf(target);
  const path = fileSystem.normalize(target);
  const [writing] = await writingOf(format, options);
  writing.check?.(options);
  await checkTarget(path, options);
  const staging = `${posix.dirname(path)}/.${posix.basename(path)}.unfinished-${randomUUID().slice(0, 8)}`;
  await fileSystem.makeDirectory(staging);
  const siblings = await fileSystem.list(staging.slice(0, staging.lastIndexOf("/") + 1)).catch(() => []);
  for (const other of siblings.filter((each) => each.path !== staging && each.path.startsWith(staging.slice(0, -8)))) {
    warn(`${other.path} is from a save that is still running, or was killed; in that case delete it`);
  }
  return { format, path, staging, options };
}

export async function commitOutput({ path, staging, options }: Output): Promise<void> {
  const fileSystem = fileSystemOf(path);
  await (await fileSystem.create(`${staging}/_SUCCESS`)).close();
  if (!(await checkTarget(path, options))) return fileSystem.rename(staging, path);
  const old = staging.replace(/unfinished(?=-\w+$)/, "replaced");
  await fileSystem.rename(path, old);
  await fileSystem.rename(staging, path).catch(async (error: unknown) => {
    await fileSystem.rename(old, path);
    throw error;
  });
  await fileSystem.delete(old);
}

export async function abortOutput({ staging }: Output): Promise<void> {
  await fileSystemOf(staging).delete(staging);
}

export interface PartWriter {
  write(chunk: Chunk): Promise<void>;
  close(complete: boolean): Promise<void>;
}

/** A retry writes over the part file of the attempt that failed. */
export async function openPart({ format, staging, options }: Output, partition: number): Promise<PartWriter> {
  const [writing, codec] = await writingOf(format, options);
  const outer = writing.packs ? undefined : codec && CODECS[codec];
  const name = `part-${String(partition).padStart(5, "0")}${writing.extension}${outer ? `.${outer.extensions[0]}` : ""}`;
  const file = await fileSystemOf(staging).create(`${staging}/${name}`);
  try {
    const packed = outer && packing(await outer.load(), file);
    const writer = await writing.open(packed ?? file, options, codec);
    return {
      write: (chunk) => writer.write(chunk),
      async close(complete) {
        try {
          if (complete) await writer.finish().then(() => packed?.close());
        } finally {
          await file.close();
        }
      },
    };
  } catch (error) {
    await file.close();
    throw error;
  }
}
