// Inputs from a pipe or a file: the prompt's echoes, with no banner and no prompts.
import { runInput } from "../commands";
import type { Prompt } from "../commands/command";
import type { Options } from "../command-line/options";
import type { Outcome, Session } from "../session";
import { preload } from "./preload";
import { Assembler, continuesPrevious } from "../input/statements";

/** How long to wait for a next line that might continue this one, in case the writer is waiting for our answer. */
const PATIENCE = 25;

class Lines {
  /** Read, but not yet taken, last first. */
  #ready: string[] = [];
  #partial = "";
  #ended = false;
  readonly #chunks = process.stdin.setEncoding("utf8")[Symbol.asyncIterator]();
  #reading: Promise<void> | undefined;

  #read(): Promise<void> {
    return (this.#reading ??= this.#chunks.next().then(({ value = "", done = false }) => {
      const lines = (this.#partial + value).replace(/^\ufeff/, "").split(/\r?\n/);
      this.#partial = done ? "" : (lines.pop() as string);
      this.#ready = [...lines.reverse(), ...this.#ready];
      this.#ended = done;
      this.#reading = undefined;
    }));
  }

  async next(): Promise<string | undefined> {
    while (this.#ready.length === 0 && !this.#ended) await this.#read();
    return this.#ready.pop();
  }

  /** Up to the end of the input, or a line that holds only Ctrl-D. */
  async untilEnd(): Promise<string> {
    const taken = [];
    for (let line; (line = await this.next()) !== undefined && line !== "\x04";) taken.push(line);
    return taken.join("\n");
  }

  *#ahead(): Generator<string> {
    for (let index = this.#ready.length - 1; index >= 0; index--) yield this.#ready[index];
  }

  async isContinued(): Promise<boolean> {
    for (;;) {
      const answer = continuesPrevious(this.#ahead());
      if (answer !== undefined || this.#ended) return answer ?? false;
      const late = new Promise((resolve) => setTimeout(() => setImmediate(resolve, "late"), PATIENCE));
      if ((await Promise.race([this.#read(), late])) === "late") return false;
    }
  }
}

async function* inputsOf(lines: Lines): AsyncGenerator<string> {
  const assembler = new Assembler();
  for (let line; (line = await lines.next()) !== undefined;) {
    if (assembler.add(line) && (assembler.holdsCommand || !(await lines.isContinued()))) yield assembler.take();
  }
  if (!assembler.isEmpty) yield assembler.take();
}

/** An error anywhere shows in the exit status, even if `:quit` comes after it. */
export async function runPiped(session: Session, options: Options): Promise<Outcome> {
  const lines = new Lines();
  const prompt: Prompt = { session, history: [], readPaste: () => lines.untilEnd() };
  const preloaded = await preload(prompt, options);
  if (preloaded === "quit" || preloaded === "interrupted") return preloaded === "quit" ? "done" : preloaded;
  let overall = preloaded;
  for await (const input of inputsOf(lines)) {
    prompt.history.push(input);
    const outcome = await runInput(prompt, input);
    if (outcome === "quit") break;
    if (outcome === "interrupted") return outcome;
    if (outcome === "failed") overall = outcome;
  }
  return overall;
}
