// RDDs of files.
import type { FileOptions, FormatOptions, Guess } from "../../../storage/options";
import { withoutSecrets } from "../../../storage/secrets";
import type { FormatName, Source } from "../../../storage/specs";
import { Configuration, type HadoopSettings } from "../api/configuration";
import { expect, refuse } from "../driver/arguments";
import type { Context } from "../driver/context";
import { Lineage } from "../driver/lineage";
import { newPlan } from "../driver/plan";
import { host } from "../platform/bridge";
import { checked, type OptionName } from "./file-options";
import { refuseConverters } from "./hadoop-arguments";
import { transform, unchanged } from "./narrow";

export type Paths = string | string[];

export type Given = number | (FileOptions & FormatOptions & Partial<Guess>);

interface Reader {
  options: OptionName[];
  /** What Spark calls the RDD that reads, and whether it maps that to another. */
  className: string;
  isMapped?: boolean;
}

const TABLE = "FileScanRDD";
const CSV: OptionName[] = [
  "separator",
  "quote",
  "escape",
  "skipSpaces",
  "header",
  "skipLines",
  "types",
  "decimal",
  "thousands",
  "dates",
  "nullValues",
];

const READERS: Record<FormatName, Reader> = {
  text: { options: ["encoding", "delimiter", "skipLines"], className: "HadoopRDD", isMapped: true },
  "whole-text": { options: ["encoding"], className: "WholeTextFileRDD", isMapped: true },
  binary: { options: [], className: "BinaryFileRDD" },
  sequence: { options: ["keyClass", "valueClass"], className: "HadoopRDD", isMapped: true },
  objects: { options: [], className: "HadoopRDD", isMapped: true },
  csv: { options: ["encoding", ...CSV], className: TABLE },
  json: { options: ["encoding", "layout", "badRecords"], className: TABLE },
  parquet: { options: ["columns"], className: TABLE },
  avro: { options: ["columns"], className: TABLE },
};

/** A format that is not listed takes no options of its own. */
const readerOf = (format: FormatName): Reader =>
  Object.hasOwn(READERS, format) ? READERS[format] : { options: [], className: TABLE };

const COMMON: OptionName[] = ["minPartitions", "recursive", "format", "compression"];
const ANY = [...new Set([...COMMON, ...Object.values(READERS).flatMap(({ options }) => options)])];

/** Files are listed when the RDD is first needed, and again at each action. */
export function files(context: Context, className: string, source: Source): Lineage {
  let planned = "";
  return new Lineage(context, {
    className,
    hasChanged: () => JSON.stringify(host.planSplits(source)) !== planned,
    build(_, site) {
      const splits = host.planSplits(source);
      const settled = { ...source, options: host.settleOptions(source) };
      planned = JSON.stringify(splits);
      return newPlan({ operation: { kind: "source", source: settled, splits }, partitions: splits.length, site });
    },
  });
}

export function filesRdd(context: Context, source: Source, { className, isMapped }: Omit<Reader, "options">): Lineage {
  const reading = files(context, className, source);
  const rdd = isMapped ? transform(reading, unchanged()) : reading;
  for (const each of className === "WholeTextFileRDD" ? [rdd] : [reading, rdd]) {
    each.name = source.paths.map(withoutSecrets).join(",");
  }
  return rdd;
}

const SPLIT = "mapreduce.input.fileinputformat";

/** Hadoop's new API has no wish for a number of partitions, and only it has a largest split. */
export function sourceOf(
  context: Context,
  format: FormatName,
  path: Paths,
  given: Exclude<Given, number>,
  hadoop: Configuration,
  isNewApi = false,
): Source {
  const paths = Array.isArray(path) ? [...path] : [path];
  for (const each of paths) expect(typeof each === "string", "a path", each);
  const { minPartitions = Math.min(context.info.defaultParallelism, 2), recursive, ...options } = given;
  const size = (key: string): number | undefined => Math.max(0, hadoop.getLongBytes(key, 0)) || undefined;
  const delimiter = format.endsWith("text") ? hadoop.get("textinputformat.record.delimiter") : undefined;
  return {
    format,
    paths,
    minPartitions: isNewApi ? undefined : minPartitions || 1,
    recursive: recursive ?? hadoop.getBoolean(`${SPLIT}.input.dir.recursive`, false),
    splitSizes: {
      least: size(`${SPLIT}.split.minsize`),
      most: isNewApi ? size(`${SPLIT}.split.maxsize`) : undefined,
      localBlock: size("fs.local.block.size"),
    },
    bufferSize: size("io.file.buffer.size"),
    ignoreCorruptFiles: context.settings["spark.files.ignoreCorruptFiles"]?.toLowerCase() === "true",
    options: { delimiter, ...options },
  };
}

