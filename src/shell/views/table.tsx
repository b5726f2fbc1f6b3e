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
  /** The narrowest that the column may be cut to. Without it, the column is never cut. */
  least?: number;
  most?: number;
}

interface Props {
  columns: Column[];
  rows: Cell[][];
  /** Whether a long cell wraps onto more lines in place of being cut. */
  wraps?: boolean;
  /** Without titles it is a plain list in columns. */
  titled?: boolean;
  /** Whether the first column names the rows, and so is repeated in each continuation table. */
  keyed?: boolean;
}

const GAP = 2;
const MOST_BLOCKS = 6;

const textOf = (cell: Cell): string => oneLine(typeof cell === "string" ? cell : cell.text);

/** Keeps as many columns as fit at their narrowest, and then narrows the widest until all do. */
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

/** The widths of as many of the first columns as there is room for. */
function widthsOf({ columns, rows, titled = true }: Props, limit: number): number[] {
  const widthOfCell = (cell: Cell): number => widthOf(textOf(cell).slice(0, 8 * limit));
  const wanted = columns.slice(0, Math.ceil(limit / GAP)).map(({ title, most = Infinity }, index) => {
    const widest = rows.reduce(
      (width, row) => Math.max(width, widthOfCell(row[index])),
      titled ? widthOfCell(title) : 0,
    );
    return Math.min(most, widest);
  });
  const least = wanted.map((width, index) => Math.min(columns[index].least ?? Infinity, width));
  return fit(wanted, least, limit);
}

function Block({ columns, rows, wraps = false, titled = true, widths }: Props & { widths: number[] }): ReactNode {
  const all = titled ? [columns.map(({ title }): Cell => ({ text: title, tone: "strong" })), ...rows] : rows;
  const drawRow = (row: Cell[], at: number): ReactNode[] => {
    const parts = widths.map((width, index) => (wraps ? wrapped(textOf(row[index]), width) : [textOf(row[index])]));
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
  return <Lines>{lines}</Lines>;
}

function withoutColumns(table: Props, from: number, to: number): Props {
  const rows = table.rows.map((row) => row.toSpliced(from, to - from));
  return { ...table, columns: table.columns.toSpliced(from, to - from), rows };
}

/** Columns that do not fit the terminal continue in a second table. */
export function Table(whole: Props): ReactNode {
  const { limit } = useRoom();
  const blocks: ReactNode[] = [];
  let hidden: string[] = [];
  for (let table = whole; blocks.length < MOST_BLOCKS;) {
    const widths = widthsOf(table, limit);
    blocks.push(<Block key={blocks.length} {...table} widths={widths} />);
    hidden = table.columns.slice(widths.length).flatMap(({ title }) => title || []);
    if (hidden.length === 0) break;
    table = withoutColumns(table, table.keyed !== false && widths.length > 1 ? 1 : 0, widths.length);
  }
  const lack = wrapped(truncate(`No room for: ${oneLine(hidden.join(", "))}`, 2 * limit), limit);
  return (
    <Lines gap={1}>
      {blocks}
      {hidden.length > 0 && <Toned tone="faint">{lack.join("\n")}</Toned>}
    </Lines>
  );
}

export const faint = (text: string): Cell => ({ text, tone: "faint" });

/** A bar for a share up to 1, in eighths of a character. Any non-zero share shows, and a negative one is hollow. */
export function bar(share: number, width: number, tone: Tone = "accent"): Cell {
  if (share < 0) return { text: "░".repeat(Math.ceil(-share * width)), tone };
  const eighths = share > 0 ? Math.max(1, Math.round(share * width * 8)) : 0;
  return { text: "█".repeat(eighths >> 3) + (eighths % 8 > 0 ? " ▏▎▍▌▋▊▉"[eighths % 8] : ""), tone };
}
