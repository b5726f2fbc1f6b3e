import type { CsvOptions } from "../../../storage/formats/csv/descriptor";
import type { Guess } from "../../../storage/formats/descriptors";
import type { ExcelOptions } from "../../../storage/formats/excel/descriptor";
import type { JsonOptions } from "../../../storage/formats/json/descriptor";
import type { TextOptions } from "../../../storage/formats/text/descriptor";
import type { ColumnOptions, EncodingOptions, FileOptions } from "../../../storage/portable/options";
import { type FutureAction, perform, performAsync } from "../driver/actions";
import { checkCount, type Count, expect, partitionCount, refuse } from "../platform/arguments";
import { Context, type SparkListener } from "../driver/context";
import { setUpExecutors } from "../driver/set-up";
import { type ApproximateEvaluator, runApproximateJob } from "../operators/approximate";
import { tableRequest } from "../operators/cassandra";
import { applyToPartitions } from "../operators/gather";
import * as hadoop from "../operators/hadoop";
import { type PythonFormat, readArguments } from "../operators/hadoop-arguments";
import { type HBaseScanOptions, hbaseTable } from "../operators/hbase";
import { union } from "../operators/layout";
import { checkpointFile } from "../operators/persistence";
import * as reading from "../operators/reading";
import type { Paths } from "../operators/reading";
import * as sources from "../operators/sources";
import { host, side } from "../platform/bridge";
import { INSPECT } from "../platform/inspect";
import { CallSite } from "../platform/stack";
import { type AccumulatorV2, CollectionAccumulator, DoubleAccumulator, LongAccumulator } from "../core/accumulators";
import { registerAccumulator } from "../core/accumulators";
import { type Broadcast, broadcast } from "../core/broadcast";
import { type CassandraRDD, cassandraRdd } from "./cassandra-rdd";
import type { Configuration, HadoopSettings } from "../core/configuration";
import { contextOf, handleClasses, isLinked, lineageOf, link, rddOf, sparkContextOf } from "../driver/handles";
import type { PartialResult } from "../core/partial-result";
import type { Partwise, RDD, Tupled, Untyped } from "./rdd";
import { SparkConf } from "./spark-conf";
import { SparkStatusTracker } from "./status-tracker";
import type { StorageLevel } from "../core/storage-level";
import { guardMethods } from "./surplus-arguments";

/** The release of Spark whose answers the tests hold tshell to. */
const SPARK_VERSION = "4.3.0";

const LOG_LEVELS = ["ALL", "TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL", "OFF"];

export interface RDDInfo {
  id: number;
  name: string;
  storageLevel: StorageLevel;
  numPartitions: number;
  numCachedPartitions: number;
  memSize: number;
  diskSize: number;
}

/** The least number of partitions, or options. */
type Reading<Options = unknown> = number | (FileOptions & Options);

type AnyOptions = Partial<Guess>;

/** `index` is the position among the partitions that were chosen. */
type ResultHandler<U> = (index: number, result: U) => void;

let preloaded: Context | undefined;

/** A script's own context replaces the preloaded one. At the prompt, whose RDDs would die with it, one has to ask. */
function makeWay(): boolean {
  if (side === "executor") throw refuse("a context can be made only in the driver, not inside a task (SPARK-5063)");
  if (!Context.active) return false;
  if (Context.active !== preloaded || !host.isScript()) {
    throw refuse("Only one SparkContext should be running. Call sc.stop() first, or use SparkContext.getOrCreate()");
  }
  return true;
}

/** A master and a name are followed by settings, or by Spark's `sparkHome`, `jars` and `environment`. */
function confOf(master: string, appName: string, rest: unknown[]): SparkConf {
  const conf = rest.find((arg) => arg instanceof SparkConf)?.clone() ?? new SparkConf();
  const [sparkHome, jars, environment] = rest[0] instanceof SparkConf ? [] : rest;
  expect(!sparkHome, "a SparkConf (to choose a Spark, set SPARK_HOME)", sparkHome);
  expect(!(jars as unknown[] | undefined)?.length, "no jars or code files (pass --jars, or import modules)", jars);
  const variables = environment instanceof Map ? environment : Object.entries(environment ?? {});
  for (const [variable, value] of variables) conf.setExecutorEnv(variable, value);
  return conf.setMaster(master).setAppName(appName);
}

