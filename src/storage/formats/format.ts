import type { ByteSink } from "../file-systems/file-system";
import type { Listing } from "../input-paths";
import type { CodecName, FormatOptions, OutputOptions } from "../options";
import type { Reporter } from "../problems";
import type { Chunk, FileRange, InputFile, ReadHints, Source, Split } from "../specs";

export interface PlanContext extends Pick<Listing, "guard"> {
  source: Source;
  files: InputFile[];
  warn(message: string): void;
}

export interface ReadContext {
  options: FormatOptions;
  hints: ReadHints;
  report: Reporter;
  /** Counts records that the hints have let the reader leave out. */
  passOver(records: number): void;
}

export interface ChunkWriter {
  write(chunk: Chunk): Promise<void>;
  /** Writes whatever marks the end of a complete file. */
  finish(): Promise<void>;
}

export interface Writing {
  extension: string;
  /** For a format that packs its own blocks: the codecs that it can use, and the usual one. Any other is packed whole. */
  packs?: { codecs: CodecName[]; usual?: CodecName };
  /** Refuses options that cannot work, before anything is computed. */
  check?(options: OutputOptions): void;
  open(sink: ByteSink, options: OutputOptions, codec: CodecName | undefined): Promise<ChunkWriter>;
}

/** What bytes mean. */
export interface Format extends Pick<Listing, "partitioned" | "raw"> {
  plan(context: PlanContext): Promise<Split[]>;
  /** Makes the guesses that all tasks have to share, and checks the options against the first files. */
  settle?(context: PlanContext): Promise<FormatOptions>;
  /** Yields chunks a few at a time: each group is one trip into the isolate. */
  read(range: FileRange, context: ReadContext): AsyncIterable<Chunk[]>;
  writing?: Writing;
}
