// Sinks that turn everything into text. Results and pictures go to the stream "out", and messages to "err".
import { styleText } from "node:util";
import type { SparkStageInfo } from "../../engine/protocol/events";
import { withoutSecrets } from "../../storage/portable/secrets";
import type { Picture } from "../views/pictures";
import { diagnosticText } from "./diagnostics";
import { escapeControls } from "./escapes";
import type { Diagnostic, Label, Sink, Stream, Style } from "./sink";

const COLOURS = { error: "red", warning: "yellow", hint: "cyan", recomputed: "cyan" } as const;

export abstract class TextSink implements Sink {
  protected abstract write(stream: Stream, text: string): void;
  protected abstract hasColour(stream: Stream): boolean;
  abstract columns(stream: Stream): number | undefined;
  abstract progress(stages: SparkStageInfo[]): void;

  #styled(stream: Stream, style: Style | "cyan" | undefined, text: string): string {
    return style && this.hasColour(stream) ? styleText(style, text, { validateStream: false }) : text;
  }

  async text(stream: Stream, text: string): Promise<void> {
    this.write(stream, text);
  }

  result(text: string, style?: Style): void {
    this.write("out", `${this.#styled("out", style, escapeControls(text))}\n`);
  }

  notice(text: string, label?: Label): void {
    const start = label ? `${this.#styled("err", COLOURS[label], `${label}:`)} ` : "";
    this.write("err", `${start}${escapeControls(withoutSecrets(text))}\n`);
  }

  async diagnostic(diagnostic: Diagnostic): Promise<void> {
    this.notice(await diagnosticText(diagnostic, this.columns("err")), diagnostic.label);
  }

  /** Ink is slow to load, so it is imported for the first picture. */
  async draw(picture: Picture): Promise<void> {
    const { pictureText } = await import("../views/pictures");
    this.write("out", `${await pictureText(picture, this.columns("out"), this.hasColour("out"))}\n`);
  }
}

/** Gathers both streams in one text, as they would appear in a pipe. */
export class TranscriptSink extends TextSink {
  transcript = "";

  protected write(_stream: Stream, text: string): void {
    this.transcript += text;
  }

  protected hasColour(): boolean {
    return false;
  }

  columns(): undefined {
    return undefined;
  }

  progress(): void {
    // A transcript holds only what stays on the screen.
  }
}
