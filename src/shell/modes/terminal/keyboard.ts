// Stands between the terminal and the line editor. It lets one line through at a time, so that what is pasted or
// typed ahead appears after the prompt that it belongs to, while Ctrl-C still gets through to a running job.
import { PassThrough } from "node:stream";
import { stripVTControlCharacters } from "node:util";

const CTRL_C = "\x03";
const CTRL_D = "\x04";
const PASTE_START = "\x1b[200~";
const PASTE_END = "\x1b[201~";

export class Keyboard {
  /** What the line editor reads. */
  readonly stream = Object.assign(new PassThrough(), {
    isTTY: true,
    setRawMode: (raw: boolean): void => {
      process.stdin.setRawMode(raw);
      process.stdout.write(raw ? "\x1b[?2004h" : "\x1b[?2004l"); // Asks the terminal to mark pastes.
    },
  });
  #held = "";
  #open = false;
  #pasting = false;
  /** Takes what is typed while `readText` waits. */
  #onText: (() => void) | undefined;
  /** Called when the editor has taken some keys, and before it takes a line's end. */
  onTyped: (() => void) | undefined;

  /** `onInterrupt` is called for Ctrl-C while a line is being dealt with. */
  constructor(onInterrupt: () => void) {
    process.stdin.setEncoding("utf8").on("data", (text: string) => {
      this.#held += text;
      const start = this.#held.lastIndexOf(PASTE_START);
      const end = this.#held.lastIndexOf(PASTE_END);
      if (start !== end) this.#pasting = start > end;
      this.#held = this.#held.replaceAll(PASTE_START, "").replaceAll(PASTE_END, "");
      if (text.includes(CTRL_C)) this.#pasting = false;
      if (this.#onText) return this.#onText();
      if (!this.#open && text.includes(CTRL_C)) {
        this.#held = this.#held.slice(this.#held.lastIndexOf(CTRL_C) + 1);
        onInterrupt();
      }
      this.#pass();
    });
    process.stdin.on("end", () => this.stream.end());
  }

  /** The lines that have come but not been let through. The last may be unfinished. */
  get ahead(): string[] {
    return this.#held.split(/\r\n?|\n/);
  }

  /** Echoes and gathers what is typed up to Ctrl-D, bypassing the editor. Undefined after Ctrl-C. */
  async readText(): Promise<string | undefined> {
    const { default: widthOf } = await import("string-width");
    const { promise, resolve } = Promise.withResolvers<string | undefined>();
    let text = "";
    this.#onText = () => {
      const [keys, end] = this.#held.split(new RegExp(`([${CTRL_C}${CTRL_D}])`), 2);
      this.#held = this.#held.slice(keys.length + 1);
      for (const key of stripVTControlCharacters(keys).replace(/\r\n?/g, "\n")) {
        const last = key === "\x7f" ? /.$/u.exec(text)?.[0] : undefined;
        if (last) process.stdout.write("\b \b".repeat(widthOf(last) || 1));
        else if (/[\P{Cc}\n\t]/u.test(key)) process.stdout.write(key);
        else continue;
        text = last ? text.slice(0, -last.length) : text + key;
      }
      if (!end) return;
      this.#onText = undefined;
      process.stdout.write(text.endsWith("\n") || text === "" ? "" : "\n");
      resolve(end === CTRL_D ? text : undefined);
    };
    this.#onText();
    return promise;
  }

  /** Acts as if the text had been typed. */
  type(text: string): void {
    this.#held += text;
    this.#pass();
  }

  /** Call this when the editor is ready for another line. */
  resume(): void {
    this.#open = true;
    this.#pass();
  }

  #pass(): void {
    if (!this.#open || this.#pasting || this.#held === "") return;
    const [whole, text, lineEnd] = /^([^\r\n]*)(\r\n?|\n)?/.exec(this.#held) as RegExpExecArray;
    this.#held = this.#held.slice(whole.length);
    this.#open = lineEnd === undefined;
    // A tab completes only where it comes last, and one that is part of a whole line was pasted.
    if (text !== "") this.stream.write(lineEnd === undefined ? text : text.replace(/\t$/, " "));
    this.onTyped?.();
    if (lineEnd !== undefined) this.stream.write("\r");
  }
}