/** The way in: it makes RDDs and shared variables, and controls jobs. One is preloaded as `sc`. */
export class SparkContext {
  constructor(conf?: SparkConf);
  constructor(master: string, appName: string, conf?: SparkConf);
  constructor(
    master: string,
    appName: string,
    sparkHome: undefined,
    jars: [] | undefined,
    environment: Record<string, string> | Map<string, string>,
  );
  constructor(first: SparkConf | string = new SparkConf(), appName = "tshell", ...rest: unknown[]) {
    const conf = typeof first === "string" ? confOf(first, appName, rest) : first;
    expect(conf instanceof SparkConf, "a SparkConf, or a master and a name", conf);
    const replaces = makeWay();
    const defaults = { "spark.master": "local[*]", "spark.app.name": "tshell" };
    link(this, new Context({ ...defaults, ...Object.fromEntries(conf.getAll()) }));
    preloaded ??= Context.active;
    if (replaces) Reflect.set(globalThis, "sc", this);
  }

  /** The running context, or else a new one. In a script, settings replace a preloaded context that is still unused. */
  static getOrCreate(conf?: SparkConf): SparkContext {
    const { active } = Context;
    const yields = conf && active === preloaded && active?.newRddId(0) === 0 && host.isScript();
    return active && !yields ? sparkContextOf(active) : new SparkContext(conf);
  }

  // Making RDDs

  /**
   * An RDD of a collection, cut into `numSlices` partitions of nearly equal length.
   * @example sc.parallelize([1, 2, 3, 4, 5], 3).glom().collect() // [[1], [2, 3], [4, 5]]
   */
  parallelize<T extends Tupled = Untyped>(data: Iterable<T>, numSlices?: Count<"numSlices">): RDD<T> {
    const slices = partitionCount(numSlices, "numSlices") ?? this.defaultParallelism;
    return rddOf(sources.parallelize(contextOf(this), data, slices));
  }

  /** Another name for `parallelize`. */
  makeRDD<T extends Tupled = Untyped>(data: Iterable<T>, numSlices?: Count<"numSlices">): RDD<T> {
    return this.parallelize(data, numSlices);
  }

  /**
   * Whole numbers from `start` up to but not including `end`, made as they are needed.
   * @example sc.range(0, 10, 3).collect() // [0, 3, 6, 9]
   */
  range(start: number, end: number, step = 1, numSlices?: Count<"numSlices">): RDD<number> {
    const slices = partitionCount(numSlices, "numSlices") ?? this.defaultParallelism;
    return rddOf(sources.range(contextOf(this), [start, end, step], slices));
  }

  /**
   * An RDD with no partitions.
   * @example sc.emptyRDD().count() // 0
   */
  emptyRDD<T = never>(): RDD<T> {
    return rddOf(sources.generated(contextOf(this), "EmptyRDD", 0));
  }

  /**
   * The partitions of all the RDDs, in order.
   * @example sc.union([sc.range(0, 2), sc.range(5, 6)]).collect() // [0, 1, 5]
   */
  union<T>(first: RDD<T>[] | RDD<T>, ...rest: RDD<T>[]): RDD<T>;
  union<Ts extends unknown[]>(rdds: { [I in keyof Ts]: RDD<Ts[I]> }): RDD<Ts[number]>;
  union<Ts extends unknown[]>(...rdds: { [I in keyof Ts]: RDD<Ts[I]> }): RDD<Ts[number]>;
  union<T>(first: RDD<T>[] | RDD<T>, ...rest: RDD<T>[]): RDD<T> {
    return rddOf(union(contextOf(this), [first, rest].flat().map(lineageOf)));
  }

  // Reading files: each takes files, directories, archives, wildcards, and lists of those

  /**
   * The lines of text files, however they are packed and encoded, split as Hadoop splits them.
   * @example sc.textFile("data.txt").collect() // ["Hello World", "Hello Scala"]
   */
  textFile(path: Paths, minPartitions?: Reading<TextOptions>): RDD<string>;
  textFile(path: Paths, minPartitions?: Reading<TextOptions>, useUnicode?: unknown): RDD<string> {
    reading.refuseBytes(useUnicode);
    return rddOf(reading.read(contextOf(this), "text", path, minPartitions));
  }

