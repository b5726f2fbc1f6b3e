// RDDs of files.
import type { FormatDescriptor, SparkReading } from "../../../storage/formats/descriptor";
import { FORMAT_NAMES, type FormatName, FORMATS, type Guess, isFormatName } from "../../../storage/formats/descriptors";
import { RECORD_LENGTH } from "../../../storage/formats/fixed-length/descriptor";
import { type OptionRule, TEXT } from "../../../storage/portable/option-rules";
import type { FileOptions } from "../../../storage/portable/options";
import { withoutSecrets } from "../../../storage/portable/secrets";
import type { Source } from "../../../storage/portable/source";
import { Configuration, type HadoopSettings } from "../core/configuration";
import { expect, refuse } from "../platform/arguments";
import type { Context } from "../driver/context";
import { Lineage } from "../driver/lineage";
import { newPlan } from "../driver/plan";
import { host } from "../platform/bridge";
import { checked, FILE_RULES } from "./file-options";
import { refuseConverters } from "./hadoop-arguments";
import { transform, unchanged } from "./narrow";

export type Paths = string | string[];

type GivenOptions = FileOptions & Partial<Guess>;

/** A reader's last argument: the least number of partitions, or options. */
export type Given = number | GivenOptions;

/** `format` and `compression` are taken so that what `sc.sniff` gives can be passed back. The content decides. */
const COMMON_RULES = { ...FILE_RULES, format: TEXT, compression: TEXT };

const ALL_RULES = Object.assign({}, COMMON_RULES, ...FORMAT_NAMES.map((name) => FORMATS[name].options));

/** A user may have named a format that does not exist. Storage says so when the files are listed. */
const descriptorOf = (format: string): Partial<FormatDescriptor> => (isFormatName(format) ? FORMATS[format] : {});

const rulesOf = (format: string): Record<string, OptionRule> => ({ ...COMMON_RULES, ...descriptorOf(format).options });

/** Files are listed when the RDD is first needed, and again at each action. */
export function files(context: Context, className: string, source: Source): Lineage {
  let planned = "";
  let settled: Source | undefined;
  let names: string[] | undefined;
  const columnNames = (): string[] => (settled ? (names ??= host.columnNames(settled)) : []);
  return new Lineage(context, {
    className,
    hasChanged: () => JSON.stringify(host.planSplits(source)) !== planned,
    columnNames: descriptorOf(source.format).isTable ? columnNames : undefined,
    build(_, site) {
      const splits = host.planSplits(source);
      names = undefined;
      settled = { ...source, options: host.settleOptions(source) };
      planned = JSON.stringify(splits);
      return newPlan({ operation: { kind: "source", source: settled, splits }, partitions: splits.length, site });
    },
  });
}

export function filesRdd(
  context: Context,
  source: Source,
  { className = "FileScanRDD", isMapped }: SparkReading = {},
): Lineage {
  const reading = files(context, className, source);
  const rdd = isMapped ? transform(reading, unchanged()) : reading;
  for (const each of className === "WholeTextFileRDD" ? [rdd] : [reading, rdd]) {
    each.name = source.paths.map(withoutSecrets).join(",");
  }
  return rdd;
}

const SPLIT = "mapreduce.input.fileinputformat";

/** Adds Hadoop's settings to the options. Its new API takes no number of partitions, and only it has a largest split. */
export function fileSource<Options extends object>(
  context: Context,
  format: FormatName,
  path: Paths,
  given: FileOptions & Options,
  hadoop: Configuration,
  isNewApi = false,
): Source {
  const paths = Array.isArray(path) ? [...path] : [path];
  for (const each of paths) expect(typeof each === "string", "a path", each);
  const { minPartitions = Math.min(context.info.defaultParallelism, 2), recursive, ...options } = given;
  const size = (key: string): number | undefined => Math.max(0, hadoop.getLongBytes(key, 0)) || undefined;
  const delimiter = descriptorOf(format).inSpark?.takesDelimiter
    ? hadoop.get("textinputformat.record.delimiter")
    : undefined;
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

export const optionsOf = (given: Given): GivenOptions => (typeof given === "number" ? { minPartitions: given } : given);

export function read(context: Context, format: FormatName, path: Paths, given: Given = {}): Lineage {
  const options = checked(optionsOf(given), rulesOf(format));
  const { inSpark } = descriptorOf(format);
  if (inSpark?.usesAllCores) {
    options.minPartitions = Math.max(options.minPartitions ?? 1, context.info.defaultParallelism);
  }
  return filesRdd(context, fileSource(context, format, path, options, context.hadoop), inSpark);
}

/** What `read` or `load` would read, with no RDD made. */
export function sourceToRead(context: Context, format: FormatName | undefined, path: Paths, given: Given = {}): Source {
  const chosen = format ?? formatAt(context, path, given);
  return fileSource(context, chosen, path, checked(optionsOf(given), rulesOf(chosen)), context.hadoop);
}

export function sniff(context: Context, path: Paths, given: Given, inDetail: boolean): Guess {
  const options = checked(optionsOf(given), ALL_RULES);
  return host.sniff(fileSource(context, "text", path, options, context.hadoop), options.format, inDetail);
}

const formatAt = (context: Context, path: Paths, given: Given): FormatName =>
  sniff(context, path, given, false).format as FormatName;

export function load(context: Context, path: Paths, given: Given): Lineage {
  const format = formatAt(context, path, given);
  const known = Object.keys(rulesOf(format));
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
    ...checked<FileOptions>(isSettings ? {} : given, FILE_RULES),
    ...checked({ recordLength: recordLength ?? null }, { recordLength: RECORD_LENGTH }),
  };
  const hadoop = isSettings ? settingsFor(context, given) : context.hadoop;
  const source = fileSource(context, "fixed-length", path, options, hadoop, options.minPartitions === undefined);
  return filesRdd(context, source, { className: "NewHadoopRDD", isMapped: true });
}
