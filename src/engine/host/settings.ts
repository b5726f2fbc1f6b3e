// Reads the settings that a back end acts on. Any other setting is kept, and does nothing.
import { availableParallelism, tmpdir, totalmem } from "node:os";
import { flagIn } from "../../storage/remote/access";
import { parseBytes } from "../protocol/units";

export type Settings = Record<string, string | undefined>;

/** A setting that cannot be used. */
export class SettingError extends Error {}

export interface LocalSettings {
  threads: number;
  maxFailures: number;
  defaultParallelism: number;
  executorMemory: number;
  cacheMemory: number;
  driverMemory: number;
  /** Infinity for no limit. */
  maxResultSize: number;
  spillAfter: number;
  rewrites: boolean;
  localDirectory: string;
  environment: Record<string, string>;
}

const MIB = 2 ** 20;
const LEAST_MEMORY = 16 * MIB;
const MOST_THREADS = 1024;

const machineMemory = (): number => Math.min(totalmem(), process.constrainedMemory() || Infinity);

const fitted = (bytes: number): number => Math.floor(Math.min(Math.max(bytes, 128 * MIB), 4096 * MIB) / MIB) * MIB;

export function read(
  settings: Settings,
  key: string,
  fallback: number,
  wanted: string,
  parse: (text: string) => number,
): number {
  const text = settings[key];
  const value = text === undefined ? fallback : parse(text);
  if (Number.isNaN(value)) throw new SettingError(`${key} must be ${wanted}, but is "${text}"`);
  return value;
}

export function count(settings: Settings, key: string, fallback: number, least = 1): number {
  const parse = (text: string): number => (/^\d+$/.test(text) && Number(text) >= least ? Number(text) : NaN);
  return read(settings, key, fallback, `a whole number, ${least} or more`, parse);
}

function memory(settings: Settings, key: string, fallback: number): number {
  const parse = (text: string): number => (parseBytes(text, "m") >= LEAST_MEMORY ? parseBytes(text, "m") : NaN);
  return read(settings, key, fitted(fallback), "a size of 16m or more, such as 512m or 4g", parse);
}

export function driverMemory(settings: Settings): number {
  return memory(settings, "spark.driver.memory", machineMemory() / 4);
}

/** Looks only at the master's scheme. Spark itself validates the rest. */
export const isCluster = (settings: Settings): boolean =>
  /^(spark:\/\/|k8s:\/\/|local-cluster\[|yarn$)/.test(settings["spark.master"] ?? "");

function parseMaster(master: string): { threads: number; failures?: number } {
  const [matched, given = "1", failures] = /^local(?:\[\s*(\d+|\*)\s*(?:,\s*(\d+)\s*)?\])?$/.exec(master) ?? [];
  const threads = given === "*" ? availableParallelism() : Number(given);
  if (!matched || threads < 1 || threads > MOST_THREADS || failures === "0") {
    const forms = `local, local[N], local[*] or local[N,F], for 1 to ${MOST_THREADS} threads and F tries of a task; or spark://HOST:PORT, yarn or k8s://URL`;
    throw new SettingError(`Could not parse Master URL: '${master}'. Use ${forms}`);
  }
  return { threads, failures: failures === undefined ? undefined : Number(failures) };
}

export function localSettings(settings: Settings): LocalSettings {
  const { threads, failures } = parseMaster(isCluster(settings) ? "local" : (settings["spark.master"] ?? "local[*]"));
  const executorMemory = isCluster(settings)
    ? memory(settings, "spark.tshell.worker.memory", 512 * MIB)
    : memory(settings, "spark.executor.memory", machineMemory() / 3 / threads);
  const fraction = (text: string): number =>
    text !== "" && Number(text) >= 0 && Number(text) <= 1 ? Number(text) : NaN;
  const prefix = "spark.executorEnv.";
  const variables = Object.entries(settings).filter(([key]) => key.startsWith(prefix));
  return {
    threads,
    maxFailures: failures ?? count(settings, "spark.task.maxFailures", 1),
    defaultParallelism: count(settings, "spark.default.parallelism", threads),
    executorMemory,
    cacheMemory: Math.floor(
      executorMemory * read(settings, "spark.memory.storageFraction", 0.5, "from 0 to 1", fraction),
    ),
    driverMemory: driverMemory(settings),
    maxResultSize:
      read(settings, "spark.driver.maxResultSize", 1024 * MIB, "a size such as 1g, or 0", parseBytes) || Infinity,
    spillAfter: count(settings, "spark.shuffle.spill.numElementsForceSpillThreshold", Infinity, 2),
    rewrites: flagIn(settings, "spark.tshell.rewrites") ?? true,
    localDirectory: settings["spark.local.dir"]?.split(",")[0] ?? tmpdir(),
    environment: Object.fromEntries(variables.map(([key, value = ""]) => [key.slice(prefix.length), value])),
  };
}
