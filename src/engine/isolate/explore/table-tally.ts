// The tallies of a table's columns, and the summary that follows from them.
import type { ColumnSummary, Shown, Summary } from "../../protocol/drawings";
import { estimate } from "../keys/sketch";
import { portable } from "../values/kernels";
import { ColumnTally, DATE, NUMBER, STRING, TYPES } from "./column-tally";
import type { Occurrence } from "./extent";
import type { NestedTypes } from "./nested-types";
import { asRow, dateText } from "../operators/rows";

/** How many distinct values of a column are counted exactly. Columns after the first `ROOMY` have less. */
const ROOM = 16_384;
const ROOMY = 32;
const MOST_COLUMNS = 2000;
const BINS = 12;
const COMMONEST = 3;

export class TableTally {
  records = 0;
  readonly columns = new Map<string, ColumnTally>();
  /** The columns of the latest row, which the next is likely to have too. */
  names: string[] = [];
  tallies: ColumnTally[] = [];
  readonly print = new Int32Array(2);
  readonly partition: number;
  readonly share: number;
  /** Present if the fields inside objects are to be tallied too. */
  readonly nested: NestedTypes | undefined;

  constructor(partition: number, nested?: NestedTypes, share = 1) {
    this.share = share;
    this.nested = nested;
    this.partition = partition;
  }

  columnNamed(name: string): ColumnTally {
    const { columns } = this;
    const shown = columns.has(name) || columns.size < MOST_COLUMNS ? name : "(all further columns)";
    if (!columns.has(shown)) {
      columns.set(shown, new ColumnTally(shown, columns.size < ROOMY ? ROOM : ROOM / 32, this.partition, this.share));
    }
    return columns.get(shown) as ColumnTally;
  }

  /** Leaves the row's fingerprint in `print`. */
  add(record: unknown): void {
    const row = asRow(record);
    let at = 0;
    this.print[0] = this.print[1] = 0;
    for (const name in row) {
      if (this.names[at] !== name) {
        this.names[at] = name;
        this.tallies[at] = this.columnNamed(name);
      }
      const column = this.tallies[at++];
      const value = row[name];
      if (value !== null && value !== undefined) column.add(value, this.records, this.print, 0);
      if (typeof value === "object") this.nested?.add(name, value, [this.partition, this.records]);
    }
    this.records++;
  }

  merge(other: TableTally): void {
    this.records += other.records;
    if (other.nested) this.nested?.merge(other.nested);
    for (const [name, column] of other.columns) this.columnNamed(name).merge(column);
  }
}

portable({ TableTally });

type Weighted = [value: unknown, count: number];

function shown(value: unknown): Shown {
  if (value instanceof Date) return dateText(value.getTime());
  if (typeof value === "string") return value.length > 200 ? `${value.slice(0, 200)}…` : value;
  return typeof value === "boolean" || Number.isFinite(value) ? (value as Shown) : String(value);
}

function weightsOf({ counts, sample, stride }: ColumnTally): Weighted[] {
  if (counts) return counts.values.map((value, at) => [value, counts.counts[at]]);
  const groups = Map.groupBy(sample, (value) => (value instanceof Date ? `\0${value.getTime()}` : value));
  return [...groups.values()].map((group) => [group[0], group.length * stride]);
}

/** Interpolates between the two nearest values, as most software does. */
function quantile(sorted: [number, number][], total: number, share: number): number {
  const rank = (total - 1) * share;
  const valueAt = (wanted: number): number =>
    (sorted.find(([, count]) => (wanted -= count) < 0) as [number, number])[0];
  const low = valueAt(Math.floor(rank));
  return rank % 1 === 0 ? low : low + (valueAt(Math.ceil(rank)) - low) * (rank % 1);
}

function distributionOf(weights: Weighted[], type: number, withTexts: boolean): Partial<ColumnSummary> {
  const isOfType = (value: unknown): boolean =>
    type === DATE
      ? value instanceof Date
      : /number|bigint/.test(typeof value) || (withTexts && typeof value === "string");
  const sorted = weights
    .flatMap(([value, count]): [number, number][] =>
      isOfType(value) && Number.isFinite(Number(value)) ? [[Number(value), count]] : [],
    )
    .sort(([a], [b]) => a - b);
  if (sorted.length === 0) return {};
  const total = sorted.reduce((sum, [, count]) => sum + count, 0);
  const min = sorted[0][0];
  const max = sorted[sorted.length - 1][0];
  // Whole numbers that are close together get a step each, so that no step is empty by accident.
  const bins = max - min < BINS && sorted.every(([value]) => Number.isInteger(value)) ? max - min + 1 : BINS;
  const histogram = new Array<number>(bins).fill(0);
  for (const [value, count] of sorted) {
    histogram[Math.min(bins - 1, Math.floor(((value - min) / (max - min || 1)) * bins))] += count;
  }
  const quartiles = [0.25, 0.5, 0.75].map((share) => quantile(sorted, total, share));
  return { histogram, quartiles: type === DATE ? quartiles.map(dateText) : quartiles };
}

/** The types that a column has, commonest first. */
export const typesOf = (extents: Occurrence[]): number[] =>
  [...TYPES.keys()].filter((type) => extents[type].count > 0).sort((a, b) => extents[b].count - extents[a].count);

function summarizeColumn(name: string, column: ColumnTally, records: number): ColumnSummary {
  const extents = column.summarized;
  const types = typesOf(extents);
  const [main = STRING] = types;
  const { count, sum, min, max } = extents[main];
  const present = extents.reduce((all, extent) => all + extent.count, 0);
  const weights = weightsOf(column);
  // A value that a sample holds only a few times may be as rare as any.
  const common = weights
    .sort(([, a], [, b]) => b - a)
    .filter(([, times]) => times >= (column.counts ? 1 : 5 * column.stride));
  const show = (value: unknown): Shown => shown(main === DATE ? new Date(value as number) : value);
  return {
    name,
    types: types.map((type) => TYPES[type]),
    missing: Math.max(0, records - present),
    distinct: column.sketch ? Math.min(present, estimate(column.sketch)) : weights.length,
    ...(min !== undefined && { min: show(min), max: show(max) }),
    commonest: common
      .slice(0, COMMONEST)
      .filter(([, times]) => times > 1)
      .map(([value, times]) => ({ value: shown(value), count: times })),
    histogram: common.slice(0, BINS).map(([, times]) => times),
    ...((main === NUMBER || main === DATE) && {
      mean: show(sum / count),
      ...distributionOf(weights, main, column.hasOnlyDecimalTexts),
    }),
    approximate: !column.counts,
  };
}

export function summarize({ records, columns }: TableTally): Summary {
  return { records, columns: [...columns].map(([name, column]) => summarizeColumn(name, column, records)) };
}
