// What `show`, `describe` and `plot` hand to the shell. How it looks, and how it is made to fit, is the shell's concern.

export interface TableDrawing {
  kind: "table";
  columns: { name: string; isNumeric: boolean }[];
  /** `null` is a missing value. */
  rows: (string | null)[][];
  hasMore: boolean;
  truncate: boolean;
}

/** Dates are in ISO's form, and long texts are cut. */
export type Shown = number | string | boolean;

export interface ColumnSummary {
  name: string;
  /** The commonest first. */
  types: string[];
  missing: number;
  distinct: number;
  min?: Shown;
  max?: Shown;
  mean?: Shown;
  quartiles?: Shown[];
  commonest: { value: Shown; count: number }[];
  /** For numbers and dates, the counts in equal steps from least to greatest. Otherwise the counts of the commonest values. */
  histogram: number[];
  /** Whether `distinct`, `commonest`, `quartiles` and `histogram` are estimates. The rest is always exact. */
  approximate: boolean;
}

export interface Summary {
  records: number;
  columns: ColumnSummary[];
}

export interface Scale {
  title: string;
  min: number;
  max: number;
  isDate: boolean;
}

export type Chart =
  | { kind: "bars"; x: string; y: string; bars: [label: string, value: number][]; others: number }
  | { kind: "histogram"; x: Scale; edges: number[]; counts: number[]; isWhole: boolean }
  | { kind: "line" | "scatter"; x: Scale; y: Scale; points: [x: number, y: number, count: number][] };

export interface PlotDrawing {
  kind: "plot";
  chart: Chart;
  title?: string;
  /** Records with no usable value. */
  leftOut: number;
  svg?: string;
  overwrite?: boolean;
}

export type Drawing = TableDrawing | ({ kind: "summary" } & Summary) | PlotDrawing;
