// The sink for the process's standard output and standard error, be they a terminal, pipes or files.
import type { SparkStageInfo } from "../../engine/protocol/events";
import type { ProgressBars } from "../views/progress-bars";
import type { Stream } from "./sink";
import { TextSink } from "./text-sink";

const streamOf = (stream: Stream): NodeJS.WriteStream => (stream === "out" ? process.stdout : process.stderr);

const canMoveCursor = (stream: Stream): boolean => streamOf(stream).isTTY && process.env.TERM !== "dumb";

export const wantsColour = (stream: Stream): boolean => canMoveCursor(stream) && !process.env.NO_COLOR;

export class ProcessSink extends TextSink {
  #stages: SparkStageInfo[] = [];
  /** Set while the bars are on the screen. Other text has to go above them. */
  #bars: ProgressBars | undefined;

  protected write(stream: Stream, text: string): void {
    if (this.#bars && streamOf(stream).isTTY) this.#bars.writeAbove(text);
    else streamOf(stream).write(text);
  }

  protected hasColour(stream: Stream): boolean {
    return wantsColour(stream);
  }

  columns(stream: Stream): number | undefined {
    return streamOf(stream).isTTY ? (streamOf(stream).columns ?? 0) : undefined;
  }

  override async text(stream: Stream, text: string): Promise<void> {
    this.write(stream, text);
    const target = streamOf(stream);
    if (target.writableNeedDrain) await new Promise((resolve) => target.write("", resolve));
  }

  progress(stages: SparkStageInfo[]): void {
    this.#stages = stages;
    if (stages.length === 0) {
      this.#bars?.remove();
      this.#bars = undefined;
    } else if (canMoveCursor("err")) void this.#drawBars();
  }

  async #drawBars(): Promise<void> {
    const { ProgressBars } = await import("../views/progress-bars");
    if (this.#stages.length === 0) return; // The job ended while ink was loading.
    this.#bars ??= new ProgressBars(process.stderr, wantsColour("err"));
    this.#bars.update(this.#stages);
  }
}