export const optionsOf = (given: Given): Exclude<Given, number> =>
  typeof given === "number" ? { minPartitions: given } : given;

export function read(context: Context, format: FormatName, path: Paths, given: Given = {}): Lineage {
  const options = checked(optionsOf(given), [...COMMON, ...readerOf(format).options]);
  if (format === "binary") {
    options.minPartitions = Math.max(options.minPartitions ?? 1, context.info.defaultParallelism);
  }
  return filesRdd(context, sourceOf(context, format, path, options, context.hadoop), readerOf(format));
}

/** What `read` or `load` would read, with no RDD made. */
export function sourceFor(context: Context, format: FormatName | undefined, path: Paths, given: Given = {}): Source {
  const chosen = format ?? sniff(context, path, given, false).format;
  return sourceOf(
    context,
    chosen,
    path,
    checked(optionsOf(given), [...COMMON, ...readerOf(chosen).options]),
    context.hadoop,
  );
}

export function sniff(context: Context, path: Paths, given: Given, inDetail: boolean): Guess {
  const options = checked(optionsOf(given), ANY);
  return host.sniff(sourceOf(context, "text", path, options, context.hadoop), options.format, inDetail);
}

export function load(context: Context, path: Paths, given: Given): Lineage {
  const { format } = sniff(context, path, given, false);
  const known: string[] = [...COMMON, ...readerOf(format).options];
  const [stray] =
    Object.entries(optionsOf(given)).find(([name, value]) => value !== undefined && !known.includes(name)) ?? [];
  if (stray) {
    throw refuse(`the format here is ${format}, which has no option "${stray}"; to choose another, pass { format }`);
  }
  return read(context, format, path, given);
}

/** Perhaps two classes, and then perhaps a count or options, which PySpark has after two converters. */
export function sequenceFile(context: Context, path: Paths, args: unknown[]): Lineage {
  if (args[0] !== undefined && typeof args[0] !== "string") return read(context, "sequence", path, args[0] as Given);
  refuseConverters(args[2], args[3]);
  const [keyClass, valueClass] = args as (string | undefined)[];
  return read(context, "sequence", path, { ...optionsOf((args[2] ?? args[4] ?? {}) as Given), keyClass, valueClass });
}

/** For PySpark's `use_unicode`, which gives bytes when it is false. */
export function refuseBytes(useUnicode: unknown): void {
  if (useUnicode !== false) return;
  throw refuse("use_unicode cannot be false; for bytes, use binaryFiles, or map each text through a TextEncoder");
}

/** The context's settings, and over them those of one call. */
export function settingsFor(context: Context, given: HadoopSettings | undefined): Configuration {
  const hadoop = new Configuration(context.hadoop);
  const own = new Configuration(given);
  for (const [key, value] of own) hadoop.set(key, value);
  context.adoptFileSystemKeys(own);
  return hadoop;
}

export function binaryRecords(
  context: Context,
  path: Paths,
  recordLength: number,
  given: FileOptions | Configuration,
): Lineage {
  const isSettings = given instanceof Configuration;
  const options = {
    ...checked<FileOptions>(isSettings ? {} : given, ["minPartitions", "recursive"]),
    ...checked({ recordLength: recordLength ?? null }, ["recordLength"]),
  };
  const hadoop = isSettings ? settingsFor(context, given) : context.hadoop;
  const source = sourceOf(context, "fixed-length", path, options, hadoop, options.minPartitions === undefined);
  return filesRdd(context, source, { className: "NewHadoopRDD", isMapped: true });
}
