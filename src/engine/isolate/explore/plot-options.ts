import { checkOptions, expect, refuse } from "../platform/arguments";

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

export type Options = PlotOptions<unknown>;

export function optionsOf(args: unknown[]): Options {
  if (args.some(Array.isArray) || args.filter((each) => typeof each !== "object" && each !== undefined).length > 2) {
    throw refuse('a plot has one column or two, as in plot("x", "y")');
  }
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
  for (const axis of [x, y]) {
    expect(/string|function|undefined/.test(typeof axis), "a column's name or a function", axis);
  }
  if (y !== undefined && x === undefined) throw refuse("there is a y, but no x");
  return options;
}
