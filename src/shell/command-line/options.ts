// The command line.
import { statSync } from "node:fs";
import { parseArgs } from "node:util";
import { type Flag, remarksOn, settingsOf, SPARK_FLAGS, UsageError } from "./spark-flags";

export interface Options {
  settings: Record<string, string>;
  /** The code of `-e`, or a script, to run in place of a prompt. */
  program?: { code: string } | { path: string };
  /** A subcommand to run in place of a prompt or a program. `args` holds its paths. */
  tool?: "check" | "verify" | "doctor";
  /** Files to run first: as one input if `isWhole` (`-i`), or else line by line (`-I`). */
  preloads: { path: string; isWhole: boolean }[];
  args: string[];
  /** Warnings about flags and settings that tshell ignores. */
  remarks: string[];
  json: boolean;
  strict: boolean;
  restricted: boolean;
  update: boolean;
  verbose: boolean;
  help: boolean;
  version: boolean;
}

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

const SWITCHES = ["json", "strict", "restricted", "update", "verbose", "help", "version"] as const;

const VALUED = ["eval", "conf", "i", "I", "properties-file", ...SPARK_FLAGS];
const SHORT: Record<string, string | undefined> = { eval: "e", conf: "c", i: "i", I: "I", verbose: "v", help: "h" };

const FLAGS = Object.fromEntries(
  [...VALUED, ...SWITCHES].map((name) => {
    const type = VALUED.includes(name) && name !== "supervise" && name !== "load-spark-defaults" ? "string" : "boolean";
    return [name, { type, ...(SHORT[name] && { short: SHORT[name] }) }] as const;
  }),
);

/** Everything from a script's name on is the script's own. A tool's flags may stand anywhere. */
function split(argv: string[]): { flags: Flag[]; rest: string[]; tool?: Options["tool"] } {
  const flags: Flag[] = [];
  const rest: string[] = [];
  let tool: Options["tool"];
  for (const token of parseArgs({ args: argv, options: FLAGS, strict: false, tokens: true }).tokens) {
    if (token.kind === "option") {
      const { name, rawName, value } = token;
      if (!Object.hasOwn(FLAGS, name)) throw new UsageError(`unknown option ${rawName}`);
      const takesValue = FLAGS[name].type === "string";
      if (takesValue !== (value !== undefined)) {
        throw new UsageError(`${rawName} ${takesValue ? "needs a" : "takes no"} value`);
      }
      flags.push({ name, rawName, value: value ?? "" });
    } else if (tool) {
      if (token.kind === "positional") rest.push(token.value);
    } else if (token.kind === "positional" && isTool(token.value) && !flags.some(({ name }) => name === "eval")) {
      tool = token.value;
    } else return { flags, rest: argv.slice(token.kind === "positional" ? token.index : token.index + 1) };
  }
  return { flags, rest, tool };
}

/** A word names a tool only if no file has that name: a script takes precedence. */
function isTool(word: string): word is Required<Options>["tool"] {
  return ["check", "verify", "doctor"].includes(word) && !statSync(word, { throwIfNoEntry: false })?.isFile();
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
  if (tool && (rest.length === 0) !== (tool === "doctor") && !switches.help) {
    throw new UsageError(`${tool} ${tool === "doctor" ? "takes no" : "needs a"} path`);
  }

  // A transcript's partitions must not depend on the machine that replays it.
  const defaults = {
    "spark.master": tool === "verify" ? "local[2]" : "local[*]",
    "spark.app.name": "tshell",
    ...(switches.restricted && RESTRICTED),
  };
  const settings = settingsOf(flags, defaults);
  const script = !evaluation && !tool && rest.length > 0 ? { path: rest.shift() as string } : undefined;
  const program = evaluation ? { code: evaluation.value } : script;
  const preloads = flags
    .filter(({ name }) => name === "i" || name === "I")
    .map(({ name, value }) => ({ path: value, isWhole: name === "i" }));
  return {
    settings,
    program,
    tool,
    preloads,
    args: rest,
    remarks: remarksOn(flags, settings),
    ...switches,
  };
}
