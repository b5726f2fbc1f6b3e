// Inputs from a pipe or a file: the prompt's echoes, with no banner and no prompts.
import { runInput } from "../commands";
import type { Outcome, Session } from "../session";
import { Assembler, continuesPrevious } from "../statements";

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

/** Goes on after an error, as spark-shell does, but remembers it for the exit status. */
export async function runPiped(session: Session): Promise<Outcome> {
  const lines = new Lines();
  const assembler = new Assembler();
  let overall: Outcome = "done";
  for (let ended = false; !ended;) {
    const line = await lines.next();
    ended = line === undefined;
    const isWhole = line === undefined ? !assembler.isEmpty : assembler.add(line);
    if (!isWhole || (!assembler.holdsCommand && (await lines.isContinued()))) continue;
    const outcome = await runInput(session, assembler.take());
    if (outcome === "quit") break;
    if (outcome === "interrupted") return outcome;
    if (outcome === "failed") overall = outcome;
  }
  return overall;
}
