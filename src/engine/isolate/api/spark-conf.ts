import { parseBytes, parseMilliseconds } from "../../protocol/units";
import { expect, refuse } from "../platform/arguments";
import { host } from "../platform/bridge";
import { INSPECT, inspect } from "../platform/inspect";
import { guardMethods } from "./surplus-arguments";

type Value = string | number | boolean;

const parseNumber = (text: string): number => (text.trim() === "" ? NaN : Number(text));

/**
 * Settings for a new context. It starts with those of the command line.
 * @example new SparkConf().set("spark.default.parallelism", "5").getInt("spark.default.parallelism", 1) // 5
 */
export class SparkConf {
  private readonly settings = new Map<string, string>();

  constructor(loadDefaults = true) {
    if (loadDefaults) this.setAll(host.defaultSettings());
  }

  set(key: string, value: Value): this {
    expect(typeof key === "string", "a setting's name", key);
    expect(["string", "number", "boolean"].includes(typeof value), `a value for ${key}`, value);
    this.settings.set(key, String(value));
    return this;
  }

  setAll(settings: Iterable<readonly [string, Value]> | Record<string, Value>): this {
    const entries = Symbol.iterator in settings ? (settings as Iterable<[string, Value]>) : Object.entries(settings);
    for (const [key, value] of entries) this.set(key, value);
    return this;
  }

  setIfMissing(key: string, value: Value): this {
    return this.contains(key) ? this : this.set(key, value);
  }

  setMaster(master: string): this {
    return this.set("spark.master", master);
  }

  setAppName(name: string): this {
    return this.set("spark.app.name", name);
  }

  /** A variable for the commands that `pipe` runs. */
  setExecutorEnv(variable: string, value: string): this {
    return this.set(`spark.executorEnv.${variable}`, value);
  }

  getExecutorEnv(): [string, string][] {
    return this.getAllWithPrefix("spark.executorEnv.");
  }

  remove(key: string): this {
    this.settings.delete(key);
    return this;
  }

  contains(key: string): boolean {
    return this.settings.has(key);
  }

  /** Throws if the setting is absent and there is no default. */
  get(key: string, defaultValue?: string): string {
    const value = this.settings.get(key) ?? defaultValue;
    if (value === undefined) throw refuse(`${key} is not set`);
    return value;
  }

  getOption(key: string): string | undefined {
    return this.settings.get(key);
  }

  getAll(): [string, string][] {
    return [...this.settings].sort(([a], [b]) => (a < b ? -1 : 1));
  }

  /** The names come without the prefix. */
  getAllWithPrefix(prefix: string): [string, string][] {
    return this.getAll().flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : []));
  }

  private parse(key: string, fallback: Value | undefined, wanted: string, parse: (text: string) => number): number {
    const text = this.get(key, fallback === undefined ? undefined : String(fallback));
    const value = parse(text);
    expect(!Number.isNaN(value), `${key} to be ${wanted}`, text);
    return value;
  }

  getDouble(key: string, defaultValue?: number): number {
    return this.parse(key, defaultValue, "a number", parseNumber);
  }

  getInt(key: string, defaultValue?: number): number {
    return this.parse(key, defaultValue, "a whole number", (text) =>
      /^\s*[-+]?\d+\s*$/.test(text) ? Number(text) : NaN,
    );
  }

  getLong(key: string, defaultValue?: number): number {
    return this.getInt(key, defaultValue);
  }

  getBoolean(key: string, defaultValue?: boolean): boolean {
    return (
      this.parse(key, defaultValue, "true or false", (text) => ({ true: 1, false: 0 })[text.toLowerCase()] ?? NaN) > 0
    );
  }

  private size(key: string, fallback: Value | undefined, unit: string): number {
    return Math.floor(this.parse(key, fallback, "a size", (text) => parseBytes(text, unit)) / parseBytes("1", unit));
  }

  getSizeAsBytes(key: string, defaultValue?: string | number): number {
    return this.size(key, defaultValue, "b");
  }

  getSizeAsKb(key: string, defaultValue?: string): number {
    return this.size(key, defaultValue, "k");
  }

  getSizeAsMb(key: string, defaultValue?: string): number {
    return this.size(key, defaultValue, "m");
  }

  getSizeAsGb(key: string, defaultValue?: string): number {
    return this.size(key, defaultValue, "g");
  }

  getTimeAsMs(key: string, defaultValue?: string): number {
    return Math.trunc(this.parse(key, defaultValue, "a duration", (text) => parseMilliseconds(text, "ms")));
  }

  getTimeAsSeconds(key: string, defaultValue?: string): number {
    return Math.trunc(this.parse(key, defaultValue, "a duration", (text) => parseMilliseconds(text, "s")) / 1000);
  }

  getAppId(): string {
    return this.get("spark.app.id");
  }

  clone(): SparkConf {
    return new SparkConf(false).setAll(this.settings);
  }

  /** One `name=value` a line. */
  toDebugString(): string {
    return this.getAll()
      .map((entry) => entry.join("="))
      .join("\n");
  }

  /** @internal */
  [INSPECT](): string {
    return `SparkConf ${inspect(Object.fromEntries(this.getAll()))}`;
  }
}

guardMethods(SparkConf);
