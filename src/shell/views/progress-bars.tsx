import { Box, type Instance, render, Text, useStdout } from "ink";
import type { ReactNode } from "react";
import type { SparkStageInfo } from "../../engine/protocol/events";
import { escapeControls, type Overlay } from "../output";

const MOST_BARS = 4;
const WIDEST_BAR = 30;

function Bar({ stage }: { stage: SparkStageInfo }): ReactNode {
  const { stageId, name, numTasks, numActiveTasks, numCompletedTasks } = stage;
  const width = Math.max(4, Math.min(WIDEST_BAR, process.stderr.columns - 50));
  const done = Math.floor((width * numCompletedTasks) / numTasks);
  const counts = `(${numCompletedTasks} + ${numActiveTasks}) / ${numTasks}`;
  return (
    <Text wrap="truncate">
      Stage {stageId} <Text color="cyan">{"█".repeat(done)}</Text>
      <Text dimColor>{"░".repeat(width - done)}</Text> {counts} <Text dimColor>{escapeControls(name)}</Text>
    </Text>
  );
}

function Bars({ stages, owner }: { stages: SparkStageInfo[]; owner: Overlay }): ReactNode {
  owner.writeAbove = useStdout().write;
  return (
    <Box flexDirection="column">
      {stages.slice(0, MOST_BARS).map((stage) => (
        <Bar key={stage.stageId} stage={stage} />
      ))}
    </Box>
  );
}

/** One bar for each running stage, at the bottom of the terminal. */
export class ProgressBars implements Overlay {
  writeAbove = (text: string): void => void process.stderr.write(text);
  readonly #ink: Instance = render(<Bars stages={[]} owner={this} />, {
    stdout: process.stderr,
    patchConsole: false,
    exitOnCtrlC: false,
  });

  #lines = 1;

  update(stages: SparkStageInfo[]): void {
    this.#lines = Math.min(stages.length, MOST_BARS);
    this.#ink.rerender(<Bars stages={stages} owner={this} />);
  }

  remove(): void {
    // Ink draws its last frame as it unmounts, so its own `clear` would come too early.
    this.#ink.unmount();
    process.stderr.write(`\x1b[${this.#lines}A\x1b[J`);
  }
}
