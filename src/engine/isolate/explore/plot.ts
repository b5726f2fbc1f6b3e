// A plot's aggregates. One job finds what the values are and how far they reach, and another gathers them in a grid
// or by key, so that only a few thousand numbers come to the driver.
import type { Chart, Scale } from "../../protocol/drawings";
import { checkOptions, expect, refuse } from "../driver/arguments";
import { runPlan } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import { type Plan, transformPlan } from "../driver/plan";
import { host } from "../platform/bridge";
import { CallSite } from "../platform/stack";
import type { Transform } from "../task/records";
import { gatherInTasks } from "./gathering";
import {
  binning,
  type Cell,
  finishing,
  heightOf,
  joined,
  monthOf,
  noReach,
  peeking,
  picking,
  type Reach,
  reaching,
  type Steps,
} from "./plot-tasks";
import { cellText } from "./rows";

/** A column's name, or a function of the record. */
export type Axis<T> =
  | (unknown extends T ? string : T extends readonly unknown[] ? `_${number}` : keyof T & string)
  | ((record: T) => unknown);

export interface PlotOptions<T> {
  kind?: "histogram" | "bars" | "line" | "scatter";
  x?: Axis<T>;
  y?: Axis<T>;
  /** What a bar or a point of a line makes of its `y` values. Bars sum, and lines take the mean. */
  combine?: "sum" | "mean";
  /** About how many steps `x` is cut into, or at most how many bars there are. */
  bins?: number;
  title?: string;
  /** A file to save it in. One that no plot wrote is replaced only with `overwrite`. */
  svg?: string;
  overwrite?: boolean;
}

type Options = PlotOptions<unknown>;

const BINS = { histogram: 20, bars: 20, line: 150, scatter: 300 };

const DAY = 864e5;
const ROUND_TIMES = [1, 2, 5, 10, 15, 30]
  .flatMap((count) => [count * 1e3, count * 6e4])
  .concat([1, 2, 3, 6, 12, 24, 48, 168].map((hours) => hours * 36e5))
  .sort((a, b) => a - b);

/** 1, 2 or 5 times a power of ten. */
function roundNumber(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => rough <= power * factor * 1.2) ?? 10);
}

function roundSteps({ min, max, isWhole, dates }: Reach, wanted: number): Steps {
  const rough = (max - min) / wanted || (dates > 0 ? DAY : 1);
  const inMonths = dates > 0 && rough > 14 * DAY;
  const fitting = (sizes: number[], unit: number): number | undefined =>
    sizes.find((size) => rough <= size * unit * 1.2);
  const months = (): number => fitting([1, 2, 3, 6, 12], 30.44 * DAY) ?? 12 * roundNumber(rough / (365.25 * DAY));
  const size = inMonths
    ? months()
    : dates > 0 && rough > 500
      ? (fitting(ROUND_TIMES, 1) ?? 14 * DAY)
      : Math.max(Number(isWhole), roundNumber(rough));
  const [low, high] = inMonths ? [monthOf(min), monthOf(max)] : [min, max];
  const start = Math.floor(low / size + 1e-9) * size;
  return { min: start, size, count: Math.floor((high - start) / size + 1e-9) + 1, inMonths };
}

function edgesOf({ min, size, count, inMonths }: Steps): number[] {
  const edges = Array.from({ length: count + 1 }, (_, index) => Math.round(min / size + index) * size);
  return inMonths ? edges.map((month) => new Date(0).setUTCFullYear(Math.floor(month / 12), month % 12)) : edges;
}

function optionsOf(args: unknown[]): Options {
  const given = typeof args.at(-1) === "object" ? (args.pop() as Options) : {};
  checkOptions(given, ["kind", "x", "y", "combine", "bins", "title", "svg", "overwrite"]);
  const options = { ...given, x: (args[0] ?? given.x) as Options["x"], y: (args[1] ?? given.y) as Options["y"] };
  const { kind = "bars", combine = "sum", bins = 1, x, y, svg = "-", title = "" } = options;
  expect(
    ["histogram", "bars", "line", "scatter"].includes(kind),
    'kind to be "histogram", "bars", "line" or "scatter"',
    kind,
  );
  expect(combine === "sum" || combine === "mean", 'combine to be "sum" or "mean"', combine);
  expect(Number.isInteger(bins) && bins > 0 && bins <= 1000, "bins to be from 1 to 1000", bins);
  expect(typeof svg === "string" && svg !== "" && typeof title === "string", "svg and title to be texts", given);
  for (const axis of [x, y])
    expect(/string|function|undefined/.test(typeof axis), "a column's name or a function", axis);
  if (y !== undefined && x === undefined) throw refuse("there is a y, but no x");
  return options;
}

