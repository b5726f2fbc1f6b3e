// The prompt's `:commands`. To add one, add an entry.
import type { Outcome, Session } from "./session";
import { isCommand } from "./statements";

export type PromptOutcome = Outcome | "quit";

interface Command {
  summary: string;
  run(session: Session, argument: string): PromptOutcome | Promise<PromptOutcome>;
}

const COMMANDS: Record<string, Command> = {
  help: {
    summary: "show this list",
    run({ output }) {
      for (const [name, { summary }] of Object.entries(COMMANDS)) output.echo(`:${name.padEnd(8)}${summary}`);
      output.echo('\nAnything else is TypeScript. Start with sc.parallelize([1, 2, 3]) or sc.textFile("a file").');
      output.echo("Ctrl-C stops what is running and keeps your variables.");
      return "done";
    },
  },
  quit: { summary: "leave the shell, as Ctrl-D does", run: () => "quit" },
};

/** Runs a command, which any unique prefix names, or else evaluates the input. */
export async function runInput(session: Session, input: string): Promise<PromptOutcome> {
  if (!isCommand(input)) return session.evaluate(input);
  const [, typed, argument] = /^\s*:(\S+)\s*(.*)$/s.exec(input) as RegExpExecArray;
  const names = Object.keys(COMMANDS).filter((name) => name.startsWith(typed === "?" ? "help" : typed));
  if (names.length === 1) return COMMANDS[names[0]].run(session, argument);
  session.output.notice(`error: there is no command :${typed}; :help lists them`);
  return "failed";
}
