import type { Output } from "../portable/output";
import type { InputFile } from "../portable/source";

export interface FileStatus extends InputFile {
  name: string;
  kind: "file" | "directory" | "other";
}

/** Bytes pulled into the caller's buffer, so that a long read allocates nothing. */
export interface ByteSource {
  /** Fills the start of `into` and returns how many bytes that was: 0 only at the end. */
  read(into: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

export interface ByteSink {
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

export interface NewFile extends ByteSink {
  /** Frees what it holds, unless it has been closed. A part of the file may be left. */
  abandon(): Promise<void>;
}

/** Where bytes live. Formats and codecs use nothing else, so each works on every file system. */
export interface FileSystem {
  /** The one spelling of a path that the other methods take; its parts are separated by `/`. */
  normalize(path: string): string;
  /** A normalized path as Spark prints it, with its scheme. */
  qualify(path: string): string;
  stat(path: string): Promise<FileStatus | undefined>;
  /** A directory's entries in name order. Those whose names do not begin with `start` may be left out. */
  list(directory: string, start?: string): Promise<FileStatus[]>;
  /** `end` says how far the caller expects to read. It may read further. */
  open(file: InputFile, start: number, end: number): Promise<ByteSource>;
  create(path: string): Promise<NewFile>;
  makeDirectory(path: string): Promise<void>;
  /** Removes a file or a whole directory, if it is there. */
  delete(path: string): Promise<void>;
  /** How a directory of part files, or a single file, is made to appear only when it is complete. */
  staging(output: Output): Promise<Staging>;
}

export interface Staging {
  /** `replaces` says that there is something at the output's path, which is to go. */
  begin(replaces: boolean): Promise<void>;
  /** Of several attempts at one part, the last to be closed stands. */
  createPart(name: string): Promise<NewFile>;
  commit(replaces: boolean): Promise<void>;
  /** Removes whatever has not been committed. */
  discard(): Promise<void>;
}

/** The directory that holds a normalized path. A root is its own parent. */
export const parentOf = (fileSystem: FileSystem, path: string): string =>
  fileSystem.normalize(path.slice(0, path.lastIndexOf("/") + 1));

export const fileOf = ({ name: _name, kind: _kind, ...file }: FileStatus): InputFile => file;

export const byName = (a: FileStatus, b: FileStatus): number => (a.name < b.name ? -1 : Number(a.name > b.name));

/** Reads until `into` is full, or holds `least` bytes, or the source ends, and returns the filled part. */
export async function readFully<T extends Uint8Array>(source: ByteSource, into: T, least = into.length): Promise<T> {
  let length = 0;
  while (length < Math.min(least, into.length)) {
    const count = await source.read(into.subarray(length));
    if (count === 0) break;
    length += count;
  }
  return into.subarray(0, length) as T;
}
