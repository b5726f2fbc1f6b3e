// The command line.
import { readFileSync, statSync } from "node:fs";
import { parseArgs } from "node:util";
import { isCluster } from "../engine/host/settings";
import { attempt } from "../storage/errors";
import { parseProperties } from "./properties";

export interface Options {
  settings: Record<string, string>;
  /** What to run in place of a prompt. */
  program?: { code: string } | { path: string };
  /** Or else this, on the paths in `args`. */
  tool?: "check" | "verify" | "doctor";
  /** Files to run first: each as one input, or line by line. */
  preloads: { path: string; isWhole: boolean }[];
  args: string[];
  /** What is to be said of flags that do nothing here. */
  remarks: string[];
  json: boolean;
  strict: boolean;
  restricted: boolean;
  update: boolean;
  verbose: boolean;
  help: boolean;
  version: boolean;
}

/** A wrong call, which ends with status 2. */
export class UsageError extends Error {}

export const USAGE = `Usage: tshell [OPTION...]                  a prompt, or the same for piped input
       tshell [OPTION...] -e CODE [ARG...]  run the code and print its last value
       tshell [OPTION...] SCRIPT [ARG...]   run a file; args holds the arguments
       tshell check [--json] PATH...        report what files hold, and what is amiss
       tshell verify [--update] FILE.md...  replay the transcripts in Markdown files
       tshell doctor                        say what is in use, and what is missing for which feature

Options:
  -e, --eval CODE         the code to run
  --json                  with -e or check, print JSON
  -i FILE, -I FILE        run a file first: as one input, or line by line
  --master URL            local, local[N], local[*] (the default), or local[N,F] to try each task F times;
                          or a cluster's, such as spark://HOST:7077, which takes spark-submit's flags too
  --name NAME             the application's name
  -c, --conf KEY=VALUE    a Spark setting; may be repeated
  --properties-file FILE  settings, as in spark-defaults.conf
  --files A,B             files for SparkFiles; --archives does the same for archives
  --jars A,B              jars with Hadoop's file systems and formats, or HBase's client
  --executor-memory SIZE  the heap of each executor thread, such as 512m or 4g
  --driver-memory SIZE    the heap of the code at the prompt
  --strict                do not run code that has type errors
  --restricted            keep to the working directory, run no commands, and limit time and memory
  -v, --verbose           show the settings at the start, and a line for each job
  -h, --help              show this and exit
  --version               show the version and exit

Exit status: 0, 1 after an error or a problem found, 2 for a wrong call, 130 after an interrupt.
`;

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

const SWITCHES = ["json", "strict", "restricted", "update", "verbose", "help", "version"] as const;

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

/** spark-shell's flags that a local master, or any, has no use for. Those that are `fatal` ask for something else than a shell. */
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

const VALUED = [
  "eval",
  "conf",
  "i",
  "I",
  "properties-file",
  ...Object.keys(SETTING_OF),
  ...FOREIGN.flatMap(({ names }) => names.split(" ")),
];
const SHORT: Record<string, string | undefined> = { eval: "e", conf: "c", i: "i", I: "I", verbose: "v", help: "h" };

const FLAGS = Object.fromEntries(
  [...VALUED, ...SWITCHES].map((name) => {
    const type = VALUED.includes(name) && name !== "supervise" && name !== "load-spark-defaults" ? "string" : "boolean";
    return [name, { type, ...(SHORT[name] && { short: SHORT[name] }) }] as const;
  }),
);

interface Flag {
  name: string;
  rawName: string;
  value: string;
}

/** Everything from a script's name on is the script's own. A tool's flags may stand anywhere. */
function split(argv: string[]): { flags: Flag[]; rest: string[]; tool?: Options["tool"] } {
  const [flags, rest]: [Flag[], string[]] = [[], []];
  let tool: Options["tool"];
  for (const token of parseArgs({ args: argv, options: FLAGS, strict: false, tokens: true }).tokens) {
    if (token.kind === "option") {
      const { name, rawName, value } = token;
      if (!Object.hasOwn(FLAGS, name)) throw new UsageError(`unknown option ${rawName}`);
      const takesValue = FLAGS[name].type === "string";
      if (takesValue !== (value !== undefined))
        throw new UsageError(`${rawName} ${takesValue ? "needs a" : "takes no"} value`);
      flags.push({ name, rawName, value: value ?? "" });
    } else if (tool) {
      if (token.kind === "positional") rest.push(token.value);
    } else if (token.kind === "positional" && isTool(token.value) && !flags.some(({ name }) => name === "eval")) {
      tool = token.value;
    } else return { flags, rest: argv.slice(token.kind === "positional" ? token.index : token.index + 1) };
  }
  return { flags, rest, tool };
}

