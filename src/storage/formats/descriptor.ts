// What the rest of tshell knows of a format without loading it. A format's folder has a `descriptor.ts`, which is free
// of Node, and a `format.ts`, which reads and writes.
import type { RulesFor } from "../portable/option-rules";
import type { CodecName, SaveOptions } from "../portable/options";

export type NoOptions = Record<never, never>;

/** `Options` are what users may tell its reader, and `Save` what they may tell its writer. */
export interface FormatDescriptor<Options = NoOptions, Save = SaveOptions> {
  /** Its name for people, as `tshell check` prints it. */
  label: string;
  /** The method of `SparkContext` that reads it. */
  method?: string;
  options: RulesFor<Options>;

  /** How its files start: `magic` matches their first bytes in hexadecimal, and `what` is such as "a SequenceFile". */
  signature?: { magic: RegExp; what: string };
  /**
   * For a table that is a folder: the directory by which its root is known, and the format of its data files. That
   * format's reader then reads such a table rightly too.
   */
  folder?: { marker: string; holds: string };
  /** For an office document, which is a zip: `part` matches the name of an entry that only its kind has. */
  document?: { part: RegExp; what: string };
  /** Matches the paths of the files that its program keeps beside an open one. */
  lockFiles?: RegExp;
  /** In lower case. `tshell check` reports a file that has such a name and other content. */
  extensions?: string[];
  /** Whether its files are text, which has an encoding and no signature. */
  isText?: boolean;
  /** A text of unknown format is offered to each ranked format's `recognizes`, the lowest rank first. */
  sniffRank?: number;

  /**
   * Whether its records are rows. Those get a type at the prompt and columns from `key=value` folders, and a check
   * looks for duplicates among them.
   */
  isTable?: boolean;
  /** Whether nothing keeps a column to one type, so that a check has to look for values of another. */
  hasUntypedColumns?: boolean;

  /** By default it is read as Spark reads a table. */
  inSpark?: SparkReading;
  saving?: Saving<Save>;
}

/** What Spark does when it reads the format, and tshell therefore does too. */
export interface SparkReading {
  /** Of the RDD that reads. */
  className?: string;
  /** Whether that RDD is mapped to the one that the user gets. */
  isMapped?: boolean;
  /** Whether the setting `textinputformat.record.delimiter` applies. */
  takesDelimiter?: boolean;
  /** Whether it asks for at least as many partitions as the default parallelism. */
  usesAllCores?: boolean;
}

/**
 * What a task makes of its records before it hands them to a writer. `columns` are column batches with the fields of the
 * `recordType`, in order. A field's `storedKind` decides its vector: `number` for int and double, `instant` in
 * milliseconds for date, `text` without a dictionary for string and null, `values` for what is nested, or else its namesake.
 */
export type RecordForm = "lines" | "json-lines" | "csv-lines" | "columns" | "pairs" | "batches";

export interface Saving<Save> {
  /** Every writer takes `overwrite` as well. */
  options: RulesFor<Omit<Save, keyof SaveOptions>>;
  takes: RecordForm;
  /** Whether these options say all that the writer needs, so that the records' type need not be found first. */
  statesTypes?(options: Save): boolean;
  /** For a format that Spark writes through Hadoop: its codec where the settings ask for compression and name none. */
  hadoopCodec?: CodecName;
  /** How many RDDs Spark makes for the save, if more than one. Later RDDs then get the ids that they would in Spark. */
  rddCount?: number;
}

/** Whether the path has one of the format's extensions, perhaps followed by a codec's. */
export const isNamedAs = (path: string, { extensions = [] }: Pick<FormatDescriptor, "extensions">): boolean =>
  extensions.some((extension) => new RegExp(`\\.${extension}(\\.\\w+)?$`, "i").test(path));
