// Hadoop's input and output formats. The commonest input formats are read without it, and any other runs in the JVM.
import type { FormatOptions } from "../../../storage/options";
import { withoutSecrets } from "../../../storage/secrets";
import type { FormatName, HadoopRequest } from "../../../storage/specs";
import { Configuration, type HadoopSettings } from "../api/configuration";
import { expect, refuse } from "../driver/arguments";
import type { Context } from "../driver/context";
import type { Lineage } from "../driver/lineage";
import { host } from "../platform/bridge";
import { notAPair } from "../task/blame";
import { kernel } from "../values/kernels";
import { checked } from "./file-options";
import { filesRdd, type Given, optionsOf, type Paths, sourceOf } from "./reading";
import { saveToStore, storeRdd } from "./stores";

type InputFormat = (hadoop: Configuration) => [FormatName, FormatOptions, classes?: [key: string, value: string]];

const INPUT_FORMATS: Record<string, InputFormat> = {
  TextInputFormat: () => ["keyed-text", {}, ["LongWritable", "Text"]],
  KeyValueTextInputFormat(hadoop) {
    const [keySeparator = "\t"] = hadoop.get("mapreduce.input.keyvaluelinerecordreader.key.value.separator", "");
    return ["keyed-text", { keySeparator }, ["Text", "Text"]];
  },
  NLineInputFormat(hadoop) {
    const linesPerSplit = hadoop.getInt("mapreduce.input.lineinputformat.linespermap", 1);
    expect(linesPerSplit > 0, "mapreduce.input.lineinputformat.linespermap to be 1 or more", linesPerSplit);
    return ["keyed-text", { linesPerSplit, delimiter: undefined }, ["LongWritable", "Text"]];
  },
  FixedLengthInputFormat(hadoop) {
    const recordLength = hadoop.getInt("fixedlengthinputformat.record.length", 0);
    if (recordLength === 0) {
      throw refuse("FixedLengthInputFormat needs the setting fixedlengthinputformat.record.length");
    }
    return [
      "fixed-length",
      { ...checked({ recordLength }, ["recordLength"]), keyed: true },
      ["LongWritable", "BytesWritable"],
    ];
  },
  SequenceFileInputFormat: () => ["sequence", {}],
};

const INPUT = "mapreduce.input.fileinputformat.inputdir";
const OUTPUT = "mapreduce.output.fileoutputformat";

const formatKey = (way: "input" | "output", isNewApi: boolean): string =>
  isNewApi ? `mapreduce.job.${way}format.class` : `mapred.${way}.format.class`;

/** The context's settings, and over them those of one call. */
function settingsFor(context: Context, given: unknown): Configuration {
  const hadoop = new Configuration(context.hadoop);
  const own = new Configuration(given as HadoopSettings);
  for (const [key, value] of own) hadoop.set(key, value);
  context.adoptFileSystemKeys(own);
  return hadoop;
}

function requestOf(hadoop: Configuration, way: "input" | "output", isNewApi: boolean): HadoopRequest {
  const table = hadoop.get(way === "input" ? "hbase.mapreduce.inputtable" : "hbase.mapred.outputtable");
  const place = hadoop.get(way === "input" ? INPUT : `${OUTPUT}.outputdir`);
  const subject = place ?? (table ? `the table ${table}` : `with ${hadoop.get(formatKey(way, isNewApi), "Hadoop")}`);
  return { store: "hadoop", subject: withoutSecrets(subject), isNewApi, settings: Object.fromEntries(hadoop) };
}

/** After the format's class come, each only if wanted: the classes of keys and values, and a count or settings. */
export function hadoopFile(
  context: Context,
  path: Paths | undefined,
  format: string,
  args: unknown[],
  isNewApi: boolean,
): Lineage {
  expect(typeof format === "string", "the name of an input format's class", format);
  const [keyClass, valueClass] = typeof args[0] === "string" ? (args.splice(0, 2) as string[]) : [];
  const isCount = (arg: unknown): boolean =>
    typeof arg === "number" || Object.keys(arg ?? {}).some((key) => key === "minPartitions" || key === "recursive");
  const hadoop = settingsFor(
    context,
    args.find((arg) => !isCount(arg)),
  );
  const common = checked(optionsOf((args.find(isCount) ?? {}) as Given), ["minPartitions", "recursive"]);
  const className = isNewApi ? "NewHadoopRDD" : "HadoopRDD";
  const paths = path ?? hadoop.get(INPUT);

  const name = format.replace(/^org\.apache\.hadoop\.(mapred(\.lib)?|mapreduce\.lib\.input)\./, "");
  if (Object.hasOwn(INPUT_FORMATS, name)) {
    if (paths === undefined) throw refuse(`${name} needs the setting ${INPUT}`);
    const [native, options, classes] = INPUT_FORMATS[name](hadoop);
    for (const [side, given] of [keyClass, valueClass].entries()) {
      if (classes && given !== undefined) {
        expect(
          String(given).split(".").at(-1) === classes[side],
          `the classes ${classes.join(" and ")} for ${name}`,
          given,
        );
      }
    }
    const source = sourceOf(context, native, paths, { ...common, ...options, keyClass, valueClass }, hadoop, isNewApi);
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

/** The format may be left to the settings. */
export function hadoopRDD(context: Context, conf: HadoopSettings, args: unknown[], isNewApi: boolean): Lineage {
  const format =
    typeof args[0] === "string" ? (args.shift() as string) : new Configuration(conf).get(formatKey("input", isNewApi));
  return hadoopFile(context, undefined, format as string, [...args, conf], isNewApi);
}

const checkingPairs = kernel("hadoop.pairs", () => (record: unknown): unknown => {
  if (Array.isArray(record) && record.length === 2) return record;
  throw notAPair(undefined, record);
});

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
  saveToStore(rdd, requestOf(hadoop, "output", isNewApi), convert);
}

/** Spark's arguments: perhaps the classes of keys and values, then the format's, then perhaps a codec or settings. */
export function saveAsFile(rdd: Lineage, path: string, args: unknown[], isNewApi: boolean): void {
  expect(typeof path === "string" && path !== "", "a path", path);
  const conf = new Configuration(args.find((arg) => typeof arg === "object") as HadoopSettings);
  const names = args.filter((arg) => typeof arg === "string");
  const [keyClass, valueClass, format, codec] = names.length > 2 ? names : [undefined, undefined, ...names];
  expect(format !== undefined, "the name of an output format's class", args[0]);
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
