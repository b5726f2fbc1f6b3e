// What all views share: their tones, the width that they may use, and the step from ink to text.
import { stripVTControlCharacters } from "node:util";
import { Box, renderToString, Text } from "ink";
import { createContext, type ReactNode, useContext } from "react";

export { oneLine } from "../output/escapes";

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

/** A view that stretches, such as a chart, is `width` wide. A table may grow to `limit`, which in a pipe is far more. */
const Room = createContext({ width: 80, limit: 80 });

export const useRoom = (): { width: number; limit: number } => useContext(Room);

export function Toned({ tone = "plain", children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <Text {...TONES[tone]}>{children}</Text>;
}

interface LinesProps {
  indent?: number;
  gap?: number;
  /** Replaces the width that it would inherit. */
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

export function render(view: ReactNode, columns: number | undefined, hasColour: boolean): string {
  const room = columns ? { width: Math.max(20, columns), limit: Math.max(20, columns) } : PIPED;
  const text = renderToString(<Room value={room}>{view}</Room>, { columns: room.limit });
  return (hasColour ? text : stripVTControlCharacters(text)).replace(/ +$/gm, "");
}
