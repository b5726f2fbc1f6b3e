import { type Damage, describeDamage } from "./portable/problems/damage";

/** A fault in what the user asked for or pointed at. Its message is complete, and is shown without a trace. */
export class StorageError extends Error {}

/** What `--restricted` does not allow. */
export class NotAllowed extends StorageError {}

/** A remote store gave no answer, however often it was asked. */
export class Outage extends StorageError {}

/** A file's content cannot be read: it is cut short, damaged, past a limit, or of another format. */
export class DamagedFile extends StorageError {
  readonly damage: Damage;

  constructor(damage: Damage) {
    super(describeDamage(damage));
    this.damage = damage;
  }
}

export const changed = (path: string): StorageError => new StorageError(`${path} changed while the job read it`);

export const unsupported = (path: string, detail: string): DamagedFile =>
  new DamagedFile({ kind: "unsupported", path, detail });

/** `detail` goes on from the path, as "is encrypted" does. */
export const refused = (path: string, detail: string, offset?: number): DamagedFile =>
  new DamagedFile({ kind: "refused", path, offset, detail });

/** For what is sound, but of a kind that tshell does not read. `detail` goes on from "is". */
export const foreign = (path: string, detail: string): DamagedFile =>
  new DamagedFile({ kind: "foreign", path, detail });

export const malformed = (path: string, line: number | undefined, detail: string): DamagedFile =>
  new DamagedFile({ kind: "malformed", path, line, detail });

export const cutShort = (path: string, offset: number, detail = "more was expected"): DamagedFile =>
  new DamagedFile({ kind: "cut-short", path, offset, detail });

/** `cause` is a text, or what a parser threw. Our own errors are complete, and pass unchanged. */
export function damaged(path: string, offset: number, cause: unknown): StorageError {
  if (cause instanceof StorageError) return cause;
  return new DamagedFile({
    kind: "corrupt",
    path,
    offset,
    detail: cause instanceof Error ? cause.message : `${cause}`,
  });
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

/** What to add to the error for a local path that does not exist. A worker on a cluster sets it. */
export const pathRemedy = { whenMissing: "" };

/** Runs a system call, and words its failure for people: `cannot write out/part-00000: the disk is full`. */
export function attempt<T>(action: string, call: () => T, remedy = ""): T {
  try {
    return call();
  } catch (error) {
    if (error instanceof StorageError) throw error;
    const cause = CAUSES[errorCode(error) ?? ""] ?? (error as Error).message;
    const advice = remedy || (errorCode(error) === "ENOENT" ? pathRemedy.whenMissing : "");
    throw new StorageError(`cannot ${action}: ${cause}${advice}`, { cause: error });
  }
}