/** A script of that name comes first. */
function isTool(word: string): word is Required<Options>["tool"] {
  return ["check", "verify", "doctor"].includes(word) && !statSync(word, { throwIfNoEntry: false })?.isFile();
}

/** As in Spark, a flag outranks `--conf`, and that a file. */
function settingsOf(flags: Flag[], defaults: Record<string, string>): Record<string, string> {
  const settings = { ...defaults };
  for (const { value } of flags.filter(({ name }) => name === "properties-file")) {
    Object.assign(settings, parseProperties(attempt(`read ${value}`, () => readFileSync(value, "utf8"))));
  }
  for (const { rawName, value } of flags.filter(({ name }) => name === "conf")) {
    const setting = /^([^=]+)=([^]*)$/.exec(value);
    if (!setting) throw new UsageError(`${rawName} needs KEY=VALUE, but got "${value}"`);
    settings[setting[1]] = setting[2];
  }
  for (const { name, value } of flags) if (SETTING_OF[name]) settings[SETTING_OF[name]] = value;
  for (const { name, value } of isCluster(settings) ? flags : [])
    if (FOR_CLUSTERS[name]) settings[FOR_CLUSTERS[name]] = value;
  return settings;
}

function remarksOn({ name, rawName, value }: Flag): string[] {
  const foreign = FOREIGN.find(({ names }) => names.split(" ").includes(name));
  if (!foreign || (name === "deploy-mode" && value === "client")) return [];
  if (foreign.fatal || name === "deploy-mode")
    throw new UsageError(`${rawName} has no meaning in tshell: ${foreign.reason}`);
  return [
    `${rawName} has no meaning ${FOR_CLUSTERS[name] ? "with a local master" : "in tshell"}, and is ignored: ${foreign.reason}`,
  ];
}

const RESTRICTED = { "spark.driver.memory": "512m", "spark.executor.memory": "256m", "spark.tshell.timeLimit": "60s" };

export function parseOptions(argv: string[]): Options {
  const { flags, rest, tool } = split(argv);
  const switches = Object.fromEntries(
    SWITCHES.map((name) => [name, flags.some((flag) => flag.name === name)]),
  ) as Record<(typeof SWITCHES)[number], boolean>;
  const [evaluation, second] = flags.filter(({ name }) => name === "eval");
  if (second) throw new UsageError(`${second.rawName} may be given once; join the statements with ;`);
  if (tool && evaluation) throw new UsageError(`${tool} does not go with -e`);
  if (switches.json && !evaluation && tool !== "check") throw new UsageError("--json goes with -e or check");
  if (switches.update && tool !== "verify") throw new UsageError("--update goes with verify");
  if (tool && (rest.length === 0) !== (tool === "doctor") && !switches.help)
    throw new UsageError(`${tool} ${tool === "doctor" ? "takes no" : "needs a"} path`);

  // A transcript's partitions must not depend on the machine that replays it.
  const defaults = {
    "spark.master": tool === "verify" ? "local[2]" : "local[*]",
    "spark.app.name": "tshell",
    ...(switches.restricted && RESTRICTED),
  };
  const settings = settingsOf(flags, defaults);
  const program = evaluation
    ? { code: evaluation.value }
    : rest.length > 0 && !tool
      ? { path: rest.shift() as string }
      : undefined;
  const preloads = flags
    .filter(({ name }) => name === "i" || name === "I")
    .map(({ name, value }) => ({ path: value, isWhole: name === "i" }));
  return {
    settings,
    program,
    tool,
    preloads,
    args: rest,
    remarks: flags.filter(({ name }) => !(isCluster(settings) && FOR_CLUSTERS[name])).flatMap(remarksOn),
    ...switches,
  };
}
