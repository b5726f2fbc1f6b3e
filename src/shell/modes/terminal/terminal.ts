// The prompt at a terminal: node:repl edits the lines, and the session evaluates them.
import { type REPLServer, start } from "node:repl";
import { isCluster, localSettings } from "../../../engine/host/settings";
import { runInput } from "../../commands";
import type { Prompt, PromptOutcome } from "../../commands/command";
import { complete, type Completions } from "../../input/completion";
import { History } from "./history";
import { journal } from "./launcher";
import type { Options } from "../../command-line/options";
import { wantsColour } from "../../output/process-sink";
import type { Outcome, Session } from "../../session";
import { preload } from "../preload";
import { Assembler, continuesPrevious } from "../../input/statements";
import { Progress } from "../../jobs/progress";
import { Colouring } from "./colouring";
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
  readonly #prompt: Prompt;
  #editor!: Editor;
  #busy = false;
  #cancelledEmptyLine = false;

  constructor(session: Session, options: Options) {
    this.#session = session;
    this.#history = new History((message) => session.output.warn(message), !options.restricted);
    this.#progress = new Progress(session);
    session.onSuccess = journal;
    this.#prompt = {
      session,
      history: this.#history.inputs,
      readPaste: () => {
        session.output.notice("Paste or type, and end with Ctrl-D.");
        return this.#keyboard.readText();
      },
      lendTerminal: (use) => {
        this.#keyboard.stream.setRawMode(false);
        try {
          use();
        } finally {
          this.#keyboard.stream.setRawMode(true);
        }
      },
    };
  }

  #openEditor(): void {
    this.#editor = start({
      prompt: PROMPT,
      input: this.#keyboard.stream,
      output: process.stdout,
      terminal: true,
      useGlobal: true, // Nothing is evaluated there; this only spares making a context.
      ignoreUndefined: true,
      preview: false,
      completer: (line: string, done: (error: null, result: Completions) => void) => void this.#complete(line, done),
      writer: () => "", // The session writes each echo, since one input may have several.
      eval: async (line, _context, _file, done) => {
        if (!(await this.#onLine(line.slice(SHIELD.length, -1)))) return;
        done(null, undefined);
        this.#keyboard.resume();
      },
      ...{ historySize: HISTORY_SIZE },
    }) as Editor;

    const editor = this.#editor;
    const [onLine] = editor.listeners("line") as ((line: string) => void)[];
    editor.removeAllListeners("line").on("line", (line) => onLine(SHIELD + line));
    editor.removeAllListeners("SIGINT").on("SIGINT", () => this.interrupt());
    const lines = this.#history.inputs.slice(-HISTORY_SIZE).flatMap((input) => input.split("\n"));
    editor.history.push(...lines.slice(-HISTORY_SIZE).reverse());
    if (!wantsColour("out")) return;
    const colouring = new Colouring(editor);
    this.#keyboard.onTyped = () => this.#busy || colouring.repaint();
  }

  async #complete(line: string, done: (error: null, result: Completions) => void): Promise<void> {
    const none: Completions = [[], ""];
    done(
      null,
      line.trim() === "" ? none : await complete(this.#session, this.#assembler.held + line).catch(() => none),
    );
    this.#keyboard.onTyped?.();
  }

  async run(options: Options, replay: string[]): Promise<void> {
    // The inputs replayed after a crash include the preloaded files' own, so the files are not run twice.
    const preloads = options.preloads.length > 0 && replay.length === 0;
    if (preloads && (await this.#working(() => preload(this.#prompt, options))) === "quit") return;
    this.#openEditor();
    const closed = new Promise((resolve) => this.#editor.on("close", resolve));
    if (replay.length > 0) this.#keyboard.type(replay.map((input) => `${input}\n`).join(""));
    else setImmediate(() => this.#session.warmUp());
    this.#keyboard.resume();
    await closed;
  }

  /** Returns whether to prompt again. */
  async #onLine(line: string): Promise<boolean> {
    const assembler = this.#assembler;
    this.#cancelledEmptyLine = false;
    if (assembler.add(line) && (assembler.holdsCommand || !continuesPrevious(this.#keyboard.ahead))) {
      const input = assembler.take();
      this.#history.add(input);
      if ((await this.#working(() => runInput(this.#prompt, input))) === "quit") {
        this.#editor.close();
        return false;
      }
    }
    this.#editor.setPrompt(assembler.isEmpty ? PROMPT : CONTINUATION);
    return true;
  }

  async #working(work: () => Promise<PromptOutcome>): Promise<PromptOutcome> {
    this.#busy = true;
    this.#progress.enable();
    const outcome = await work();
    this.#progress.disable();
    this.#busy = false;
    if (outcome !== "quit") process.stdout.write("\n");
    return outcome;
  }

  /** Stops what is running, or else drops what has been typed. A second Ctrl-C on an empty line exits. */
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

async function greet({ output, engine, uiWebUrl }: Session, { settings }: Options): Promise<void> {
  const { threads } = localSettings(settings);
  const master = settings["spark.master"];
  if (isCluster(settings)) output.notice(`Starting Spark at ${master}...`);
  try {
    const { applicationId, sparkUi } = await engine.backend.info();
    const size = isCluster(settings) ? "" : `, ${threads} thread${threads === 1 ? "" : "s"}`;
    output.notice(`Spark-style context available as 'sc' (master = ${master}${size}).`);
    output.notice(
      `App id ${applicationId}.${uiWebUrl ? ` Web UI at ${uiWebUrl}` : ""}${sparkUi ? `\nSpark's own UI is at ${sparkUi}` : ""}`,
    );
    output.notice("Type :help for the commands, or :tutorial to learn.\n");
  } catch (error) {
    output.notice(`${(error as Error).message}\n`, "error");
  }
}

export async function runTerminal(session: Session, options: Options, replay: string[]): Promise<Outcome> {
  await greet(session, options);
  const terminal = new Terminal(session, options);
  process.removeAllListeners("SIGINT").on("SIGINT", () => terminal.interrupt());
  await terminal.run(options, replay);
  return "done";
}
