// Decides what a session says: which warnings and hints are shown, and how often. The `Sink` decides how it looks.
import type { SparkStageInfo } from "../../engine/protocol/events";
import { type Failure, headlineOf, type Location } from "../../engine/protocol/failure";
import type { Picture } from "../views/pictures";
import { diagnosticText } from "./diagnostics";
import type { Diagnostic, Label, Sink, Stream, Style } from "./sink";
import { spellingHint } from "./spelling-hints";
import { TranscriptSink } from "./text-sink";

const MOST_WARNINGS = 100;

export class Output {
  showsWarnings = true;
  showsHints = true;
  showsSlipHints = false;
  #sink: Sink;
  /** The warnings of the latest input that had any, whether or not they were shown. */
  #latestWarnings: Diagnostic[] = [];
  /** The causes of the warnings and hints that the current input has given. */
  readonly #said = new Set<string>();
  #hasWarned = false;
  #diverted: string[] | undefined;

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  isTerminal(stream: Stream): boolean {
    return this.#sink.columns(stream) !== undefined;
  }

  /** Returns the text of everything that the work shows, in place of showing it. */
  async capturing(work: () => Promise<unknown>): Promise<string> {
    const usual = this.#sink;
    const sink = (this.#sink = new TranscriptSink());
    await work().finally(() => (this.#sink = usual));
    return sink.transcript;
  }

  divertingWarnings<T>(into: string[], work: () => Promise<T>): Promise<T> {
    this.#diverted = into;
    return work().finally(() => (this.#diverted = undefined));
  }

  /** Waits if a slow reader has fallen behind, so that output does not pile up in memory. */
  print(stream: Stream, text: string): Promise<void> {
    return this.#sink.text(stream, text);
  }

  echo(text: string, style?: Style): void {
    this.#sink.result(text, style);
  }

  notice(text: string, label?: Label): void {
    this.#sink.notice(text, label);
  }

  draw(picture: Picture): Promise<void> {
    return this.#sink.draw(picture);
  }

  progress(stages: SparkStageInfo[]): void {
    this.#sink.progress(stages);
  }

  #isNew(cause: string): boolean {
    return !this.#said.has(cause) && !!this.#said.add(cause);
  }

  #remember(warning: Diagnostic): void {
    if (!this.#hasWarned) this.#latestWarnings = [];
    this.#hasWarned = true;
    if (this.#latestWarnings.length < MOST_WARNINGS) this.#latestWarnings.push(warning);
  }

  latestWarnings(): Promise<string[]> {
    const columns = this.#sink.columns("err");
    return Array.fromAsync(this.#latestWarnings, async (each) => `warning: ${await diagnosticText(each, columns)}`);
  }

  /** An input gives one warning for each `cause`. */
  warn(message: string, cause = message): void {
    if (!this.#isNew(cause)) return;
    if (this.#diverted) return void this.#diverted.push(message);
    this.#remember({ label: "warning", message, locations: [] });
    if (this.showsWarnings) this.notice(message, "warning");
  }

  /** A type error is shown at any log level, even where it is only a warning. */
  typeError(label: Diagnostic["label"], message: string, location: Location): Promise<void> {
    const diagnostic = { label, message, locations: [location] };
    if (label === "warning") this.#remember(diagnostic);
    return this.#sink.diagnostic(diagnostic);
  }

  hint(kind: string, message: string, isSlip = false): void {
    if ((this.showsHints || (isSlip && this.showsSlipHints)) && this.#isNew(`hint ${kind}`)) {
      this.notice(message, "hint");
    }
  }

  beginInput(): void {
    this.#said.clear();
    this.#hasWarned = false;
  }

  async failure(failure: Failure): Promise<void> {
    const { name, locations } = failure;
    // V8 words this one, for an assignment to a `const` of the prompt.
    const message = failure.message.replace(
      /^Cannot assign to read only property '(.+)' of object '#<Object>'$/,
      "$1 is read-only: declare it with let",
    );
    await this.#sink.diagnostic({ label: "error", message: headlineOf({ name, message }), locations });
    const hint = spellingHint(failure.cause ?? failure, locations[0]?.text ?? "");
    if (hint) this.notice(hint, "hint");
  }
}
