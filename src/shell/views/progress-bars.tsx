import { stripVTControlCharacters } from "node:util";
import { renderToString, Text } from "ink";
import type { ReactNode } from "react";
import type { SparkStageInfo } from "../../engine/protocol/events";
import { oneLine, Toned } from "./canvas";

const MOST_BARS = 4;
const WIDEST_BAR = 30;

function Bar({ stage, columns }: { stage: SparkStageInfo; columns: number }): ReactNode {
  const { stageId, name, numTasks, numActiveTasks, numCompletedTasks } = stage;
  const width = Math.max(4, Math.min(WIDEST_BAR, columns - 50));
  const done = Math.min(width, Math.floor((width * numCompletedTasks) / numTasks));
  const counts = `(${numCompletedTasks} + ${numActiveTasks}) / ${numTasks}`;
  return (
    <Text wrap="truncate">
      Stage {stageId} <Toned tone="accent">{"█".repeat(done)}</Toned>
      <Toned tone="faint">{"░".repeat(width - done)}</Toned> {counts} <Toned tone="faint">{oneLine(name)}</Toned>
    </Text>
  );
}

/**
 * One bar for each running stage, at the bottom of the terminal. The cursor waits at the start of the first, so that
 * clearing from there down is right however the terminal has wrapped them since.
 */
export class ProgressBars {
  readonly #terminal: NodeJS.WriteStream;
  readonly #hasColour: boolean;
  #lines: string[] = [];
  /** Output that has no line end yet. It is held back, since the bars would overwrite it. */
  #unfinished = "";

  constructor(terminal: NodeJS.WriteStream, hasColour: boolean) {
    this.#terminal = terminal;
    this.#hasColour = hasColour;
  }

  #redraw(above: string): void {
    const back = this.#lines.length > 1 ? `\x1b[${this.#lines.length - 1}A` : "";
    this.#terminal.write(`\x1b[J${above}${this.#lines.join("\n")}${back}${this.#lines.length > 0 ? "\r" : ""}`);
  }

  writeAbove(text: string): void {
    const all = this.#unfinished + text;
    const end = all.lastIndexOf("\n") + 1;
    this.#unfinished = all.slice(end);
    this.#redraw(all.slice(0, end));
  }

  update(stages: SparkStageInfo[]): void {
    const columns = (this.#terminal.columns || 80) - 1;
    const lines = stages
      .slice(0, MOST_BARS)
      .map((stage) => renderToString(<Bar stage={stage} columns={columns} />, { columns }));
    this.#lines = this.#hasColour ? lines : lines.map(stripVTControlCharacters);
    this.#redraw("");
  }

  remove(): void {
    this.#lines = [];
    this.#redraw(this.#unfinished);
  }
}
