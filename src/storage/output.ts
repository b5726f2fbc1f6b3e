// Writing: each task makes a part file, and the file system's `Staging` shows them only when all are complete.
import { randomUUID } from "node:crypto";
import { posix } from "node:path";
import { compressing } from "./codecs/compressing";
import { codecByExtension, codecNamed, CODECS } from "./codecs/registry";
import { StorageError } from "./errors";
import type { Staging } from "./file-systems/file-system";
import { fileSystemOf } from "./file-systems/registry";
import type { FormatName } from "./formats/descriptors";
import type { Writing } from "./formats/format";
import { formatNamed } from "./formats/registry";
import type { Chunk } from "./portable/chunks";
import type { CodecName } from "./portable/options";
import type { Output, OutputOptions } from "./portable/output";
import { withoutSecrets } from "./portable/secrets";

async function writingOf(format: FormatName, options: OutputOptions): Promise<[Writing, CodecName | undefined]> {
  const { writing } = await formatNamed(format);
  if (!writing) throw new StorageError(`the ${format} format cannot be written`);
  return [
    writing,
    options.codec === undefined ? writing.blockCodecs?.usual : codecNamed(options.codec, writing.blockCodecs?.codecs),
  ];
}

/** Says whether there is something to take the place of. */
async function checkTarget(path: string, { overwrite, single }: OutputOptions): Promise<boolean> {
  const fileSystem = fileSystemOf(path);
  const existing = await fileSystem.stat(path);
  if (!existing) return false;
  const isSavedDirectory = async (): Promise<boolean> => (await fileSystem.stat(`${path}/_SUCCESS`)) !== undefined;
  if (single && existing.kind !== "file" && !(existing.kind === "directory" && (await isSavedDirectory()))) {
    const what = existing.kind === "directory" ? "a directory" : "not a regular file";
    throw new StorageError(
      `${fileSystem.qualify(path)} is ${what}; with { single: true }, give the path of the file to make`,
    );
  }
  if (!overwrite) {
    const what = single && existing.kind === "file" ? "file" : "directory";
    throw new StorageError(
      `Output ${what} ${fileSystem.qualify(path)} already exists; pass { overwrite: true } to replace it`,
    );
  }
  const holds = (inner: string): boolean => `${fileSystem.normalize(inner)}/`.startsWith(path.replace(/\/?$/, "/"));
  if (!path.includes("://") && [".", "~"].some(holds)) {
    throw new StorageError(`${path} is not overwritten, since it holds the working or the home directory`);
  }
  return true;
}

export async function beginOutput(
  format: FormatName,
  target: string,
  given: OutputOptions,
  warn: (message: string) => void,
): Promise<Output> {
  if (given.single && target.endsWith("/")) {
    throw new StorageError(
      `${withoutSecrets(target)} names a directory; with { single: true }, give the path of the file to make`,
    );
  }
  const fileSystem = fileSystemOf(target);
  const path = fileSystem.normalize(target);
  const [{ blockCodecs }] = await writingOf(format, given);
  // One file is read by its name, so `x.csv.gz` has to be gzip.
  const options = given.single && !blockCodecs ? { ...given, codec: given.codec ?? codecByExtension(path) } : given;
  const [writing] = await writingOf(format, options);
  writing.check?.(options);
  const parent = path.slice(0, path.lastIndexOf("/") + 1);
  const hidden = `.${posix.basename(path)}.unfinished-`;
  const output = { format, path, staging: parent + hidden + randomUUID().slice(0, 8), options };
  const staging = await stagingOf(output);
  const replaces = await checkTarget(path, options);
  for (const other of await fileSystem.list(parent, hidden).catch(() => [])) {
    if (other.name.startsWith(hidden)) {
      warn(`${other.path} is from a save that is still running, or was killed; in that case delete it`);
    }
  }
  await staging.begin(replaces);
  return output;
}

const stagingOf = (output: Output): Promise<Staging> => fileSystemOf(output.path).staging(output);

export async function endOutput(output: Output, succeeded: boolean, warn: (message: string) => void): Promise<void> {
  const staging = await stagingOf(output);
  // The reason why a save failed matters more than a fault in clearing up, and the next save tells of what is left.
  const giveUp = (): Promise<void> => staging.discard().catch(() => {});
  if (!succeeded) return giveUp();
  try {
    await staging.commit(await checkTarget(output.path, output.options));
  } catch (error) {
    await giveUp();
    throw error;
  }
  await staging
    .discard()
    .catch((error: Error) => warn(`${output.path} is saved, but its working files are left: ${error.message}`));
}

export interface PartWriter {
  write(chunk: Chunk): Promise<void>;
  close(complete: boolean): Promise<void>;
}

export async function openPart(output: Output, partition: number): Promise<PartWriter> {
  const { format, options } = output;
  const [writing, codec] = await writingOf(format, options);
  const outer = writing.blockCodecs ? undefined : codec && CODECS[codec];
  const name = `part-${String(partition).padStart(5, "0")}${writing.extension}${outer ? `.${outer.extensions[0]}` : ""}`;
  const file = await (await stagingOf(output)).createPart(name);
  try {
    const compressed = outer && compressing(await outer.load(), file);
    const writer = await writing.open(compressed ?? file, options, codec);
    return {
      write: (chunk) => writer.write(chunk),
      async close(complete) {
        try {
          if (!complete) return;
          await writer.finish();
          await compressed?.close();
          await file.close();
        } finally {
          await file.abandon();
        }
      },
    };
  } catch (error) {
    await file.abandon();
    throw error;
  }
}
