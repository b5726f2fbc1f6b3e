// Values as people read them, in the style of Node's console.
import { library } from "./scripts";

interface InspectLibrary {
  inspect(value: unknown, options: object): string;
  formatWithOptions(options: object, ...values: unknown[]): string;
}

/** A method under this key says how its object is shown. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

const MOST_ITEMS = 100;

/** The library lists every index of an array, even to show a few, so a long one gives way to a copy of its start. */
function withShortArrays(value: unknown, depth: number): unknown {
  if (!Array.isArray(value) || value.constructor !== Array || depth === 0) return value;
  const start = value.slice(0, MOST_ITEMS + 1).map((item) => withShortArrays(item, depth - 1));
  const isSame = value.length < 10_000 && start.every((item, index) => Object.is(item, value[index]));
  return isSame ? value : Object.assign(start, { length: value.length });
}

export function inspect(
  value: unknown,
  options: { maxArrayLength?: number | null; [option: string]: unknown } = {},
): string {
  if (typeof value === "number" && value !== 0) return String(value);
  const { maxArrayLength = MOST_ITEMS } = options;
  const shown = maxArrayLength !== null && maxArrayLength <= MOST_ITEMS ? withShortArrays(value, 3) : value;
  return library<InspectLibrary>("inspect").inspect(shown, { depth: 6, ...options });
}

export function format(...values: unknown[]): string {
  if (values.length === 1 && typeof values[0] === "string") return values[0];
  if (values.length === 1) return inspect(values[0]);
  return library<InspectLibrary>("inspect").formatWithOptions({ depth: 6 }, ...values);
}

/** A value in one short line, for a message. */
export function preview(value: unknown): string {
  const options = { depth: 2, maxArrayLength: 10, maxStringLength: 120, breakLength: Infinity, compact: true };
  const text = inspect(value, options);
  return text.length > 300 ? `${text.slice(0, 300)}...` : text;
}