  /**
   * A pair of path and content for each file.
   * @example sc.wholeTextFiles("data.txt").values().first() // "Hello World\r\nHello Scala"
   */
  wholeTextFiles(path: Paths, minPartitions?: Reading<EncodingOptions>): RDD<[string, string]>;
  wholeTextFiles(path: Paths, minPartitions?: Reading<EncodingOptions>, useUnicode?: unknown): RDD<[string, string]> {
    reading.refuseBytes(useUnicode);
    return rddOf(reading.read(contextOf(this), "whole-text", path, minPartitions));
  }

  /**
   * A pair of path and bytes for each file. Nothing is unpacked.
   * @example sc.binaryFiles("data.txt").values().first().length // 24
   */
  binaryFiles(path: Paths, minPartitions?: Reading): RDD<[string, Uint8Array]> {
    return rddOf(reading.read(contextOf(this), "binary", path, minPartitions));
  }

  /**
   * Files cut into records of one length.
   * @example sc.binaryRecords("data.txt", 8).count() // 3
   */
  binaryRecords(path: Paths, recordLength: number, options: FileOptions | Configuration = {}): RDD<Uint8Array> {
    return rddOf(reading.binaryRecords(contextOf(this), path, recordLength, options));
  }

  /**
   * An object for each row. The separator, the header and the columns' types are guessed; `sniff` shows how.
   * @example sc.csvFile("cities.csv").first() // { city: "Oslo", country: "NO", people: 717710 }
   */
  csvFile<Row = Untyped>(path: Paths, options?: Reading<CsvOptions>): RDD<Row> {
    return rddOf(reading.read(contextOf(this), "csv", path, options));
  }

  /**
   * An object for each row of a sheet in .xlsx workbooks: of the first that has cells, or the one that `sheet` names.
   * @example sc.excelFile("towns.xlsx", { sheet: "Towns", skipLines: 2 }).first().zip // "0150"
   */
  excelFile<Row = Untyped>(path: Paths, options?: Reading<ExcelOptions>): RDD<Row> {
    return rddOf(reading.read(contextOf(this), "excel", path, options));
  }

  /**
   * The records of JSON Lines, or the items of one JSON array.
   * @example sc.jsonFile("cities.json").map(r => r.city).collect() // ["Oslo", "Lyon"]
   */
  jsonFile<Row = Untyped>(path: Paths, options?: Reading<JsonOptions>): RDD<Row> {
    return rddOf(reading.read(contextOf(this), "json", path, options));
  }

  /**
   * An object for each row. Only the `columns` asked for are read, and `key=value` folders are columns too.
   * @example sc.csvFile("cities.csv").saveAsParquetFile("cities"); sc.parquetFile("cities", { columns: ["city"] }).first() // { city: "Oslo" }
   */
  parquetFile<Row = Untyped>(path: Paths, options?: Reading<ColumnOptions>): RDD<Row> {
    return rddOf(reading.read(contextOf(this), "parquet", path, options));
  }

  /**
   * An object for each row of a Delta table's latest version. Only the `columns` asked for are read.
   * @example sc.deltaTable("orders").map(r => r.id).collect() // [4, 1, 3]
   */
  deltaTable<Row = Untyped>(path: Paths, options?: Reading<ColumnOptions>): RDD<Row> {
    return rddOf(reading.read(contextOf(this), "delta", path, options));
  }

  /**
   * An object for each row of Arrow files and streams, and of Feather files. Only the `columns` asked for are read.
   * @example sc.arrowFile("towns.feather", { columns: ["town"] }).first() // { town: "Oslo" }
   */
  arrowFile<Row = Untyped>(path: Paths, options?: Reading<ColumnOptions>): RDD<Row> {
    return rddOf(reading.read(contextOf(this), "arrow", path, options));
  }

  /**
   * The records of Avro files.
   * @example sc.csvFile("cities.csv").saveAsAvroFile("avro"); sc.avroFile("avro").first().city // "Oslo"
   */
  avroFile<Row = Untyped>(path: Paths, options?: Reading<ColumnOptions>): RDD<Row> {
    return rddOf(reading.read(contextOf(this), "avro", path, options));
  }

