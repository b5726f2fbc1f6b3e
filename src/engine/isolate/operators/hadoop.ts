// Hadoop's input and output formats. The commonest input formats are read without it, and any other runs in the JVM.
import type { FormatName } from "../../../storage/formats/descriptors";
import { type FixedLengthParameters, RECORD_LENGTH } from "../../../storage/formats/fixed-length/descriptor";
import type { KeyedTextParameters } from "../../../storage/formats/keyed-text/descriptor";
import { withoutSecrets } from "../../../storage/portable/secrets";
import type { HadoopRequest } from "../../../storage/portable/stores";
import { Configuration, type HadoopSettings } from "../core/configuration";
import { expect, refuse } from "../platform/arguments";
import type { Context } from "../driver/context";
import type { Lineage } from "../driver/lineage";
import { host } from "../platform/bridge";
import { notAPair } from "../task/blame";
import { kernel } from "../values/kernels";
import { checked, FILE_RULES } from "./file-options";
import { type ReadArguments, readArguments, saveArguments } from "./hadoop-arguments";
import { filesRdd, type Paths, settingsFor, fileSource } from "./reading";
import { withRecordType } from "./saving";
import { type Inferring, saveToStore, storeRdd } from "./stores";

type InputFormat = (hadoop: Configuration) => [FormatName, KeyedTextParameters | FixedLengthParameters];

const INPUT_FORMATS: Record<string, InputFormat> = {
  TextInputFormat: () => ["keyed-text", {}],
  KeyValueTextInputFormat(hadoop) {
    const [keySeparator = "\t"] = hadoop.get("mapreduce.input.keyvaluelinerecordreader.key.value.separator", "");
    return ["keyed-text", { keySeparator }];
  },
  NLineInputFormat(hadoop) {
    const linesPerSplit = hadoop.getInt("mapreduce.input.lineinputformat.linespermap", 1);
    expect(linesPerSplit > 0, "mapreduce.input.lineinputformat.linespermap to be 1 or more", linesPerSplit);
    return ["keyed-text", { linesPerSplit, delimiter: undefined }];
  },
  FixedLengthInputFormat(hadoop) {
    const recordLength = hadoop.getInt("fixedlengthinputformat.record.length", 0);
    if (recordLength === 0) {
      throw refuse("FixedLengthInputFormat needs the setting fixedlengthinputformat.record.length");
    }
    return ["fixed-length", { ...checked({ recordLength }, { recordLength: RECORD_LENGTH }), keyed: true }];
  },
  SequenceFileInputFormat: () => ["sequence", {}],
};

const INPUT = "mapreduce.input.fileinputformat.inputdir";
const OUTPUT = "mapreduce.output.fileoutputformat";

const formatKey = (way: "input" | "output", isNewApi: boolean): string =>
  isNewApi ? `mapreduce.job.${way}format.class` : `mapred.${way}.format.class`;

function requestOf(hadoop: Configuration, way: "input" | "output", isNewApi: boolean): HadoopRequest {
  const table = hadoop.get(way === "input" ? "hbase.mapreduce.inputtable" : "hbase.mapred.outputtable");
  const place = hadoop.get(way === "input" ? INPUT : `${OUTPUT}.outputdir`);
  const subject = place ?? (table ? `the table ${table}` : `with ${hadoop.get(formatKey(way, isNewApi), "Hadoop")}`);
  return { store: "hadoop", subject: withoutSecrets(subject), isNewApi, settings: Object.fromEntries(hadoop) };
}

export function hadoopFile(
  context: Context,
  path: Paths | undefined,
  format: string,
  { options: given, conf }: ReadArguments,
  isNewApi: boolean,
): Lineage {
  expect(typeof format === "string", "the name of an input format's class", format);
  const hadoop = settingsFor(context, conf);
  const common = checked(given, FILE_RULES);
  const className = isNewApi ? "NewHadoopRDD" : "HadoopRDD";
  const paths = path ?? hadoop.get(INPUT);

  const name = format.replace(/^org\.apache\.hadoop\.(mapred(\.lib)?|mapreduce\.lib\.input)\./, "");
  if (Object.hasOwn(INPUT_FORMATS, name)) {
    if (paths === undefined) throw refuse(`${name} needs the setting ${INPUT}`);
    const [native, options] = INPUT_FORMATS[name](hadoop);
    const source = fileSource(context, native, paths, { ...common, ...options }, hadoop, isNewApi);
    return filesRdd(context, source, { className });
  }

  const listed = [paths ?? []].flat().flatMap((each) => {
    expect(typeof each === "string", "a path", each);
    return each.split(/(?<!\\),(?![^{]*\})/);
  });
  if (listed.length > 0) {
    hadoop.set(INPUT, listed.map((each) => host.qualify(each).replace(/(?<!\\),/g, "\\,")).join(","));
  }
  if (common.recursive) hadoop.set("mapred.input.dir.recursive", true);
  hadoop.set(formatKey("input", isNewApi), format);
  const minPartitions = common.minPartitions ?? Math.min(context.info.defaultParallelism, 2);
  const rdd = storeRdd(context, className, requestOf(hadoop, "input", isNewApi), minPartitions);
  if (path !== undefined) rdd.name = listed.map(withoutSecrets).join(",");
  return rdd;
}