export function plot(rdd: Lineage, args: unknown[]): void {
  const options = optionsOf(args);
  const [{ context }, site, records] = [rdd, new CallSite(), rdd.freshPlan()];
  const run = <T>(plan: Plan, transform: Transform): T[] => runPlan<T>({ context, plan, transform, site }).flat();
  const columns = (): string[] => run<string[]>(records, peeking())[0] ?? [];
  const pairs = transformPlan(site, [records], picking(options.x, options.y));
  const parts = run<Reach[]>(pairs, reaching());
  const reaches = [0, 1].map((axis) => parts.map((part) => part[axis]).reduce(joined, noReach()));
  const [x, y] = reaches.map((reach) => ({ ...reach, usable: reach.numbers + reach.dates }));
  const unnamed = options.x !== undefined ? ["x", "y"] : y.usable + y.others > 0 ? ["key", "value"] : ["x"];
  const [xTitle, yTitle] = [options.x, options.y].map((axis, index) =>
    typeof axis === "string" ? axis : unnamed[index],
  );

  const hasY = options.y !== undefined || y.usable + y.others > 0;
  const lacking = x.usable + x.others === 0 ? xTitle : hasY && y.usable === 0 ? yTitle : undefined;
  const names = lacking !== undefined || (options.x === undefined && !hasY && x.others > 0) ? columns() : [];
  if (lacking !== undefined)
    throw refuse(
      `${lacking} has no ${lacking === xTitle ? "values" : "numbers"} to plot${names.length > 0 ? `; the columns are ${names.join(", ")}` : ""}`,
    );
  if (names.length > 0 && names[0] !== "value")
    throw refuse(`say which column, as in plot(${JSON.stringify(names[0])}); the columns are ${names.join(", ")}`);
  const {
    kind = x.others > x.usable ? "bars" : !hasY ? "histogram" : x.dates > 0 ? "line" : "scatter",
    bins = BINS[kind],
  } = options;
  if (kind !== "bars" && x.usable === 0) throw refuse(`a ${kind} plot needs numbers or dates, and ${xTitle} has none`);
  if (kind !== "bars" && hasY === (kind === "histogram"))
    throw refuse(`a ${kind} plot ${hasY ? "takes no" : "needs a"} y`);

  const evenSteps = ({ min, max }: Reach, count: number): Steps => ({ min, size: (max - min) / count || 1, count });
  const xSteps = kind === "bars" ? undefined : kind === "histogram" ? roundSteps(x, bins) : evenSteps(x, bins);
  const ySteps = hasY ? evenSteps(y, kind === "scatter" ? Math.ceil(bins / 2) : 1) : undefined;
  const combine = hasY ? (options.combine ?? (kind === "bars" ? "sum" : "mean")) : "count";
  const binned = transformPlan(site, [pairs], binning(xSteps, ySteps));
  const [{ keys, leftOut, cells }] = gatherInTasks<{ keys: number; leftOut: number; cells: [unknown, Cell][] }>(
    context,
    binned,
    finishing(kind === "bars" ? bins : Infinity, combine),
  );
  if (keys === 0) throw refuse("no record has both an x and a y");

  const scale = ({ dates }: Reach, title: string, min: number, max: number): Scale => ({
    title,
    min,
    max,
    isDate: dates > 0,
  });
  function chartOf(): Chart {
    if (!xSteps) {
      const bars = cells.map(([key, cell]): [string, number] => [cellText(key).slice(0, 200), heightOf(cell, combine)]);
      return {
        kind: "bars",
        x: xTitle,
        y: hasY ? `${combine} of ${yTitle}` : "count",
        bars,
        others: keys - bars.length,
      };
    }
    if (kind === "histogram") {
      const counts = new Array<number>(xSteps.count).fill(0);
      for (const [step, [count]] of cells) counts[step as number] = count;
      return {
        kind,
        x: scale(x, xTitle, x.min, x.max),
        edges: edgesOf(xSteps),
        counts,
        isWhole: x.isWhole,
      };
    }
    const isLine = kind === "line";
    const points = cells
      .map(([, cell]): [number, number, number] => [
        cell[1] / cell[0],
        heightOf(cell, isLine ? combine : "mean"),
        cell[0],
      ])
      .sort(([a], [b]) => a - b);
    const heights = points.map(([, height]) => height);
    const isCombined = isLine && points.some(([, , count]) => count > 1);
    const yScale = isLine
      ? scale(y, isCombined ? `${combine} of ${yTitle}` : yTitle, Math.min(...heights), Math.max(...heights))
      : scale(y, yTitle, y.min, y.max);
    return { kind: isLine ? "line" : "scatter", x: scale(x, xTitle, x.min, x.max), y: yScale, points };
  }
  host.draw({
    kind: "plot",
    chart: chartOf(),
    leftOut,
    title: options.title,
    svg: options.svg,
    overwrite: options.overwrite,
  });
}