  /**
   * The pairs of SequenceFiles, as plain values. The header says their classes; any that you name are checked.
   * @example sc.sequenceFile("by-spark/int-text").first() // [1, "v1"]
   */
  sequenceFile<K = Untyped, V = Untyped>(
    path: Paths,
    minPartitions?: Reading<{ keyClass?: string; valueClass?: string }>,
  ): RDD<[K, V]>;
  sequenceFile<K = Untyped, V = Untyped>(
    path: Paths,
    keyClass: string,
    valueClass: string,
    minPartitions?: Reading,
  ): RDD<[K, V]>;
  sequenceFile(path: Paths, ...args: unknown[]): RDD<unknown> {
    return rddOf(reading.sequenceFile(contextOf(this), path, args));
  }

  /**
   * Reads what `saveAsObjectFile` wrote. Such a file can hold functions, so read only those that you trust.
   * @example sc.range(0, 2).saveAsObjectFile("objects"); sc.objectFile("objects").collect() // [0, 1]
   */
  objectFile<T = Untyped>(path: Paths, minPartitions?: Reading): RDD<T> {
    return rddOf(reading.read(contextOf(this), "objects", path, minPartitions));
  }

  /**
   * Pairs from one of Hadoop's input formats. All but text, key-value, N-line, fixed-length and SequenceFile need a JVM.
   * As in Spark, the format decides what keys and values are, whichever classes you name.
   * @example sc.hadoopFile("data.txt", "TextInputFormat").collect() // [[0, "Hello World"], [13, "Hello Scala"]]
   */
  hadoopFile<K = Untyped, V = Untyped>(
    path: Paths,
    inputFormat: string,
    minPartitions?: Reading | HadoopSettings,
  ): RDD<[K, V]>;
  hadoopFile<K = Untyped, V = Untyped>(
    path: Paths,
    inputFormat: string,
    keyClass: string,
    valueClass: string,
    minPartitions?: Reading | HadoopSettings,
  ): RDD<[K, V]>;
  hadoopFile<K = Untyped, V = Untyped>(path: Paths, ...args: PythonFormat): RDD<[K, V]>;
  hadoopFile(path: Paths, inputFormat: string, ...args: unknown[]): RDD<unknown> {
    return rddOf(hadoop.hadoopFile(contextOf(this), path, inputFormat, readArguments(args), false));
  }

  /**
   * The same, split as Hadoop's new API splits: at the blocks, with no wish for a number of partitions.
   * @example sc.newAPIHadoopFile("data.txt", "NLineInputFormat").getNumPartitions() // 2
   */
  newAPIHadoopFile<K = Untyped, V = Untyped>(path: Paths, inputFormat: string, conf?: HadoopSettings): RDD<[K, V]>;
  newAPIHadoopFile<K = Untyped, V = Untyped>(
    path: Paths,
    inputFormat: string,
    keyClass: string,
    valueClass: string,
    conf?: HadoopSettings,
  ): RDD<[K, V]>;
  newAPIHadoopFile<K = Untyped, V = Untyped>(path: Paths, ...args: PythonFormat): RDD<[K, V]>;
  newAPIHadoopFile(path: Paths, inputFormat: string, ...args: unknown[]): RDD<unknown> {
    return rddOf(hadoop.hadoopFile(contextOf(this), path, inputFormat, readArguments(args), true));
  }

  /**
   * Pairs from any input format of Hadoop's old API, which the settings tell what to read.
   * @example sc.hadoopRDD({ "mapred.input.dir": "data.txt" }, "TextInputFormat").values().first() // "Hello World"
   */
  hadoopRDD<K = Untyped, V = Untyped>(conf: HadoopSettings, inputFormat?: string, minPartitions?: number): RDD<[K, V]>;
  hadoopRDD<K = Untyped, V = Untyped>(
    conf: HadoopSettings,
    inputFormat: string,
    keyClass: string,
    valueClass: string,
    minPartitions?: number,
  ): RDD<[K, V]>;
  hadoopRDD<K = Untyped, V = Untyped>(...args: PythonFormat): RDD<[K, V]>;
  hadoopRDD(...args: unknown[]): RDD<unknown> {
    return rddOf(hadoop.hadoopRDD(contextOf(this), args, false));
  }