/** Scala has the settings first, and may leave the format to them. PySpark has them after the format, as for a file. */
export function hadoopRDD(context: Context, args: unknown[], isNewApi: boolean): Lineage {
  if (typeof args[0] === "string") {
    return hadoopFile(context, undefined, args[0], readArguments(args.slice(1)), isNewApi);
  }
  const [conf, ...rest] = args as [HadoopSettings, ...unknown[]];
  const format = typeof rest[0] === "string" ? rest.shift() : new Configuration(conf).get(formatKey("input", isNewApi));
  return hadoopFile(context, undefined, format as string, { ...readArguments(rest), conf }, isNewApi);
}

const checkingPairs = kernel("hadoop.pairs", () => (record: unknown): unknown => {
  if (Array.isArray(record) && record.length === 2) return record;
  throw notAPair(undefined, record);
});

/** The formats that never ask for the classes of keys and values. */
const UNTYPED_OUTPUT = /\b(Text|Null|DB|Table|MultiTable)OutputFormat$/;

export function saveAsDataset(
  rdd: Lineage,
  conf: HadoopSettings,
  isNewApi: boolean,
  convert: (record: never) => unknown = checkingPairs(),
): void {
  const hadoop = settingsFor(rdd.context, conf);
  const path = hadoop.get(`${OUTPUT}.outputdir`);
  if (path !== undefined) hadoop.set(`${OUTPUT}.outputdir`, host.qualify(path));
  if (path !== undefined && !hadoop.get(formatKey("output", isNewApi))) {
    hadoop.set(formatKey("output", isNewApi), "TextOutputFormat");
  }
  hadoop.set("tshell.job", Date.now());
  const request = requestOf(hadoop, "output", isNewApi);
  const areNamed = hadoop.get("mapred.output.key.class") && hadoop.get("mapred.output.value.class");
  const isTyped = !areNamed && !UNTYPED_OUTPUT.test(hadoop.get(formatKey("output", isNewApi), "NullOutputFormat"));
  // A file's header names one class for all its keys and one for its values, so all the records have a say.
  const inferring: Inferring = (records, write) =>
    withRecordType(rdd.context, records, "sequence", (kept, recordType) => write(kept, { ...request, recordType }));
  saveToStore(rdd, request, convert, isTyped ? inferring : undefined);
}

export function saveAsFile(rdd: Lineage, path: string, args: unknown[], isNewApi: boolean): void {
  expect(typeof path === "string" && path !== "", "a path", path);
  const { format, keyClass, valueClass, codec, conf: settings } = saveArguments(args);
  const conf = new Configuration(settings);
  const codecClass = codec && (CODEC_CLASSES[codec.toLowerCase()] ?? codec);
  const given = {
    [`${OUTPUT}.outputdir`]: path,
    [formatKey("output", isNewApi)]: format,
    "mapred.output.key.class": keyClass,
    "mapred.output.value.class": valueClass,
    ...(codec && {
      [`${OUTPUT}.compress`]: "true",
      [`${OUTPUT}.compress.codec`]: codecClass,
      [`${OUTPUT}.compress.type`]: "BLOCK",
    }),
  };
  for (const [key, value] of Object.entries(given)) if (value !== undefined) conf.set(key, value);
  saveAsDataset(rdd, conf, isNewApi);
}

const CODEC_CLASSES: Record<string, string | undefined> = {
  gzip: "GzipCodec",
  deflate: "DefaultCodec",
  bzip2: "BZip2Codec",
  snappy: "SnappyCodec",
  lz4: "Lz4Codec",
  zstd: "ZStandardCodec",
};
