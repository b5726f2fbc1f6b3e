// Everything that the shell writes. Results go to standard output, and all else to standard error.
import { styleText } from "node:util";
import { type Failure, headlineOf, type Location } from "../../engine/protocol/failure";
import { withoutSecrets } from "../../storage/portable/secrets";
import { hintFor } from "./spelling-hints";

const MOST_FRAMES = 6;
const WIDEST_EXCERPT = 110;

/** Something drawn at the bottom of the terminal, which other text has to go above. */
export interface Overlay {
  writeAbove(text: string): void;
}

/** Data must not be able to drive the terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0").toUpperCase()}`,
  );
}

/** The line of code, with a mark under the place. */
function excerpt({ file, line, column, text }: Location): string {
  const gutter = `  ${file}:${line} | `;
  const room = process.stderr.isTTY ? Math.max(30, process.stderr.columns - gutter.length - 6) : WIDEST_EXCERPT;
  const start = text.length > room ? Math.max(0, column - room + Math.min(30, room >> 1)) : 0;
  const shown = `${start > 0 ? "..." : ""}${text.slice(start, start + room)}`;
  const lead = shown.slice(0, column - 1 - start + (start > 0 ? 3 : 0));
  const blank = lead.replace(/[^\t]/gu, (character) =>
    /[\u1100-\u115f\u2e80-\ud7a3\uff01-\uff60]|\p{EPres}/u.test(character) ? "  " : " ",
  );
  return `${gutter}${shown}${text.length > start + room ? "..." : ""}\n${" ".repeat(gutter.length - 2)}| ${blank}^`;
}

function callers(locations: Location[]): string[] {
  const lines = locations
    .slice(1, MOST_FRAMES)
    .map(({ file, line, functionName }) =>
      functionName ? `  called from ${functionName} at ${file}:${line}` : `  called from ${file}:${line}`,
    );
  return [...new Set(lines)];
}

type Style = Parameters<typeof styleText>[0];

const LABELS: Record<string, Style> = { "error:": "red", "warning:": "yellow", "hint:": "cyan", "recomputed:": "cyan" };
const MOST_WARNINGS = 100;

export class Output {
  overlay: Overlay | undefined;
  showsWarnings = true;
  showsHints = true;
  /** Of the latest input that had any, shown or not. */
  latestWarnings: string[] = [];
  /** The causes of the warnings and hints that the current input has given. */
  readonly #said = new Set<string>();
  #hasWarned = false;
  #captured: string[] | undefined;
  #diverted: string[] | undefined;

  /** The width that views have to fit, where they go to a terminal. */
  get columns(): number | undefined {
    return process.stdout.isTTY && !this.#captured ? process.stdout.columns || undefined : undefined;
  }

  hasColour(stream: "out" | "err"): boolean {
    return !this.#captured && process[`std${stream}`].isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  }

  write(stream: "out" | "err", text: string): void {
    const target = process[`std${stream}`];
    if (this.#captured) this.#captured.push(text);
    else if (this.overlay && target.isTTY) this.overlay.writeAbove(text);
    else target.write(text);
  }

  /** Returns all that the work writes, to either stream, in place of writing it. */
  async capturing(work: () => Promise<unknown>): Promise<string> {
    const captured = (this.#captured = []);
    await work().finally(() => (this.#captured = undefined));
    return captured.join("");
  }

  divertingWarnings<T>(into: string[], work: () => Promise<T>): Promise<T> {
    this.#diverted = into;
    return work().finally(() => (this.#diverted = undefined));
  }

  /** Waits if a slow reader has fallen behind, so that output does not pile up in memory. */
  async print(stream: "out" | "err", text: string): Promise<void> {
    this.write(stream, text);
    const target = process[`std${stream}`];
    if (target.writableNeedDrain) await new Promise((resolve) => target.write("", resolve));
  }

  #styled(stream: "out" | "err", style: Style | undefined, text: string): string {
    return style && this.hasColour(stream) ? styleText(style, text, { validateStream: false }) : text;
  }

  echo(text: string, style?: Style): void {
    this.write("out", `${this.#styled("out", style, escapeControls(text))}\n`);
  }

  notice(text: string, location?: Location): void {
    const whole = escapeControls(withoutSecrets(location ? `${text}\n${excerpt(location)}` : text));
    this.write("err", `${whole.replace(/^\w+:/, (label) => this.#styled("err", LABELS[label], label))}\n`);
  }

  #isNew(cause: string): boolean {
    return !this.#said.has(cause) && !!this.#said.add(cause);
  }

  #remember(warning: string): void {
    if (!this.#hasWarned) this.latestWarnings = [];
    this.#hasWarned = true;
    if (this.latestWarnings.length < MOST_WARNINGS) this.latestWarnings.push(warning);
  }

  warn(message: string, cause = message): void {
    if (!this.#isNew(cause)) return;
    if (this.#diverted) return void this.#diverted.push(message);
    this.#remember(`warning: ${message}`);
    if (this.showsWarnings) this.notice(`warning: ${message}`);
  }

  /** The log level does not hide these. */
  warnOfTypes(message: string, location: Location): void {
    this.#remember(`warning: ${message}\n${excerpt(location)}`);
    this.notice(`warning: ${message}`, location);
  }

  hint(kind: string, message: string): void {
    if (this.showsHints && this.#isNew(`hint ${kind}`)) this.notice(`hint: ${message}`);
  }

  beginInput(): void {
    this.#said.clear();
    this.#hasWarned = false;
  }

  failure({ name, message, locations }: Failure): void {
    const plain = message.replace(
      /^Cannot assign to read only property '(.+)' of object '#<Object>'$/,
      "$1 is read-only: declare it with let",
    );
    const headline = headlineOf({ name, message: plain });
    this.notice(`error: ${headline}`, locations[0]);
    const hint = hintFor(headline, locations[0]?.text ?? "");
    for (const line of [...callers(locations), ...(hint ? [`hint: ${hint}`] : [])]) this.notice(line);
  }
}
