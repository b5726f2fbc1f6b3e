// A plot's aggregates. One job finds what the values are and how far they reach, and another gathers them in a grid
// or by key, so that only a few thousand numbers come to the driver.
import type { Chart, Scale } from "../../protocol/drawings";
import { refuse } from "../platform/arguments";
import { runPlan } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import { transformPlan } from "../driver/plan";
import { host } from "../platform/bridge";
import { CallSite } from "../platform/stack";
import { gatherInTasks } from "./gathering";
import { type Options, optionsOf } from "./plot-options";
import { edgesOf, evenSteps, roundSteps } from "./plot-steps";
import { binning, finishing, heightOf, joined, noReach, peeking, picking, reaching } from "./plot-tasks";
import type { Cell, Combine, Reach, Steps } from "./plot-tasks";
import { cellText } from "../operators/rows";

const BINS = { histogram: 20, bars: 20, line: 150, scatter: 300 };

interface Axis extends Reach {
  title: string;
  usable: number;
}

/** What is to be drawn, once the values have been seen. */
interface Design {
  kind: Chart["kind"];
  x: Axis;
  y?: Axis;
  bins: number;
  xSteps?: Steps;
  ySteps?: Steps;
  combine: Combine;
}

interface Gathered {
  keys: number;
  leftOut: number;
  cells: [key: unknown, Cell][];
}

/** `parts` has each partition's two reaches. There is no `y` if it was neither asked for nor found. */
function axesOf(options: Options, parts: Reach[][]): [x: Axis, y?: Axis] {
  const axis = (index: number, given: unknown, unnamed: string): Axis => {
    const reach = parts.map((part) => part[index]).reduce(joined, noReach());
    return { ...reach, usable: reach.numbers + reach.dates, title: typeof given === "string" ? given : unnamed };
  };
  const y = axis(1, options.y, options.x === undefined ? "value" : "y");
  const hasY = options.y !== undefined || y.usable + y.others > 0;
  return hasY ? [axis(0, options.x, options.x === undefined ? "key" : "x"), y] : [axis(0, options.x, "x")];
}

/** Finding the `columns` takes a job, so that is done only where they may help. */
function checkAxes(options: Options, x: Axis, y: Axis | undefined, columns: () => string[]): void {
  const lacking = (axis: Axis, what: string): Error => {
    const names = columns();
    const isUnknown = [options.x, options.y].includes(axis.title) && names.length > 0 && !names.includes(axis.title);
    const fault = isUnknown ? `there is no column ${axis.title}` : `${axis.title} has no ${what} to plot`;
    return refuse(names.length > 0 ? `${fault}; the columns are ${names.join(", ")}` : fault);
  };
  if (x.usable + x.others === 0) throw lacking(x, "values");
  if (y?.usable === 0) throw lacking(y, "numbers");
  const names = options.x === undefined && !y && x.others > 0 ? columns() : [];
  if (names.length > 0 && names[0] !== "value") {
    throw refuse(`say which column, as in plot(${JSON.stringify(names[0])}); the columns are ${names.join(", ")}`);
  }
}

function usualKind(x: Axis, y?: Axis): Chart["kind"] {
  if (x.others > x.usable) return "bars";
  if (!y) return "histogram";
  return x.dates > 0 ? "line" : "scatter";
}

function designOf(options: Options, x: Axis, y?: Axis): Design {
  const { kind = usualKind(x, y), bins = BINS[kind] } = options;
  const combine = y ? (options.combine ?? (kind === "bars" ? "sum" : "mean")) : "count";
  const ySteps = y && evenSteps(y, kind === "scatter" ? Math.ceil(bins / 2) : 1);
  if (kind === "bars" && y?.dates) throw refuse(`bars need numbers, and ${y.title} has dates`);
  if (kind === "bars") return { kind, x, y, bins, ySteps, combine };
  if (x.usable === 0) throw refuse(`a ${kind} plot needs numbers or dates, and ${x.title} has none`);
  if (!!y === (kind === "histogram")) throw refuse(`a ${kind} plot ${y ? "takes no" : "needs a"} y`);
  return { kind, x, y, bins, xSteps: y ? evenSteps(x, bins) : roundSteps(x, bins), ySteps, combine };
}

const scaleOf = ({ title, min, max, dates }: Axis): Scale => ({ title, min, max, isDate: dates > 0 });

function chartOf({ kind, x, y, xSteps, combine }: Design, { keys, cells }: Gathered): Chart {
  if (!xSteps) {
    const bars = cells.map(([key, cell]): [string, number] => [cellText(key).slice(0, 200), heightOf(cell, combine)]);
    return { kind: "bars", x: x.title, y: y ? `${combine} of ${y.title}` : "count", bars, others: keys - bars.length };
  }
  if (!y) {
    const counts = new Array<number>(xSteps.count).fill(0);
    for (const [step, [count]] of cells) counts[step as number] = count;
    return { kind: "histogram", x: scaleOf(x), edges: edgesOf(xSteps), counts, isWhole: x.isWhole };
  }
  const how = kind === "line" ? combine : "mean";
  const points = cells
    .map(([, cell]): [number, number, number] => [cell[1] / cell[0], heightOf(cell, how), cell[0]])
    .sort(([a], [b]) => a - b);
  if (kind !== "line") return { kind: "scatter", x: scaleOf(x), y: scaleOf(y), points };
  const heights = points.map(([, height]) => height);
  const title = points.some(([, , count]) => count > 1) ? `${combine} of ${y.title}` : y.title;
  const yScale = scaleOf({ ...y, title, min: Math.min(...heights), max: Math.max(...heights) });
  return { kind, x: scaleOf(x), y: yScale, points };
}

export function plot(rdd: Lineage, args: unknown[]): void {
  const options = optionsOf(args);
  const { context } = rdd;
  const site = new CallSite();
  const records = rdd.freshPlan();
  const pairs = transformPlan(site, [records], picking(options.x, options.y));
  const [x, y] = axesOf(options, runPlan<Reach[]>({ context, plan: pairs, transform: reaching(), site }).flat());
  const columns = (): string[] =>
    runPlan<string[]>({ context, plan: records, transform: peeking(), site }).flat()[0] ?? [];
  checkAxes(options, x, y, columns);

  const design = designOf(options, x, y);
  const binned = transformPlan(site, [pairs], binning(design.xSteps, design.ySteps));
  const most = design.kind === "bars" ? design.bins : Infinity;
  const [gathered] = gatherInTasks<Gathered>(context, binned, finishing(most, design.combine));
  if (gathered.keys === 0) throw refuse("no record has both an x and a y");
  const { title, svg, overwrite } = options;
  host.draw({ kind: "plot", chart: chartOf(design, gathered), leftOut: gathered.leftOut, title, svg, overwrite });
}