  /** The same for Hadoop's new API. */
  newAPIHadoopRDD<K = Untyped, V = Untyped>(
    conf: HadoopSettings,
    inputFormat?: string,
    keyClass?: string,
    valueClass?: string,
  ): RDD<[K, V]>;
  newAPIHadoopRDD<K = Untyped, V = Untyped>(...args: PythonFormat): RDD<[K, V]>;
  newAPIHadoopRDD(...args: unknown[]): RDD<unknown> {
    return rddOf(hadoop.hadoopRDD(contextOf(this), args, true));
  }

  /** An object for each row of a Cassandra table, in partitions by token range. */
  cassandraTable<Row = Untyped>(keyspace: string, table: string): CassandraRDD<Row> {
    return cassandraRdd(contextOf(this), tableRequest(keyspace, table));
  }

  /** For each row of an HBase table, its key and an object of its cells by `family:qualifier`. A region is a partition. */
  hbaseTable<Key = string, Row = Record<string, Untyped>>(
    name: string,
    options: HBaseScanOptions = {},
  ): RDD<[Key, Row]> {
    return rddOf(hbaseTable(contextOf(this), name, options));
  }

  /**
   * Reads with whichever reader fits the content of the first file, or with the one that `format` names.
   * @example sc.load("cities.csv").map(r => r.people).sum() // 1238484
   */
  load<Row = Untyped>(path: Paths, options: Reading<AnyOptions> = {}): RDD<Row> {
    return rddOf(reading.load(contextOf(this), path, options));
  }

  /**
   * What `load` would take the files for, with every guess. Change any of them, and pass the result as options.
   * @example sc.sniff("cities.csv").types // { city: "string", country: "string", people: "number" }
   */
  sniff(path: Paths, options: FileOptions & AnyOptions = {}): Guess {
    return reading.sniff(contextOf(this), path, options, true);
  }

  /**
   * Hadoop's settings, which start as the `spark.hadoop.*` ones. Later readers and writers follow them.
   * @example sc.hadoopConfiguration.get("textinputformat.record.delimiter", "none") // "none"
   */
  get hadoopConfiguration(): Configuration {
    return contextOf(this).hadoop;
  }

  /** Reads what `RDD.checkpoint` wrote, in this run or an earlier one. */
  checkpointFile<T = unknown>(path: string): RDD<T> {
    return rddOf(checkpointFile(contextOf(this), path));
  }

  // Shared variables

  /**
   * Sends a value to each executor once.
   * @example const b = sc.broadcast([10, 20]); sc.parallelize([1, 0]).map(i => b.value[i]).collect() // [20, 10]
   */
  broadcast<T>(value: T): Broadcast<T> {
    contextOf(this).assertRunning();
    return broadcast(value);
  }

  /**
   * Runs a function in the driver now, and in each executor before its next task. Each executor loads a package
   * afresh, so this is the place to change a package's settings. Spark has no such method.
   * @example sc.setUpExecutors(() => Reflect.set(Math, "TAU", 2 * Math.PI)); sc.range(0, 1).map(() => "TAU" in Math).first() // true
   */
  setUpExecutors(fn: () => unknown): void {
    setUpExecutors(contextOf(this), fn);
  }

  /**
   * A counter that tasks add whole numbers to.
   * @example const n = sc.longAccumulator(); sc.range(0, 4).foreach(x => n.add(x)); n.value // 6
   */
  longAccumulator(name?: string): LongAccumulator {
    return this.register(new LongAccumulator(), name);
  }

  /**
   * A sum that tasks add any numbers to.
   * @example const sum = sc.doubleAccumulator(); sc.range(0, 2).foreach(() => sum.add(0.25)); sum.value // 0.5
   */
  doubleAccumulator(name?: string): DoubleAccumulator {
    return this.register(new DoubleAccumulator(), name);
  }

  /**
   * A list that tasks add values to.
   * @example const odd = sc.collectionAccumulator(); sc.range(0, 2).foreach(x => odd.add(x)); odd.value // [0, 1]
   */
  collectionAccumulator<T>(name?: string): CollectionAccumulator<T> {
    return this.register(new CollectionAccumulator<T>(), name);
  }

