// Copies of what can be read only once, such as standard input, kept in the context's temporary directory.
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { allowReach } from "../file-systems/confinement";
import { attempt, StorageError } from "../errors";
import type { InputFile } from "../portable/source";

let directory = tmpdir();
let standardInputIsFree = false;
const copies = new Map<string, Promise<InputFile>>();

/** Copies in an earlier directory are forgotten. */
export function spoolIn(path: string): void {
  directory = path;
  allowReach(path);
  copies.clear();
}

/** Says that standard input is data, and not where the shell's own input comes from. */
export function freeStandardInput(): void {
  standardInputIsFree = true;
}

export const newSpoolPath = (): string => join(directory, `spool-${randomUUID()}`);

/** A temporary file that has no name, and so is gone once it is closed. */
export function openScratchFile(): number {
  const path = newSpoolPath();
  const file = attempt(`write ${path}`, () => fs.openSync(path, "w+", 0o600));
  fs.unlinkSync(path);
  return file;
}

export const isStandardInput = (path: string): boolean => ["-", "/dev/stdin", "/dev/fd/0"].includes(path);

function openPipe(path: string): Readable {
  if (isStandardInput(path)) {
    if (standardInputIsFree) return process.stdin;
    throw new StorageError("standard input holds the prompt's own lines; to read data from it, use -e or a script");
  }
  if (!fs.statSync(path, { throwIfNoEntry: false })?.isFIFO()) {
    throw new StorageError(`file:${path} is not a regular file; what it gives can be piped in, and read as "-"`);
  }
  // A blocking open would wait for a writer in a thread that nothing can stop.
  const fd = attempt(`read ${path}`, () => fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK));
  return new Socket({ fd, readable: true, writable: false });
}

/** Writes the blocks to a new file, which then stands for `path`. */
async function copy(path: string, blocks: AsyncIterable<Uint8Array>): Promise<InputFile> {
  const target = newSpoolPath();
  const action = `keep a copy of ${path} in spark.local.dir`;
  const file = attempt(action, () => fs.openSync(target, "wx", 0o600));
  try {
    for await (const block of blocks) attempt(action, () => fs.writeFileSync(file, block));
    const container = { path: target, size: fs.fstatSync(file).size, modified: 0 };
    return { ...container, path, within: { kind: "copy", container } };
  } catch (error) {
    fs.rmSync(target, { force: true });
    throw error;
  } finally {
    fs.closeSync(file);
  }
}

type Keep = (blocks: AsyncIterable<Uint8Array>) => Promise<InputFile>;

/** Reads something to its end the first time, so that every action sees the same bytes. */
export function spoolFrom(path: string, read: (keep: Keep) => Promise<InputFile>): Promise<InputFile> {
  const made = copies.get(path) ?? read((blocks) => copy(path, blocks));
  copies.set(path, made);
  // What a pipe has given is gone, but an address can be asked again.
  if (path.includes("://")) made.catch(() => copies.delete(path));
  return made;
}

export function spool(given: string): Promise<InputFile> {
  const path = isStandardInput(given) ? "/dev/stdin" : given;
  return spoolFrom(path, async (keep) => keep(openPipe(path)));
}
