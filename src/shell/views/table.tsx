import truncate from "cli-truncate";
import { Text } from "ink";
import type { ReactNode } from "react";
import widthOf from "string-width";
import { Lines, oneLine, type Tone, Toned, useRoom } from "./canvas";
import { wrapped } from "./wrap";

export type Cell = string | { text: string; tone: Tone };

export interface Column {
  title: string;
  right?: boolean;
  /** The least that it may be cut to. Without it, the column is whole or not there. */
  least?: number;
  most?: number;
}

interface Props {
  columns: Column[];
  rows: Cell[][];
  /** Whether a long cell goes on in further lines, and is not cut. */
  wraps?: boolean;
  /** Without titles it is a plain list in columns. */
  titled?: boolean;
}

const GAP = 2;

const textOf = (cell: Cell): string => oneLine(typeof cell === "string" ? cell : cell.text);

/** Keeps as many columns as fit at their least, and then narrows the widest until all do. */
function fit(wanted: number[], least: number[], room: number): number[] {
  let count = 0;
  let used = -GAP;
  while (count < wanted.length && (used += least[count] + GAP) <= room) count++;
  if (count === 0) return [room];
  const widthsUnder = (cap: number): number[] =>
    wanted.slice(0, count).map((width, index) => Math.max(least[index], Math.min(width, cap)));
  let cap = Math.min(room, Math.max(...wanted));
  while (widthsUnder(cap).reduce((sum, width) => sum + width + GAP, -GAP) > room) cap--;
  return widthsUnder(cap);
}

function padded(text: string, width: number, right = false): string {
  let shown = text;
  // A cut in the middle of a wide character leaves it whole, and so one column too many.
  for (let room = width; widthOf(shown) > width; room--) shown = truncate(text.slice(0, 8 * width), room);
  const padding = " ".repeat(Math.max(0, width - widthOf(shown)));
  return right ? padding + shown : shown + padding;
}

export function Table({ columns, rows, wraps = false, titled = true }: Props): ReactNode {
  const { limit } = useRoom();
  const all = titled ? [columns.map(({ title }): Cell => ({ text: title, tone: "strong" })), ...rows] : rows;
  const texts = all.map((row) => row.map(textOf));
  const widest = (index: number): number =>
    texts.reduce((width, row) => Math.max(width, widthOf(row[index].slice(0, 8 * limit))), 0);
  const wanted = columns.map(({ most = Infinity }, index) => Math.min(most, widest(index)));
  const widths = fit(
    wanted,
    columns.map(({ least = Infinity }, index) => Math.min(least, wanted[index])),
    limit,
  );
  const hidden = columns
    .slice(widths.length)
    .map(({ title }) => title)
    .filter(Boolean);

  const drawRow = (row: Cell[], at: number): ReactNode[] => {
    const parts = widths.map((width, index) => (wraps ? wrapped(texts[at][index], width) : [texts[at][index]]));
    return Array.from({ length: Math.max(...parts.map(({ length }) => length)) }, (_, line) => (
      <Text key={`${at}.${line}`}>
        {widths.map((width, index) => (
          <Toned key={index} tone={typeof row[index] === "string" ? "plain" : row[index].tone}>
            {" ".repeat(index > 0 ? GAP : 0) + padded(parts[index][line] ?? "", width, columns[index].right)}
          </Toned>
        ))}
      </Text>
    ));
  };
  const lines = all.map(drawRow);
  if (titled) {
    lines[0].push(
      <Toned key="rule" tone="faint">
        {widths.map((width) => "─".repeat(width)).join(" ".repeat(GAP))}
      </Toned>,
    );
  }
  return (
    <Lines>
      {lines}
      {hidden.length > 0 && (
        <Toned tone="faint">
          {wrapped(truncate(`No room for: ${oneLine(hidden.join(", "))}`, 2 * limit), limit).join("\n")}
        </Toned>
      )}
    </Lines>
  );
}

export const faint = (text: string): Cell => ({ text, tone: "faint" });

/** A share from 0 to 1, to an eighth of a character. Anything but zero shows, and what is below it looks hollow. */
export function bar(share: number, width: number, tone: Tone = "accent"): Cell {
  if (share < 0) return { text: "░".repeat(Math.ceil(-share * width)), tone };
  const eighths = share > 0 ? Math.max(1, Math.round(share * width * 8)) : 0;
  return { text: "█".repeat(eighths >> 3) + (eighths % 8 > 0 ? " ▏▎▍▌▋▊▉"[eighths % 8] : ""), tone };
}
