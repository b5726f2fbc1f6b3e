// The prompt's `:commands`. To add one, add an entry to one of the groups.
import { isCommand } from "../input/statements";
import { type Command, type Prompt, type PromptOutcome } from "./command";
import { FILE_COMMANDS } from "./files";
import { SESSION_COMMANDS } from "./session";
import { TEACHING_COMMANDS } from "./teaching";
import { TUTORIAL_COMMANDS } from "./tutorial";

const help: Command = {
  usage: "[COMMAND]",
  summary: "show this list, or one command",
  async run({ session }, argument) {
    const only = argument && nameOf(argument.replace(/^:/, ""));
    const groups = Object.entries(GROUPS).map(([title, commands]) => ({
      title,
      commands: Object.entries(commands).filter(([name]) => !only || name === only),
    }));
    await session.output.draw({ kind: "help", groups, isWhole: !only });
  },
};

const GROUPS: Record<string, Record<string, Command>> = {
  "The prompt": { help, ...SESSION_COMMANDS },
  Files: FILE_COMMANDS,
  "What Spark hides": TEACHING_COMMANDS,
  Learning: TUTORIAL_COMMANDS,
};

export const COMMANDS: Record<string, Command> = Object.assign({}, ...Object.values(GROUPS));

const SHORT_NAMES = new Map([
  ["?", "help"],
  ["h", "help"],
  ["h?", "history"],
  ["exit", "quit"],
]);

/** The commands of spark-shell that tshell lacks, with what to use in their place. */
const ELSEWHERE = new Map([
  ["javap", "there is no bytecode here; :closure shows what a function takes to a task"],
  ["require", "there are no jars here; import a file or an installed package"],
  ["implicits", "TypeScript has no implicits; Tab lists what a value can do"],
  ["kind", "TypeScript has no kinds; :type gives an expression's type"],
  ["power", "there is no power mode; :explain and :trace look inside an RDD"],
  ["settings", "the compiler has no settings but --strict; sc.getConf().getAll() gives Spark's"],
  ["line", "the up arrow and Ctrl-R bring back an input, and :edit N opens one"],
  ["completions", "Tab shows them"],
  ["keybindings", "the keys are Emacs's; Tab completes, and Ctrl-R searches the history"],
]);

/** Any unique prefix names a command. */
function nameOf(typed: string): string {
  const exact = SHORT_NAMES.get(typed) ?? typed;
  const names = Object.hasOwn(COMMANDS, exact)
    ? [exact]
    : Object.keys(COMMANDS).filter((name) => name.startsWith(typed));
  if (names.length === 1) return names[0];
  if (names.length > 1) throw new Error(`:${typed} could be :${names.join(" or :")}`);
  const instead = ELSEWHERE.get(typed);
  throw new Error(
    instead ? `:${typed} has no meaning in tshell: ${instead}` : `there is no command :${typed}; :help lists them`,
  );
}

/** Runs a command, or else evaluates the input. */
export async function runInput(prompt: Prompt, input: string): Promise<PromptOutcome> {
  if (!isCommand(input)) return prompt.session.evaluate(input);
  const [, typed, argument] = /^\s*:(\S+)\s*(.*?)\s*$/s.exec(input) as RegExpExecArray;
  return prompt.session.reporting(async () => {
    const name = nameOf(typed);
    const { usage, run } = COMMANDS[name];
    if (argument === "" ? usage.replace(/\[.*?\]/g, "").trim() !== "" : usage === "") {
      throw new Error(`write :${name} ${usage}`.trim());
    }
    return (await run(prompt, argument, runInput)) ?? "done";
  });
}
