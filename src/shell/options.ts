// The command line.
import { parseArgs } from "node:util";

export interface Options {
  settings: Record<string, string>;
  /** What to run in place of a prompt. */
  program?: { code: string } | { path: string };
  args: string[];
  json: boolean;
  strict: boolean;
  help: boolean;
  version: boolean;
}

/** A wrong call, which ends with status 2. */
export class UsageError extends Error {}

export const USAGE = `Usage: tshell [OPTION...]                  a prompt, or the same for piped input
       tshell [OPTION...] -e CODE [ARG...]  run the code and print its last value
       tshell [OPTION...] SCRIPT [ARG...]   run a file; args holds the arguments

Options:
  -e, --eval CODE         the code to run
  --json                  with -e, print the value as JSON
  --master URL            local, local[N], local[*] (the default), or local[N,F] to try each task F times
  --name NAME             the application's name
  -c, --conf KEY=VALUE    a Spark setting; may be repeated
  --executor-memory SIZE  the heap of each executor thread, such as 512m or 4g
  --driver-memory SIZE    the heap of the code at the prompt
  --strict                do not run code that has type errors
  -h, --help              show this and exit
  --version               show the version and exit

Exit status: 0, 1 after an error, 2 for a wrong call, 130 after an interrupt.
`;

const FLAGS = {
  eval: { type: "string", short: "e" },
  json: { type: "boolean" },
  master: { type: "string" },
  name: { type: "string" },
  conf: { type: "string", short: "c" },
  "executor-memory": { type: "string" },
  "driver-memory": { type: "string" },
  strict: { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean" },
} as const;

type Flag = keyof typeof FLAGS;

const SETTING_OF: Partial<Record<Flag, string>> = {
  master: "spark.master",
  name: "spark.app.name",
  "executor-memory": "spark.executor.memory",
  "driver-memory": "spark.driver.memory",
};

export function parseOptions(argv: string[]): Options {
  const given = new Map<Flag, string | undefined>();
  const settings: Record<string, string> = { "spark.master": "local[*]", "spark.app.name": "tshell" };
  let rest: string[] = [];
  for (const token of parseArgs({ args: argv, options: FLAGS, strict: false, tokens: true }).tokens) {
    // Everything from the script's name on is the script's own.
    if (token.kind !== "option") {
      rest = argv.slice(token.kind === "positional" ? token.index : token.index + 1);
      break;
    }
    const { name, rawName, value } = token;
    if (!Object.hasOwn(FLAGS, name)) throw new UsageError(`unknown option ${rawName}`);
    const takesValue = FLAGS[name as Flag].type === "string";
    if (takesValue !== (value !== undefined))
      throw new UsageError(`${rawName} ${takesValue ? "needs a" : "takes no"} value`);
    if (name === "eval" && given.has(name))
      throw new UsageError(`${rawName} may be given once; join the statements with ;`);
    given.set(name as Flag, value);
    if (name !== "conf") continue;
    const setting = /^([^=]+)=([^]*)$/.exec(value ?? "");
    if (!setting) throw new UsageError(`${rawName} needs KEY=VALUE, but got "${value}"`);
    settings[setting[1]] = setting[2];
  }
  for (const [flag, value = ""] of given) if (SETTING_OF[flag]) settings[SETTING_OF[flag]] = value;

  const code = given.get("eval");
  if (given.has("json") && code === undefined) throw new UsageError("--json goes with -e");
  const program = code !== undefined ? { code } : rest.length > 0 ? { path: rest.shift() as string } : undefined;
  const [json, strict, help, version] = (["json", "strict", "help", "version"] as const).map((flag) => given.has(flag));
  return { settings, program, args: rest, json, strict, help, version };
}
