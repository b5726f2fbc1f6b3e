// Stands between the terminal and the line editor. It lets one line through at a time, so that what is pasted or
// typed ahead appears after the prompt that it belongs to, while Ctrl-C still gets through to a running job.
import { PassThrough } from "node:stream";

const CTRL_C = "\x03";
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
  #open = true;
  #pasting = false;

  /** `onInterrupt` is called for Ctrl-C while a line is being dealt with. */
  constructor(onInterrupt: () => void) {
    process.stdin.setEncoding("utf8").on("data", (text: string) => {
      this.#held += text;
      const [start, end] = [this.#held.lastIndexOf(PASTE_START), this.#held.lastIndexOf(PASTE_END)];
      if (start !== end) this.#pasting = start > end;
      this.#held = this.#held.replaceAll(PASTE_START, "").replaceAll(PASTE_END, "");
      if (text.includes(CTRL_C)) this.#pasting = false;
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
    this.stream.write(lineEnd === undefined ? text : `${text}\r`);
  }
}
