import { readAt } from "../../storage/bytes";
import { bytesOf } from "../../storage/content";
import { StorageError } from "../../storage/errors";
import { fileSystemOf } from "../../storage/file-systems/registry";
import type { Chart, PlotDrawing, Scale } from "../../engine/protocol/drawings";
import { barsOf, captionOf, heightText, shareOf } from "./chart-parts";
import { type Markup, markup } from "./markup";
import { tick } from "./numbers";

const SIGNATURE = "<!-- a plot by tshell -->";
const WIDTH = 800;
const TOP = 50;
const RIGHT = 720;
const ROW = 24;
const COLOUR = "#2a7ab0";

const shortened = (label: string): string => label.replace(/^(.{30}).{2,}/su, "$1…");

function bars(chart: Extract<Chart, { kind: "bars" | "histogram" }>): [Markup[], number] {
  const all = barsOf(chart);
  const scale = {
    min: Math.min(0, ...all.map(([, value]) => value)),
    max: Math.max(0, ...all.map(([, value]) => value)),
  };
  const across = (value: number): number => 230 + shareOf(value, scale) * (RIGHT - 230);
  const rows = all.map(([label, value], index) => {
    const top = TOP + index * ROW;
    const from = across(Math.min(0, value));
    const to = across(Math.max(0, value));
    return markup`<text x="222" y="${top + 15}" text-anchor="end">${shortened(label)}</text>
<rect x="${from}" y="${top}" width="${to - from}" height="${ROW - (chart.kind === "bars" ? 5 : 1)}" fill="${COLOUR}"/>
<text x="${to + 6}" y="${top + 15}" fill="#555">${heightText(value)}</text>\n`;
  });
  return [rows, TOP + all.length * ROW];
}

/** An axis's ticks. On a numeric scale they are at round values. */
function ticksOf({ min, max, isDate }: Scale): [value: number, label: string][] {
  const power = 10 ** Math.floor(Math.log10((max - min) / 6));
  const size = isDate
    ? (max - min) / 4
    : power * ([1, 2, 5].find((factor) => (max - min) / (power * factor) <= 7) ?? 10);
  const first = isDate || !size ? min : Math.ceil(min / size) * size;
  const values = Array.from(
    { length: size ? Math.floor((max - first) / size + 1e-9) + 1 : 1 },
    (_, index) => first + index * size,
  );
  return values.map((value) => [value, tick(Math.abs(value) < size / 1e9 ? 0 : value, max - min, isDate)]);
}

function dots({ kind, x, y, points }: Extract<Chart, { kind: "line" | "scatter" }>): [Markup[], number] {
  const left = 100;
  const bottom = 450;
  const across = (value: number): number => left + shareOf(value, x) * (RIGHT - left);
  const down = (value: number): number => bottom - shareOf(value, y) * (bottom - TOP);
  const most = points.reduce((largest, [, , count]) => Math.max(largest, count), 1);
  const marks =
    kind === "line" && points.length > 1
      ? [
          markup`<polyline fill="none" stroke="${COLOUR}" stroke-width="1.5" points="${points.map(([px, py]) => markup`${across(px)},${down(py)} `)}"/>\n`,
        ]
      : points.map(
          ([px, py, count]) =>
            markup`<circle cx="${across(px)}" cy="${down(py)}" r="2" fill="${COLOUR}" opacity="${0.45 + (0.55 * Math.log1p(count)) / Math.log1p(most)}"/>\n`,
        );
  const grid = [
    ...ticksOf(x).map(
      ([value, label]) =>
        markup`<path d="M${across(value)} ${TOP}V${bottom}" stroke="#e4e4e4"/><text x="${across(value)}" y="${bottom + 18}" text-anchor="middle">${label}</text>\n`,
    ),
    ...ticksOf(y).map(
      ([value, label]) =>
        markup`<path d="M${left} ${down(value)}H${RIGHT}" stroke="#e4e4e4"/><text x="${left - 8}" y="${down(value) + 4}" text-anchor="end">${label}</text>\n`,
    ),
  ];
  return [[...grid, ...marks], bottom + 24];
}

function toSvg(plot: PlotDrawing): string {
  const [parts, bottom] = "points" in plot.chart ? dots(plot.chart) : bars(plot.chart);
  const { title, notes } = captionOf(plot);
  const svg = markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 36}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="${WIDTH / 2}" y="28" text-anchor="middle" font-size="16" font-weight="bold">${title}</text>
${parts}<text x="${WIDTH / 2}" y="${bottom + 22}" text-anchor="middle" fill="#777">${notes}</text>
</svg>`;
  return `${SIGNATURE}\n${svg.source}\n`;
}

/** Overwrites an earlier plot freely, but any other file only with `{ overwrite: true }`. */
export async function saveSvg(plot: PlotDrawing, given: string): Promise<void> {
  const fileSystem = fileSystemOf(given);
  const path = fileSystem.normalize(given);
  const old = await fileSystem.stat(path);
  if (
    old &&
    !plot.overwrite &&
    (old.kind !== "file" || String(await readAt(bytesOf(old), 0, SIGNATURE.length)) !== SIGNATURE)
  ) {
    throw new StorageError(`plot: ${path} already exists; pass { overwrite: true } to replace it`);
  }
  const sink = await fileSystem.create(path);
  await sink
    .write(Buffer.from(toSvg(plot)))
    .then(() => sink.close())
    .finally(() => sink.abandon());
}
