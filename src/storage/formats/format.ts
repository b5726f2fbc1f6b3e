// What a format's `format.ts` exports, under the name `format`. Its other half is its descriptor.
import type { ByteSink } from "../file-systems/file-system";
import type { Directories } from "../listing/directories";
import type { Listing } from "../listing/input-paths";
import type { Chunk, Pushdown } from "../portable/chunks";
import type { CodecName, Compression, PackedSaveOptions } from "../portable/options";
import type { OutputOptions } from "../portable/output";
import type { Notify } from "../portable/problems/kinds";
import type { Reporter } from "../portable/problems/problem";
import type { FileRange, InputFile, Source, Split } from "../portable/source";
import { TextFile } from "../text/text-file";
import type { FormatName, Guess } from "./descriptors";

export interface PlanContext<Options = object> extends Pick<Listing, "guard"> {
  source: Source<Options>;
  files: InputFile[];
  notify: Notify;
  /** The tables that the paths lead to, also those without a file. */
  tables?: FolderTable[];
}

/** A table that is a folder, as its log has it. */
export interface FolderTable {
  format: FormatName;
  columns: string[];
  /** Of the data files that count, in order. */
  paths: string[];
  /** Gives one of those files its `table`. */
  complete(file: InputFile): Promise<InputFile>;
}

export interface ReadContext<Options = object> {
  options: Options;
  pushdown: Pushdown;
  report: Reporter;
  /** Counts records that the pushdown has let the reader leave out. */
  passOver(records: number): void;
}

export interface ChunkWriter {
  write(chunk: Chunk): Promise<void>;
  /** Writes whatever marks the end of a complete file. */
  finish(): Promise<void>;
}

export interface Writing<Save = PackedSaveOptions> {
  extension: string;
  /** For a format that compresses its own blocks. Without these, a codec compresses the whole file. */
  blockCodecs?: { codecs: CodecName[]; usual?: CodecName };
  /** Refuses options that cannot work, before anything is computed. */
  check?(options: OutputOptions<Save>): void;
  open(sink: ByteSink, options: OutputOptions<Save>, codec: CodecName | undefined): Promise<ChunkWriter>;
}

/** The first row of a table in a text. */
export interface Heading {
  names: string[];
  separator: string;
}

/** `Options` are the descriptor's, with any that the engine or `settle` adds. */
export interface Format<Options = object, Save = PackedSaveOptions> extends Pick<Listing, "keepsArchives"> {
  plan(context: PlanContext<Options>): Promise<Split[]>;
  /** Makes the guesses that all tasks have to share, and checks the options against the first files. */
  settle?(context: PlanContext<Options>): Promise<Options>;
  /** Yields chunks a few at a time: each group is one trip into the isolate. */
  read(range: FileRange, context: ReadContext<Options>): AsyncIterable<Chunk[]>;
  writing?: Writing<Save>;

  /** For a format with a `folder`. */
  openTable?(root: string, directories: Directories, notify: Notify): Promise<FolderTable>;
  /** For a format with a `sniffRank`: whether the text is in this format. */
  recognizes?(text: TextFile, options: Options): Promise<boolean>;
  /** What `sc.sniff` says of the first file, besides its format. */
  sniff?(file: InputFile, context: PlanContext<Options>): Promise<Partial<Guess>>;
  /** The columns in the files' order, from what `settle` gave. Without this, they are the `columns` that `sniff` gives. */
  columnNames?(settled: Options): string[];
  /** For a format that compresses its own blocks: how it does in this file, perhaps with repeats. */
  compressionsIn?(file: InputFile): Promise<Compression[]>;
  /** For a format with several tables to a file: those that `tshell check` reads, as values of the option `sheet`. */
  sheetsOf?(file: InputFile): Promise<string[]>;
  /** `tshell check` takes files with similar headings for one data set, whatever their names. */
  headingOf?(text: TextFile): Promise<Heading>;
}
