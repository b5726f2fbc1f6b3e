import type { InputFile } from "../specs";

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

/** Where bytes live. Formats and codecs use nothing else, so each works on every file system. */
export interface FileSystem {
  /** The largest split. */
  readonly blockSize: number;
  /** The one spelling of a path that the other methods take; its parts are separated by `/`. */
  normalize(path: string): string;
  /** A normalized path as Spark prints it, with its scheme. */
  qualify(path: string): string;
  stat(path: string): Promise<FileStatus | undefined>;
  /** A directory's entries in name order. */
  list(directory: string): Promise<FileStatus[]>;
  open(path: string, start: number): Promise<ByteSource>;
  create(path: string): Promise<ByteSink>;
  makeDirectory(path: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  /** Removes a file or a whole directory, if it is there. */
  delete(path: string): Promise<void>;
}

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
