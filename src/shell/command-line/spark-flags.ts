// spark-shell's flags: the settings that they stand for, and warnings for those that tshell ignores.
import { isCluster } from "../../engine/host/settings";
import { readCode } from "../input/code-files";
import { parseProperties } from "./properties";

/** A mistake on the command line. The process exits with status 2. */
export class UsageError extends Error {}

export interface Flag {
  name: string;
  rawName: string;
  value: string;
}

const SETTING_OF: Record<string, string | undefined> = {
  master: "spark.master",
  name: "spark.app.name",
  files: "spark.files",
  archives: "spark.archives",
  jars: "spark.jars",
  "driver-class-path": "spark.driver.extraClassPath",
  "driver-java-options": "spark.driver.extraJavaOptions",
  "executor-memory": "spark.executor.memory",
  "driver-memory": "spark.driver.memory",
};

/** Flags that are passed on to a cluster, with their settings. */
const FOR_CLUSTERS: Record<string, string | undefined> = {
  packages: "spark.jars.packages",
  "exclude-packages": "spark.jars.excludes",
  repositories: "spark.jars.repositories",
  "driver-library-path": "spark.driver.extraLibraryPath",
  "driver-cores": "spark.driver.cores",
  "executor-cores": "spark.executor.cores",
  "total-executor-cores": "spark.cores.max",
  "num-executors": "spark.executor.instances",
  queue: "spark.yarn.queue",
  principal: "spark.kerberos.principal",
  keytab: "spark.kerberos.keytab",
  "proxy-user": "spark.tshell.proxyUser",
};

/** Flags that tshell ignores, always or with a local master. A `fatal` one is refused: it does not ask for a shell. */
const FOREIGN: { names: string; reason: string; fatal?: boolean }[] = [
  {
    names: "packages exclude-packages repositories",
    reason: "name the jars themselves with --jars, or install a package with npm and import it",
  },
  { names: "driver-library-path", reason: "set LD_LIBRARY_PATH" },
  { names: "py-files", reason: "there is no Python; import a TypeScript or JavaScript file" },
  {
    names: "driver-cores executor-cores total-executor-cores num-executors",
    reason: "an executor is a thread; --master local[N] says how many",
  },
  { names: "queue principal keytab proxy-user", reason: "there is no cluster manager" },
  { names: "supervise", reason: "a shell is always in client mode" },
  {
    names: "load-spark-defaults",
    reason: "a cluster reads spark-defaults.conf in any case, and a local master if --properties-file names it",
  },
  { names: "deploy-mode", reason: "a shell is always in client mode" },
  { names: "class", reason: "run a script with tshell SCRIPT", fatal: true },
  { names: "remote", reason: "Spark Connect has no RDD API", fatal: true },
  { names: "kill status", reason: "it does not submit applications", fatal: true },
];

const OWN_SETTINGS = [
  "hints",
  "node",
  "proxyUser",
  "rewrites",
  "store.attempts",
  "store.timeoutMS",
  "timeLimit",
  "webhdfs.token",
  "worker.memory",
];

export const SPARK_FLAGS = [...Object.keys(SETTING_OF), ...FOREIGN.flatMap(({ names }) => names.split(" "))];

/** As in Spark, a flag overrides `--conf`, which overrides a properties file. */
export function settingsOf(flags: Flag[], defaults: Record<string, string>): Record<string, string> {
  const settings = { ...defaults };
  for (const { value } of flags.filter(({ name }) => name === "properties-file")) {
    Object.assign(settings, parseProperties(readCode(value)));
  }
  for (const { rawName, value } of flags.filter(({ name }) => name === "conf")) {
    const setting = /^([^=]+)=([^]*)$/.exec(value);
    if (!setting) throw new UsageError(`${rawName} needs KEY=VALUE, but got "${value}"`);
    settings[setting[1]] = setting[2];
  }
  for (const { name, value } of flags) if (SETTING_OF[name]) settings[SETTING_OF[name]] = value;
  for (const { name, value } of isCluster(settings) ? flags : []) {
    if (FOR_CLUSTERS[name]) settings[FOR_CLUSTERS[name]] = value;
  }
  return settings;
}

function remarkOn({ name, rawName, value }: Flag): string[] {
  const foreign = FOREIGN.find(({ names }) => names.split(" ").includes(name));
  if (!foreign || (name === "deploy-mode" && value === "client")) return [];
  if (foreign.fatal || name === "deploy-mode") {
    throw new UsageError(`${rawName} has no meaning in tshell: ${foreign.reason}`);
  }
  return [
    `${rawName} has no meaning ${FOR_CLUSTERS[name] ? "with a local master" : "in tshell"}, and is ignored: ${foreign.reason}`,
  ];
}

/** Any key is accepted, as in Spark, so a typo in one of tshell's own gets a warning. */
function remarkOnSetting(key: string): string[] {
  const name = /^spark\.tshell\.(.*)/.exec(key)?.[1];
  if (name === undefined || OWN_SETTINGS.includes(name)) return [];
  return [`${key} is ignored: the settings under spark.tshell are ${OWN_SETTINGS.join(", ")}`];
}

export function remarksOn(flags: Flag[], settings: Record<string, string>): string[] {
  const local = flags.filter(({ name }) => !(isCluster(settings) && FOR_CLUSTERS[name]));
  return [...local.flatMap(remarkOn), ...Object.keys(settings).flatMap(remarkOnSetting)];
}