  /** Makes an accumulator of your own class usable in tasks, and returns it. */
  register<A extends AccumulatorV2<never, unknown>>(accumulator: A, name?: string): A {
    contextOf(this);
    return registerAccumulator(accumulator, name);
  }

  /**
   * Copies a file for tasks, which find it through `SparkFiles`. A directory needs `recursive`.
   * @example sc.addFile("data.txt"); sc.range(0, 1).map(() => SparkFiles.readText("data.txt").length).first() // 24
   */
  addFile(path: string, recursive = false): void {
    expect(typeof path === "string", "a path", path);
    contextOf(this).files.push(host.addFile(path, recursive));
  }

  listFiles(): string[] {
    return [...new Set(contextOf(this).files)];
  }

  /** Another name for `listFiles()`. */
  get files(): string[] {
    return this.listFiles();
  }

  /** Copies a zip or tar archive for tasks, which find its entries through `SparkFiles`. `path#name` renames it. */
  addArchive(path: string): void {
    expect(typeof path === "string", "a path", path);
    contextOf(this).archives.add(host.addArchive(path));
  }

  listArchives(): string[] {
    return [...contextOf(this).archives];
  }

  /** Another name for `listArchives()`. */
  get archives(): string[] {
    return this.listArchives();
  }

  // Jobs

  /**
   * Runs a function on each of the chosen partitions, all by default, and returns the results. Once the job has ended,
   * `resultHandler` is given each of them, in the driver.
   * @example sc.runJob(sc.range(0, 6, 1, 3), records => records.toArray(), [2]) // [[4, 5]]
   */
  runJob<T, U>(
    rdd: RDD<T>,
    f: (records: Partwise<T>) => U,
    partitions?: number[],
    resultHandler?: ResultHandler<U>,
  ): U[];
  runJob<T, U>(rdd: RDD<T>, f: (records: Partwise<T>) => U, resultHandler: ResultHandler<U>): U[];
  runJob(rdd: RDD<unknown>, f: (records: never) => unknown, ...args: unknown[]): unknown {
    return perform(lineageOf(rdd), applyToPartitions(f, args));
  }

  /** `runJob` in the background. With `resultFunc`, the promise gives what that returns at the end. */
  submitJob<T, U>(
    rdd: RDD<T>,
    f: (records: Partwise<T>) => U,
    partitions?: number[],
    resultHandler?: ResultHandler<U>,
  ): FutureAction<U[]>;
  submitJob<T, U, R>(
    rdd: RDD<T>,
    f: (records: Partwise<T>) => U,
    partitions: number[],
    resultHandler: ResultHandler<U>,
    resultFunc: () => R,
  ): FutureAction<R>;
  submitJob(rdd: RDD<unknown>, f: (records: never) => unknown, ...args: unknown[]): FutureAction<unknown> {
    return performAsync(lineageOf(rdd), applyToPartitions(f, args));
  }

  /** Runs a function on each partition, and returns what the evaluator makes of those that finish by the timeout. */
  runApproximateJob<T, U, R>(
    rdd: RDD<T>,
    f: (records: Partwise<T>) => U,
    evaluator: ApproximateEvaluator<U, R>,
    timeout: number,
  ): PartialResult<R> {
    return runApproximateJob(lineageOf(rdd), f, evaluator, timeout);
  }

  /** Sets a property for later jobs, which their tasks can read. Without a value it removes the property. */
  setLocalProperty(key: string, value?: string | null): void {
    const { properties } = contextOf(this);
    if (value === undefined || value === null) properties.delete(key);
    else properties.set(key, String(value));
  }

  getLocalProperty(key: string): string | undefined {
    return contextOf(this).properties.get(key);
  }

  setJobDescription(description?: string | null): void {
    this.setLocalProperty("spark.job.description", description);
  }

  /** Puts later jobs in a group, which can be cancelled as one. Cancelling always interrupts. */
  setJobGroup(groupId: string, description?: string, _interruptOnCancel?: boolean): void {
    this.setLocalProperty("spark.jobGroup.id", groupId);
    this.setJobDescription(description);
  }

