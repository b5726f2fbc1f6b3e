// What a chart in the terminal and one in SVG have in common.
import type { Chart, PlotDrawing, Scale } from "../../engine/protocol/drawings";
import { brief, counted, tick, whole } from "./numbers";

/** Where a value lies on a scale, from 0 to 1. */
export const shareOf = (value: number, { min, max }: Pick<Scale, "min" | "max">): number =>
  max > min ? Math.min(1, Math.max(0, (value - min) / (max - min))) : 0.5;

export const heightText = (value: number): string => (Number.isSafeInteger(value) ? whole(value) : brief(value));

/** A histogram's bin includes its lower edge but not its upper. A bin of integers is labelled by those in it. */
export function barsOf(chart: Extract<Chart, { kind: "bars" | "histogram" }>): [label: string, value: number][] {
  if (chart.kind === "bars") return chart.bars;
  const { x, edges, counts, isWhole } = chart;
  const size = edges[1] - edges[0];
  const times = x.isDate ? edges.map((edge) => new Date(edge).toISOString()) : [];
  // Dates are cut after the last field that some edge needs: the year, month, day, minute or second.
  const length =
    [4, 7, 10, 16, 19].find((end) => times.every((time) => "0000-01-01T00:00:00.000Z".endsWith(time.slice(end)))) ?? 23;
  const labelOf = (index: number): string => {
    if (x.isDate) return `from ${times[index].slice(0, length).replace("T", " ")}`;
    const [from, to] = [edges[index], edges[index + 1] - Number(isWhole)].map((edge) => tick(edge, size, false));
    return from === to ? from : `${from} to ${to}`;
  };
  return counts.map((count, index) => [labelOf(index), count]);
}

function titleOf(chart: Chart): string {
  if (chart.kind === "bars") return `${chart.y} by ${chart.x}`;
  return chart.kind === "histogram" ? `histogram of ${chart.x.title}` : `${chart.y.title} against ${chart.x.title}`;
}

export function captionOf({ chart, title, leftOut }: PlotDrawing): { title: string; notes: string } {
  const notes = [
    chart.kind === "bars" && chart.others > 0 && `${counted(chart.others, "smaller bar")} not shown`,
    leftOut > 0 && `${counted(leftOut, "record")} with no usable value left out`,
  ];
  return { title: title ?? titleOf(chart), notes: notes.filter(Boolean).join("; ") };
}
