// What tasks do for a plot.
import { combineInputs } from "../operators/combine";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { asRow } from "../operators/rows";

export const DAY = 864e5;

type Picker = string | ((record: unknown) => unknown) | undefined;

/** The number of records, and the sums of their `x` and `y`. */
export type Cell = [count: number, x: number, y: number];

export interface Reach {
  numbers: number;
  dates: number;
  others: number;
  min: number;
  max: number;
  /** Whole numbers, or whole days. */
  isWhole: boolean;
}

const isNumeric = (value: unknown): boolean =>
  typeof value === "number" || typeof value === "bigint" || value instanceof Date;
const isFiniteValue = (value: unknown): boolean => isNumeric(value) && Number.isFinite(Number(value));
export const noReach = (): Reach => ({ numbers: 0, dates: 0, others: 0, min: Infinity, max: -Infinity, isWhole: true });

/** Makes a pair of `x` and `y` of each record. */
export const picking = kernel("plot.picking", (x: Picker, y: Picker): Transform => ([input]) => {
  const pick = (axis: Picker, record: unknown): unknown =>
    typeof axis === "function" ? axis(record) : axis && asRow(record)[axis];
  const ofItself = (record: unknown): unknown[] =>
    Array.isArray(record) && record.length === 2 ? record : [record, undefined];
  return input.withStep({
    kind: "map",
    fn: x === undefined ? ofItself : (record: unknown) => [pick(x, record), pick(y, record)],
  });
});

export const reaching = kernel("plot.reaching", (): Transform => ([input]) => {
  const reaches = [noReach(), noReach()];
  input.forEach((pair: unknown[]) => {
    for (let axis = 0; axis < 2; axis++) {
      const value = pair[axis];
      const reach = reaches[axis];
      if (!isNumeric(value) && value !== null && value !== undefined) reach.others++;
      if (!isFiniteValue(value)) continue;
      const number = Number(value);
      reach[value instanceof Date ? "dates" : "numbers"]++;
      reach.min = Math.min(reach.min, number);
      reach.max = Math.max(reach.max, number);
      reach.isWhole &&= Number.isInteger(value instanceof Date ? number / DAY : number);
    }
  });
  return Records.of([reaches]);
});

export function joined(a: Reach, b: Reach): Reach {
  const numbers = a.numbers + b.numbers;
  const dates = a.dates + b.dates;
  const others = a.others + b.others;
  return {
    numbers,
    dates,
    others,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
    isWhole: a.isWhole && b.isWhole,
  };
}

function addCell(sum: Cell, cell: Cell): Cell {
  for (let part = 0; part < sum.length; part++) sum[part] += cell[part];
  return sum;
}

const sumCells = (inputs: Records[]): Records =>
  combineInputs(inputs, { create: (cell) => cell, merge: (sum, cell) => addCell(sum as Cell, cell as Cell) });

/** From `min`, that many steps of `size`: in months since the year 0 where they follow the calendar. */
export type Steps = { min: number; size: number; count: number; inMonths?: boolean };

export const monthOf = (time: number): number => new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth();

/** Without steps for `x`, each value is its own key. Records that are left out have the key `undefined`. */
export const binning = kernel("plot.binning", (x: Steps | undefined, y: Steps | undefined): Transform => ([input]) => {
  // The small margin keeps a value such as 0.3 from falling just short of the step that starts there.
  const stepOf = (value: unknown, { min, size, count, inMonths }: Steps): number =>
    Math.min(count - 1, Math.floor(((inMonths ? monthOf(Number(value)) : Number(value)) - min) / size + 1e-9));
  const cellOf = ([first, second]: unknown[]): [unknown, Cell] => {
    const isUsable =
      (x ? isFiniteValue(first) : first !== null && first !== undefined) && (!y || isFiniteValue(second));
    if (!isUsable) return [undefined, [1, 0, 0]];
    const key = x ? stepOf(first, x) + (y ? stepOf(second, y) * x.count : 0) : first;
    return [key, [1, x ? Number(first) : 0, y ? Number(second) : 0]];
  };
  return sumCells([input.withStep({ kind: "map", fn: cellOf })]);
});

export type Combine = "count" | "sum" | "mean";

export const heightOf = ([count, , sum]: Cell, combine: Combine): number =>
  combine === "count" ? count : combine === "sum" ? sum : sum / count;

/** Gives how many keys there are, how many records were left out, and the cells: the tallest `most`, or all. */
export const finishing = kernel("plot.finishing", (most: number, combine: Combine): Transform => (inputs) => {
  const cells: [unknown, Cell][] = [];
  const trim = (): unknown =>
    cells.sort(([, a], [, b]) => Math.abs(heightOf(b, combine)) - Math.abs(heightOf(a, combine))).splice(most);
  let keys = 0;
  let leftOut = 0;
  sumCells(inputs).forEach((entry: [unknown, Cell]) => {
    if (entry[0] === undefined) return void (leftOut = entry[1][0]);
    keys++;
    if (cells.push(entry) > 2 * most) trim();
  });
  trim();
  return Records.of([{ keys, leftOut, cells }]);
});

export const peeking = kernel(
  "plot.peeking",
  (): Transform =>
    ([input]) =>
      Records.of(input.toArray(1).map((record) => Object.keys(asRow(record)))),
);