  clearJobGroup(): void {
    this.setLocalProperty("spark.jobGroup.id");
    this.setJobDescription();
  }

  /** Kept as a property only, since cancelling always interrupts. */
  setInterruptOnCancel(interrupt: boolean): void {
    this.setLocalProperty("spark.job.interruptOnCancel", String(interrupt));
  }

  /** Tags later jobs. A job may have many tags. */
  addJobTag(tag: string): void {
    expect(typeof tag === "string" && /^[^,]+$/.test(tag), "a tag that is not empty and has no comma", tag);
    contextOf(this).tags.add(tag);
  }

  addJobTags(tags: Iterable<string>): void {
    for (const tag of tags) this.addJobTag(tag);
  }

  removeJobTag(tag: string): void {
    contextOf(this).tags.delete(tag);
  }

  removeJobTags(tags: Iterable<string>): void {
    for (const tag of tags) this.removeJobTag(tag);
  }

  getJobTags(): Set<string> {
    return new Set(contextOf(this).tags);
  }

  clearJobTags(): void {
    contextOf(this).tags.clear();
  }

  cancelJob(jobId: number, reason = "by cancelJob"): void {
    host.cancelJobs({ job: jobId }, reason);
  }

  /** Cancels the job that is running the stage. */
  cancelStage(stageId: number, reason = `because stage ${stageId} was cancelled`): void {
    host.cancelJobs({ stage: stageId }, reason);
  }

  cancelJobGroup(groupId: string, reason = `as part of cancelled job group ${groupId}`): void {
    host.cancelJobs({ group: groupId }, reason);
  }

  cancelJobGroupAndFutureJobs(groupId: string, reason?: string): void {
    contextOf(this).cancelledGroups.add(groupId);
    this.cancelJobGroup(groupId, reason);
  }

  cancelJobsWithTag(tag: string, reason = `as part of cancelled job tag ${tag}`): void {
    host.cancelJobs({ tag }, reason);
  }

  cancelAllJobs(): void {
    host.cancelJobs({ all: true }, "as part of cancellation of all jobs");
  }

  /** Names later RDDs and jobs in place of `map at <console>:1`. */
  setCallSite(shortForm: string): void {
    CallSite.override = shortForm;
  }

  clearCallSite(): void {
    CallSite.override = undefined;
  }

  /**
   * Calls the listener's methods, in the driver, as later jobs run.
   * @example let tasks = 0; sc.addSparkListener({ onTaskEnd: () => tasks++ }); sc.range(0, 9, 1, 3).count(); tasks // 3
   */
  addSparkListener(listener: SparkListener): void {
    expect(typeof listener === "object" && listener !== null, "an object with methods such as onTaskEnd", listener);
    contextOf(this).listeners.add(listener);
  }

  removeSparkListener(listener: SparkListener): void {
    contextOf(this).listeners.delete(listener);
  }

  get statusTracker(): SparkStatusTracker {
    return new SparkStatusTracker();
  }

  // Executors and storage

  /** Ends an executor, with its cached and shuffled blocks, as a crash would. A new one takes its place. */
  killExecutor(executorId: string): boolean {
    return host.killExecutor(String(executorId));
  }

  killExecutors(executorIds: string[]): boolean {
    return executorIds.map((id) => this.killExecutor(id)).some(Boolean);
  }

  /** Asks a cluster manager for more executors. A local master has none to ask, and so says false, as in Spark. */
  requestExecutors(numAdditionalExecutors: number): boolean {
    return host.requestExecutors(checkCount(numAdditionalExecutors), false);
  }

  /** Asks for that many in all. Where they run is left to the cluster manager. */
  requestTotalExecutors(numExecutors: number, _localityAwareTasks?: number, _hostToLocalTaskCount?: unknown): boolean {
    return host.requestExecutors(checkCount(numExecutors), true);
  }

  /** Devices such as GPUs that a cluster manager has given the driver. A local master gives none. */
  get resources(): Map<string, never> {
    return new Map<string, never>();
  }

  /** Stops one try of a task, which is then run again. It is always interrupted. */
  killTaskAttempt(taskId: number, _interruptThread?: unknown, _reason?: unknown): boolean {
    return host.killTask(taskId);
  }

