// Where every view is drawn: with ink, to the terminal's width, and in colour only where that is wanted.
import { stripVTControlCharacters } from "node:util";
import { Box, renderToString, Text } from "ink";
import { createContext, type ReactNode, useContext } from "react";
import { escapeControls, type Output } from "../output/output";

export type Tone = "plain" | "strong" | "faint" | "accent" | "good" | "warning" | "bad";

const TONES = {
  plain: {},
  strong: { bold: true },
  faint: { dimColor: true },
  accent: { color: "cyan" },
  good: { color: "green" },
  warning: { color: "yellow" },
  bad: { color: "red" },
};

/** `width` is what fills the room, such as a chart. A table may take up to `limit`, which in a pipe is far more. */
const Room = createContext({ width: 80, limit: 80 });

export const useRoom = (): { width: number; limit: number } => useContext(Room);

/** A user's text on one line, with nothing in it that could move the cursor. */
export const oneLine = (text: string): string =>
  escapeControls(text)
    .replaceAll("\n", "\\n")
    .replaceAll("\t", "\\t")
    .replace(/[\u2028-\u202e\u2066-\u2069]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);

export function Toned({ tone = "plain", children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <Text {...TONES[tone]}>{children}</Text>;
}

interface LinesProps {
  indent?: number;
  gap?: number;
  /** In place of the room that there is around it. */
  width?: number;
  children: ReactNode;
}

export function Lines({ indent = 0, gap = 0, width: own, children }: LinesProps): ReactNode {
  const around = useRoom();
  const { width, limit } = own === undefined ? around : { width: own, limit: own };
  return (
    <Box flexDirection="column" paddingLeft={indent} gap={gap}>
      <Room value={{ width: width - indent, limit: limit - indent }}>{children}</Room>
    </Box>
  );
}

const PIPED = { width: 100, limit: 1000 };

export function draw(output: Output, view: ReactNode): void {
  const { columns } = output;
  const room = columns === undefined ? PIPED : { width: Math.max(20, columns), limit: Math.max(20, columns) };
  const text = renderToString(<Room value={room}>{view}</Room>, { columns: room.limit });
  output.write("out", `${(output.hasColour("out") ? text : stripVTControlCharacters(text)).replace(/ +$/gm, "")}\n`);
}
