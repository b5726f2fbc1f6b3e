// Cuts the range of an axis into steps.
import { DAY, monthOf, type Reach, type Steps } from "./plot-tasks";

const ROUND_TIMES = [1, 2, 5, 10, 15, 30]
  .flatMap((count) => [count * 1e3, count * 6e4])
  .concat([1, 2, 3, 6, 12, 24, 48, 168].map((hours) => hours * 36e5))
  .sort((a, b) => a - b);

/** 1, 2 or 5 times a power of ten. */
function roundNumber(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => rough <= power * factor * 1.2) ?? 10);
}

function fitting(rough: number, sizes: number[], unit: number): number | undefined {
  return sizes.find((size) => rough <= size * unit * 1.2);
}

function roundSize(rough: number, { isWhole, dates }: Reach, inMonths: boolean): number {
  if (inMonths) return fitting(rough, [1, 2, 3, 6, 12], 30.44 * DAY) ?? 12 * roundNumber(rough / (365.25 * DAY));
  const least = dates > 0 ? (isWhole ? DAY : 1) : Number(isWhole);
  return Math.max(least, dates > 0 && rough > 500 ? (fitting(rough, ROUND_TIMES, 1) ?? 14 * DAY) : roundNumber(rough));
}

export function evenSteps({ min, max }: Reach, count: number): Steps {
  return { min, size: (max - min) / count || 1, count };
}

export function roundSteps(reach: Reach, wanted: number): Steps {
  const { min, max, dates } = reach;
  const rough = (max - min) / wanted || (dates > 0 ? DAY : 1);
  const inMonths = dates > 0 && rough > 14 * DAY;
  const size = roundSize(rough, reach, inMonths);
  const [low, high] = inMonths ? [monthOf(min), monthOf(max)] : [min, max];
  const start = Math.floor(low / size + 1e-9) * size;
  return { min: start, size, count: Math.floor((high - start) / size + 1e-9) + 1, inMonths };
}

export function edgesOf({ min, size, count, inMonths }: Steps): number[] {
  const edges = Array.from({ length: count + 1 }, (_, index) => Math.round(min / size + index) * size);
  return inMonths ? edges.map((month) => new Date(0).setUTCFullYear(Math.floor(month / 12), month % 12)) : edges;
}