  /** For each executor, the most that its cache may hold in memory and what is left of that, in bytes. */
  getExecutorMemoryStatus(): Map<string, [number, number]> {
    const executors = this.statusTracker.getExecutorInfos();
    return new Map(executors.map((each) => [each.executorId, [each.maxCacheSize, each.maxCacheSize - each.cacheSize]]));
  }

  /** The RDDs that are marked for caching, by id. */
  getPersistentRDDs(): Map<number, RDD<unknown>> {
    const alive = contextOf(this).persistent.values();
    return new Map(alive.map((lineage) => [lineage.id, rddOf(lineage)]));
  }

  /** The RDDs that have partitions in the cache, with their sizes. */
  getRDDStorageInfo(): RDDInfo[] {
    return [...this.getPersistentRDDs().values()].map(lineageOf).flatMap((rdd) => {
      const { partitions: numCachedPartitions, memory: memSize, disk: diskSize } = rdd.cachedSize;
      if (numCachedPartitions === 0) return [];
      const { id, name = rdd.className, level: storageLevel } = rdd;
      return { id, name, storageLevel, numPartitions: rdd.plan.partitions, numCachedPartitions, memSize, diskSize };
    });
  }

  /** Where `RDD.checkpoint` writes: a new directory is made inside this one. */
  setCheckpointDir(directory: string): void {
    expect(typeof directory === "string", "a path", directory);
    contextOf(this).checkpointDirectory = host.makeUniqueDirectory(directory);
  }

  getCheckpointDir(): string | undefined {
    return contextOf(this).checkpointDirectory;
  }

  // Settings and identity

  /** A copy of the settings. */
  getConf(): SparkConf {
    return new SparkConf(false).setAll({ ...contextOf(this).settings, "spark.app.id": this.applicationId });
  }

  get master(): string {
    return contextOf(this).settings["spark.master"];
  }

  get appName(): string {
    return contextOf(this).settings["spark.app.name"];
  }

  get applicationId(): string {
    return contextOf(this).info.applicationId;
  }

  /** Only a cluster manager that restarts drivers gives one. */
  get applicationAttemptId(): string | undefined {
    return undefined;
  }

  /** The release of Spark whose behaviour this context has. */
  get version(): string {
    return SPARK_VERSION;
  }

  /** The address of the web UI, which a prompt has unless `spark.ui.enabled` is false. */
  get uiWebUrl(): string | undefined {
    return host.uiWebUrl();
  }

  get sparkUser(): string {
    return contextOf(this).info.user;
  }

  get startTime(): number {
    return contextOf(this).startTime;
  }

  get deployMode(): string {
    return "client";
  }

  get isLocal(): boolean {
    return /^local(\[|$)/.test(this.master);
  }

  get isStopped(): boolean {
    return contextOf(this).stopped;
  }

  /** `spark.default.parallelism`, or else the number of threads. */
  get defaultParallelism(): number {
    return contextOf(this).info.defaultParallelism;
  }

  get defaultMinPartitions(): number {
    return Math.min(this.defaultParallelism, 2);
  }

  /** Jobs get free executors in the order in which they were submitted. */
  getSchedulingMode(): string {
    return "FIFO";
  }

  /** Warnings are all that tshell logs: `ERROR`, `FATAL` and `OFF` silence them. */
  setLogLevel(level: string): void {
    const rank = LOG_LEVELS.indexOf(String(level).toUpperCase());
    expect(rank >= 0, `one of ${LOG_LEVELS.join(", ")}`, level);
    host.showWarnings(rank <= LOG_LEVELS.indexOf("WARN"));
  }

  /**
   * Cancels its jobs and frees its executors, its cache and its temporary files. As in Spark, the code does not become
   * the exit status of the process.
   */
  stop(_exitCode?: unknown): void {
    contextOf(this).stop();
  }

  /** @internal */
  [INSPECT](): string {
    if (!isLinked(this)) return "SparkContext";
    return `SparkContext(master = ${this.master}, app name = ${this.appName}${this.isStopped ? ", stopped" : ""})`;
  }
}

guardMethods(SparkContext);

handleClasses.SparkContext = SparkContext;
