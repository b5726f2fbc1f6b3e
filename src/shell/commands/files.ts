import { spawn, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { confinement } from "../../storage/file-systems/confinement";
import { localPath, readCode, writeCode } from "../input/code-files";
import type { Session } from "../session";
import { inputsIn } from "../input/statements";
import { counted } from "../views/numbers";
import { type Command, inTurn, pathOf, type Prompt, type PromptOutcome, type RunInput, wordsOf } from "./command";

const DEEPEST_LOAD = 16;
let depth = 0;

/** The text that `:save` last wrote to each path. It overwrites a file without `-f` only if that is unchanged. */
const saved = new Map<string, string>();

export async function load(prompt: Prompt, path: string, runInput: RunInput): Promise<PromptOutcome> {
  if (depth >= DEEPEST_LOAD) {
    throw new Error(`${path} is loaded inside ${DEEPEST_LOAD} other files; does one load itself?`);
  }
  const inputs = inputsIn(readCode(path));
  depth++;
  return inTurn(inputs, async ({ text, line }) =>
    sayingWhere(prompt, await runInput(prompt, text), `${path}, line ${line}`),
  ).finally(() => depth--);
}

/** Runs a file as one input. */
export async function paste(prompt: Prompt, path: string): Promise<PromptOutcome> {
  return sayingWhere(prompt, await prompt.session.evaluate(readCode(path)), path);
}

function sayingWhere({ session }: Prompt, outcome: PromptOutcome, place: string): PromptOutcome {
  if (outcome === "failed") session.output.notice(`  in ${place}`);
  return outcome;
}

function save({ inputs, output }: Session, given: string, force: boolean): void {
  const path = localPath(pathOf(given));
  if (fs.existsSync(path) && !force && !(saved.has(path) && saved.get(path) === readCode(pathOf(given)))) {
    throw new Error(
      `${given} ${saved.has(path) ? "has changed since" : "already exists"}; :save -f ${given} replaces it`,
    );
  }
  // In a script, these would continue the line before.
  const text = inputs.map((input) => `${/^\s*([[(`+-]|\/[^/*])/.test(input) ? ";" : ""}${input}\n`).join("");
  writeCode(pathOf(given), text);
  saved.set(path, text);
  const result = /\bres\d+\b/.exec(text)?.[0];
  const condition = result ? ` in a new shell or after :reset, since ${result} is counted from there` : "";
  const them = inputs.length === 1 ? "it" : "them";
  output.notice(`Saved ${counted(inputs.length, "input")}; :load ${given} runs ${them} again${condition}.`);
}

function refuseIfRestricted(name: string): void {
  if (confinement()) throw new Error(`:${name} is not allowed under --restricted`);
}

async function runShell({ output, signal }: Session, command: string): Promise<PromptOutcome> {
  // In a group of its own, so that Ctrl-C can end all that it has started.
  const child = spawn(command, {
    shell: true,
    stdio: ["ignore", "pipe", "pipe"],
    detached: process.platform !== "win32",
  });
  const kill = (): void =>
    void (process.platform === "win32" ? child.kill() : process.kill(-(child.pid as number), "SIGKILL"));
  const ended = new Promise<number | null>((resolve, reject) => child.on("close", resolve).on("error", reject));
  const relay = async (stream: "out" | "err"): Promise<void> => {
    for await (const text of child[`std${stream}`].setEncoding("utf8")) await output.print(stream, text);
  };
  signal.addEventListener("abort", kill);
  const [status] = await Promise.all([ended, relay("out"), relay("err")]).finally(() =>
    signal.removeEventListener("abort", kill),
  );
  signal.throwIfAborted();
  if (status !== 0) throw new Error(`the command ended with status ${status ?? child.signalCode}`);
  return "done";
}

function edit({ lendTerminal }: Prompt, path: string): string {
  if (!lendTerminal) throw new Error(":edit needs a terminal");
  const editor = process.env.VISUAL || process.env.EDITOR || (process.platform === "win32" ? "notepad" : "vi");
  const [command, ...args] = wordsOf(editor);
  lendTerminal(() => {
    const { status, error } = spawnSync(command, [...args, path], { stdio: "inherit" });
    if (status !== 0) {
      throw new Error(
        `${editor} ${error ? "cannot be run; EDITOR names the editor" : "did not end well, so nothing is run"}`,
      );
    }
  });
  return readCode(path);
}

function editText(prompt: Prompt, text: string): string {
  const directory = fs.mkdtempSync(join(tmpdir(), "tshell-edit-"));
  try {
    fs.writeFileSync(join(directory, "input.ts"), `${text}\n`);
    return edit(prompt, join(directory, "input.ts"));
  } finally {
    fs.rmSync(directory, { recursive: true, force: true });
  }
}

export const FILE_COMMANDS: Record<string, Command> = {
  load: {
    usage: "FILE",
    summary: "run a file's lines as if they were typed",
    completes: "path",
    run: (prompt, path, runInput) => load(prompt, pathOf(path), runInput),
  },
  paste: {
    usage: "[FILE]",
    summary: "run a file, or what comes up to Ctrl-D, as one input",
    completes: "path",
    async run(prompt, path) {
      if (path) return paste(prompt, pathOf(path));
      const text = await prompt.readPaste();
      return text === undefined ? "interrupted" : prompt.session.evaluate(text);
    },
  },
  save: {
    usage: "[-f] FILE",
    summary: "write the inputs that succeeded to a file; -f replaces one",
    completes: "path",
    run({ session }, argument) {
      const [, force, given] = /^(-f\s+)?(.*)$/s.exec(argument) as RegExpExecArray;
      save(session, given, force !== undefined);
    },
  },
  edit: {
    usage: "[NUMBER|FILE]",
    summary: "open the latest input, one of :history's or a file in $EDITOR, and run it",
    completes: "path",
    run(prompt, argument) {
      refuseIfRestricted("edit");
      const earlier = argument
        ? prompt.history[Number(argument) - 1]
        : (prompt.history.findLast((input) => !/^\s*:/.test(input)) ?? "");
      if (/^\d+$/.test(argument) && earlier === undefined) {
        throw new Error(`there is no input ${argument}; :history lists them`);
      }
      const text = (
        earlier === undefined ? edit(prompt, localPath(pathOf(argument))) : editText(prompt, earlier)
      ).trimEnd();
      prompt.session.output.notice(text);
      if (earlier !== undefined) prompt.history.push(text);
      return prompt.session.evaluate(text);
    },
  },
  sh: {
    usage: "COMMAND",
    summary: "run a command of the system's shell",
    completes: "path",
    run({ session }, command) {
      refuseIfRestricted("sh");
      return runShell(session, command);
    },
  },
  check: {
    usage: "[--json] PATH…",
    summary: "read files once, and report what they hold and what is amiss",
    completes: "path",
    async run({ session }, argument) {
      const words = wordsOf(argument);
      const paths = words.filter((word) => word !== "--json");
      if (paths.length === 0) throw new Error("write :check PATH…");
      return (await import("../check/check")).check(session, paths, paths.length < words.length);
    },
  },
};
