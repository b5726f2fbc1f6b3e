/** A fault in what the user asked for or pointed at. Its message is complete, and is shown without a trace. */
export class StorageError extends Error {}

/** A file's content cannot be read: it is cut short, damaged, past a limit, or of another format. */
export class DamagedFile extends StorageError {
  /** Whether it may be a sound file of its own kind. */
  isOtherFormat = false;
}

export const unsupported = (path: string, reason: string): DamagedFile =>
  new DamagedFile(`${path} cannot be read: ${reason}`);

export const changed = (path: string): StorageError => new StorageError(`${path} changed while the job read it`);

export const cutShort = (path: string, offset: number, detail = "more was expected"): DamagedFile =>
  new DamagedFile(`${path} is cut short at offset ${offset}: ${detail}`);

/** `cause` is a text, or what a parser threw. Our own errors are complete, and pass unchanged. */
export function damaged(path: string, offset: number, cause: unknown): StorageError {
  if (cause instanceof StorageError) return cause;
  return new DamagedFile(`${path} is damaged at offset ${offset}: ${cause instanceof Error ? cause.message : cause}`);
}

const CAUSES: Record<string, string | undefined> = {
  EACCES: "permission denied",
  EDQUOT: "the disk quota is used up",
  EEXIST: "a file is in the way",
  EFBIG: "the file size limit is reached",
  EISDIR: "it is a directory",
  EMFILE: "too many open files",
  ENOENT: "no such file or directory",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of the path is not a directory",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
};

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** Runs a system call, and words its failure for people: `cannot write out/part-00000: the disk is full`. */
export function attempt<T>(action: string, call: () => T, remedy = ""): T {
  try {
    return call();
  } catch (error) {
    if (error instanceof StorageError) throw error;
    const cause = CAUSES[errorCode(error) ?? ""] ?? (error as Error).message;
    throw new StorageError(`cannot ${action}: ${cause}${remedy}`, { cause: error });
  }
}
