// Everything that the shell writes. Results go to standard output, and all else to standard error.
import { type Failure, headlineOf, type Location } from "../engine/protocol/failure";
import { hintFor } from "./hints";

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
  const start = text.length > WIDEST_EXCERPT ? Math.max(0, column - WIDEST_EXCERPT + 30) : 0;
  const shown = `${start > 0 ? "..." : ""}${text.slice(start, start + WIDEST_EXCERPT)}`;
  const lead = shown.slice(0, column - 1 - start + (start > 0 ? 3 : 0));
  const gutter = `  ${file}:${line} | `;
  const blank = lead.replace(/[^\t]/gu, (character) =>
    /[\u1100-\u115f\u2e80-\ud7a3\uff01-\uff60]|\p{EPres}/u.test(character) ? "  " : " ",
  );
  return `${gutter}${shown}${text.length > start + WIDEST_EXCERPT ? "..." : ""}\n${" ".repeat(gutter.length - 2)}| ${blank}^`;
}

function callers(locations: Location[]): string[] {
  const lines = locations
    .slice(1, MOST_FRAMES)
    .map(({ file, line, functionName }) =>
      functionName ? `  called from ${functionName} at ${file}:${line}` : `  called from ${file}:${line}`,
    );
  return [...new Set(lines)];
}

export class Output {
  overlay: Overlay | undefined;
  showsWarnings = true;
  /** The causes of the warnings that the current input has given. */
  readonly #warned = new Set<string>();

  write(stream: "out" | "err", text: string): void {
    const target = stream === "out" ? process.stdout : process.stderr;
    if (this.overlay && target.isTTY) this.overlay.writeAbove(text);
    else target.write(text);
  }

  /** Waits if a slow reader has fallen behind, so that output does not pile up in memory. */
  async print(stream: "out" | "err", text: string): Promise<void> {
    this.write(stream, text);
    const target = stream === "out" ? process.stdout : process.stderr;
    if (target.writableNeedDrain) await new Promise((resolve) => target.write("", resolve));
  }

  echo(text: string): void {
    this.write("out", `${escapeControls(text)}\n`);
  }

  notice(text: string, location?: Location): void {
    this.write("err", `${escapeControls(location ? `${text}\n${excerpt(location)}` : text)}\n`);
  }

  warn(message: string, cause = message): void {
    if (this.showsWarnings && !this.#warned.has(cause)) this.notice(`warning: ${message}`);
    this.#warned.add(cause);
  }

  forgetWarnings(): void {
    this.#warned.clear();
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
