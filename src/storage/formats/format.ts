import type { ByteSink, FileStatus } from "../file-systems/file-system";
import type { Chunk, FileRange, ReadHints, Source, Split } from "../specs";

export interface ReadContext {
  source: Source;
  hints: ReadHints;
  /** `cause` says which messages are the same warning. */
  warn(message: string, cause: string): void;
}

export interface ChunkWriter {
  write(chunk: Chunk): Promise<void>;
  /** Writes whatever marks the end of a complete file. */
  finish(): Promise<void>;
}

/** What bytes mean. */
export interface Format {
  plan(files: FileStatus[], source: Source): Promise<Split[]>;
  /** Yields chunks a few at a time: each group is one trip into the isolate. */
  read(range: FileRange, context: ReadContext): AsyncIterable<Chunk[]>;
  writer?(sink: ByteSink): Promise<ChunkWriter>;
}
