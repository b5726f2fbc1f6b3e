import { Text } from "ink";
import type { ReactNode } from "react";
import widthOf from "string-width";
import type { Chart, PlotDrawing } from "../../engine/protocol/drawings";
import { barsOf, captionOf, heightText, shareOf } from "./chart-parts";
import { Lines, oneLine, Toned, useRoom } from "./canvas";
import { tick } from "./numbers";
import { bar, Table } from "./table";

const WIDEST = 100;
const HEIGHT = 16;

function Bars({ chart }: { chart: Extract<Chart, { kind: "bars" | "histogram" }> }): ReactNode {
  const bars = barsOf(chart);
  const width = Math.min(WIDEST, useRoom().width);
  const [labels, values] = [bars.map(([label]) => oneLine(label)), bars.map(([, value]) => heightText(value))].map(
    (texts) => Math.max(...texts.map((text) => widthOf(text))),
  );
  const room = Math.max(2, width - Math.min(labels, Math.floor(width * 0.4)) - values - 4);
  const most = Math.max(...bars.map(([, value]) => Math.abs(value)));
  return (
    <Table
      titled={false}
      columns={[{ title: "", right: chart.kind === "histogram", least: 4 }, { title: "", right: true }, { title: "" }]}
      rows={bars.map(([label, value]) => [
        label,
        heightText(value),
        bar(value / most, room, value < 0 ? "bad" : "accent"),
      ])}
    />
  );
}

/** The bit of each of a Braille character's two by four dots, row by row. */
const DOTS = [1, 8, 2, 16, 4, 32, 64, 128];

function Dots({ chart: { kind, x, y, points } }: { chart: Extract<Chart, { kind: "line" | "scatter" }> }): ReactNode {
  const ticks = new Map(
    [0, 5, 10, 15].map((row) => [row, tick(y.max - ((y.max - y.min) * row) / (HEIGHT - 1), y.max - y.min, y.isDate)]),
  );
  const margin = Math.max(...[...ticks.values()].map(({ length }) => length));
  const width = Math.max(4, Math.min(WIDEST, useRoom().width) - margin - 2);
  const grid = Array.from({ length: HEIGHT }, () => new Uint8Array(width));
  const set = (across: number, down: number): void =>
    void (grid[down >> 2][across >> 1] |= DOTS[(down & 3) * 2 + (across & 1)]);
  const dots = points.map(([px, py]) => [
    Math.round(shareOf(px, x) * (2 * width - 1)),
    Math.round((1 - shareOf(py, y)) * (4 * HEIGHT - 1)),
  ]);
  for (const [index, [across, down]] of dots.entries()) {
    const [fromAcross, fromDown] = (kind === "line" && dots[index - 1]) || [across, down];
    const steps = Math.max(1, Math.abs(across - fromAcross), Math.abs(down - fromDown));
    for (let step = 1; step <= steps; step++) {
      set(
        Math.round(fromAcross + ((across - fromAcross) * step) / steps),
        Math.round(fromDown + ((down - fromDown) * step) / steps),
      );
    }
  }
  const [first, middle, last] = [0, 0.5, 1].map((share) =>
    tick(x.min + (x.max - x.min) * share, x.max - x.min, x.isDate),
  );
  const left = width > 3 * (last.length + 4) ? first.padEnd((width - middle.length) / 2) + middle : first;
  return (
    <Lines>
      {grid.map((row, index) => (
        <Text key={index}>
          <Toned tone="faint">
            {(ticks.get(index) ?? "").padStart(margin)} {ticks.has(index) ? "┤" : "│"}
          </Toned>
          <Toned tone="accent">
            {Array.from(row, (bits) => (bits ? String.fromCharCode(0x2800 + bits) : " ")).join("")}
          </Toned>
        </Text>
      ))}
      <Toned tone="faint">
        {" ".repeat(margin)} └{"─".repeat(width)}
      </Toned>
      <Toned tone="faint">
        {" ".repeat(margin + 2) + left + last.padStart(Math.max(last.length + 1, width - left.length))}
      </Toned>
    </Lines>
  );
}

export function PlotView(plot: PlotDrawing): ReactNode {
  const { chart } = plot;
  const { title, notes } = captionOf(plot);
  return (
    <Lines>
      <Toned tone="strong">{oneLine(title)}</Toned>
      {"points" in chart ? <Dots chart={chart} /> : <Bars chart={chart} />}
      {notes && <Toned tone="faint">{notes}</Toned>}
    </Lines>
  );
}
