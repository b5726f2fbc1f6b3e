import { parseSize } from "../../../storage/portable/sizes";
import { expect, refuse } from "../platform/arguments";
import { INSPECT } from "../platform/inspect";

/** Older names of the keys that tshell acts on. Both names reach one value. */
const RENAMED = new Map([
  ["mapred.min.split.size", "mapreduce.input.fileinputformat.split.minsize"],
  ["mapred.max.split.size", "mapreduce.input.fileinputformat.split.maxsize"],
  ["mapred.input.dir.recursive", "mapreduce.input.fileinputformat.input.dir.recursive"],
  ["mapred.line.input.format.linespermap", "mapreduce.input.lineinputformat.linespermap"],
  ["key.value.separator.in.input.line", "mapreduce.input.keyvaluelinerecordreader.key.value.separator"],
  ["mapred.input.dir", "mapreduce.input.fileinputformat.inputdir"],
  ["mapred.output.dir", "mapreduce.output.fileoutputformat.outputdir"],
  ["mapred.output.key.class", "mapreduce.job.output.key.class"],
  ["mapred.output.value.class", "mapreduce.job.output.value.class"],
  ["mapreduce.inputformat.class", "mapreduce.job.inputformat.class"],
  ["mapreduce.outputformat.class", "mapreduce.job.outputformat.class"],
  ["dfs.block.size", "dfs.blocksize"],
  ["mapred.output.compress", "mapreduce.output.fileoutputformat.compress"],
  ["mapred.output.compression.codec", "mapreduce.output.fileoutputformat.compress.codec"],
  ["mapred.output.compression.type", "mapreduce.output.fileoutputformat.compress.type"],
]);

const current = (key: string): string => RENAMED.get(key) ?? key;

/** @internal What is to be done when a configuration changes. */
export const watchers = new WeakMap<Configuration, () => void>();

export type HadoopSettings = Configuration | Record<string, string | number | boolean>;

/**
 * Hadoop's settings. An RDD takes those of `sc.hadoopConfiguration` as they are when it is made.
 * @example new Configuration({ "fs.local.block.size": "1m" }).getLongBytes("fs.local.block.size", 0) // 1048576
 */
export class Configuration {
  private readonly settings = new Map<string, string>();

  /** A copy of other settings. */
  constructor(other: HadoopSettings = {}) {
    expect(typeof other === "object" && other !== null, "a Configuration, or an object of settings", other);
    for (const [key, value] of other instanceof Configuration ? other : Object.entries(other)) this.set(key, value);
  }

  set(key: string, value: string | number | boolean): void {
    expect(typeof key === "string", "a setting's name", key);
    expect(["string", "number", "boolean"].includes(typeof value), `a value for ${key}`, value);
    this.settings.set(current(key), String(value));
    watchers.get(this)?.();
  }

  setInt(key: string, value: number): void {
    this.set(key, value);
  }

  setLong(key: string, value: number): void {
    this.set(key, value);
  }

  setBoolean(key: string, value: boolean): void {
    this.set(key, value);
  }

  unset(key: string): void {
    this.settings.delete(current(key));
    watchers.get(this)?.();
  }

  get(key: string): string | undefined;
  get(key: string, fallback: string): string;
  get(key: string, fallback?: string): string | undefined {
    return this.settings.get(current(key)) ?? fallback;
  }

  /** A whole number, or a size such as `64k`, `32mb` or `1.5g`. */
  getLongBytes(key: string, fallback: number): number {
    const text = this.get(key)?.trim().toLowerCase();
    if (text === undefined) return fallback;
    const value = parseSize(text);
    if (!Number.isInteger(value)) throw refuse(`${key} must be a whole number, but is "${text}"`);
    return value;
  }

  getInt(key: string, fallback: number): number {
    return this.getLongBytes(key, fallback);
  }

  getLong(key: string, fallback: number): number {
    return this.getLongBytes(key, fallback);
  }

  getBoolean(key: string, fallback: boolean): boolean {
    const text = this.get(key, String(fallback)).trim().toLowerCase();
    if (text === "true" || text === "false") return text === "true";
    throw refuse(`${key} must be true or false, but is "${text}"`);
  }

  [Symbol.iterator](): Iterator<[string, string]> {
    return this.settings.entries();
  }

  /** @internal Values are left out, since some are secrets. */
  [INSPECT](): string {
    return `${this.constructor.name}(${[...this.settings.keys()].join(", ")})`;
  }
}

/**
 * A `Configuration` with setters for what a job of Hadoop's old API reads and writes.
 * @example const job = new JobConf(); job.setInputPaths("data.txt"); sc.hadoopRDD(job, "TextInputFormat").count() // 2
 */
export class JobConf extends Configuration {
  setInputPaths(...paths: string[]): void {
    this.set("mapred.input.dir", paths.join(","));
  }

  setOutputPath(path: string): void {
    this.set("mapred.output.dir", path);
  }

  setInputFormat(className: string): void {
    this.set("mapred.input.format.class", className);
  }

  setOutputFormat(className: string): void {
    this.set("mapred.output.format.class", className);
  }

  setOutputKeyClass(className: string): void {
    this.set("mapred.output.key.class", className);
  }

  setOutputValueClass(className: string): void {
    this.set("mapred.output.value.class", className);
  }
}
