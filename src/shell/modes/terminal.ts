// The prompt at a terminal: node:repl edits the lines, and the session evaluates them.
import { type REPLServer, start } from "node:repl";
import { localSettings } from "../../engine/host/settings";
import { type PromptOutcome, runInput } from "../commands";
import { History } from "../history";
import { journal } from "../launcher";
import type { Options } from "../options";
import type { Outcome, Session } from "../session";
import { Assembler, continuesPrevious } from "../statements";
import { Progress } from "../views/progress";
import { Keyboard } from "./keyboard";

const PROMPT = "tshell> ";
const CONTINUATION = "      | ";
const HISTORY_SIZE = 1000;

/** Put before each line, so that node:repl takes none for one of its own dot commands. */
const SHIELD = "\0";

type Editor = REPLServer & { history: string[] };

class Terminal {
  readonly #session: Session;
  readonly #assembler = new Assembler();
  readonly #keyboard = new Keyboard(() => this.interrupt());
  readonly #history: History;
  readonly #progress: Progress;
  readonly #editor: Editor;
  #busy = false;
  #cancelledEmptyLine = false;

  constructor(session: Session) {
    this.#session = session;
    this.#history = new History((message) => session.output.warn(message));
    this.#progress = new Progress(session.output);
    session.onEvent = (event) => this.#progress.record(event);
    this.#editor = start({
      prompt: PROMPT,
      input: this.#keyboard.stream,
      output: process.stdout,
      terminal: true,
      useGlobal: true, // Nothing is evaluated there; this only spares making a context.
      ignoreUndefined: true,
      preview: false,
      completer: (line: string) => [[], line],
      writer: () => "", // The session writes each echo, since one input may have several.
      eval: (line, _context, _file, done) =>
        void this.#onLine(line.slice(SHIELD.length, -1)).then(
          (goesOn) => goesOn && (done(null, undefined), this.#keyboard.resume()),
        ),
      ...{ historySize: HISTORY_SIZE },
    }) as Editor;

    const editor = this.#editor;
    const [onLine] = editor.listeners("line") as ((line: string) => void)[];
    editor.removeAllListeners("line").on("line", (line) => onLine(SHIELD + line));
    editor.removeAllListeners("SIGINT").on("SIGINT", () => this.interrupt());
    const lines = this.#history.inputs.slice(-HISTORY_SIZE).flatMap((input) => input.split("\n"));
    editor.history.push(...lines.slice(-HISTORY_SIZE).reverse());
  }

  async run(replay: string[]): Promise<void> {
    const closed = new Promise((resolve) => this.#editor.on("close", resolve));
    if (replay.length > 0) this.#keyboard.type(replay.map((input) => `${input}\n`).join(""));
    else setImmediate(() => this.#session.warmUp());
    await closed;
  }

  /** Returns whether to prompt again. */
  async #onLine(line: string): Promise<boolean> {
    const assembler = this.#assembler;
    this.#cancelledEmptyLine = false;
    if (assembler.add(line) && (assembler.holdsCommand || !continuesPrevious(this.#keyboard.ahead))) {
      if ((await this.#evaluate(assembler.take())) === "quit") return (this.#editor.close(), false);
    }
    this.#editor.setPrompt(assembler.isEmpty ? PROMPT : CONTINUATION);
    return true;
  }

  async #evaluate(input: string): Promise<PromptOutcome> {
    this.#history.add(input);
    this.#busy = true;
    this.#progress.enable();
    const outcome = await runInput(this.#session, input);
    this.#progress.disable();
    this.#busy = false;
    if (outcome === "done") journal(input);
    if (outcome !== "quit") process.stdout.write("\n");
    return outcome;
  }

  /** Stops what is running, or else drops what has been typed. Twice on an empty line, it leaves. */
  interrupt(): void {
    if (this.#busy) return void this.#session.interrupt();
    const editor = this.#editor;
    const wasEmpty = editor.line === "" && this.#assembler.isEmpty;
    if (wasEmpty && this.#cancelledEmptyLine) return editor.close();
    this.#cancelledEmptyLine = wasEmpty;
    this.#assembler.take();
    (editor as unknown as { clearLine(): void }).clearLine();
    if (wasEmpty) this.#session.output.notice("(To leave, press Ctrl-C again or Ctrl-D, or type :quit)");
    editor.setPrompt(PROMPT);
    editor.displayPrompt();
  }
}

export async function runTerminal(session: Session, { settings }: Options, replay: string[]): Promise<Outcome> {
  const { threads } = localSettings(settings);
  const master = `master = ${settings["spark.master"]}, ${threads} thread${threads === 1 ? "" : "s"}`;
  session.output.notice(`Spark-style context available as 'sc' (${master}).\n`);
  const terminal = new Terminal(session);
  process.removeAllListeners("SIGINT").on("SIGINT", () => terminal.interrupt());
  await terminal.run(replay);
  return "done";
}
