// Values as people read them, in the style of Node's console.
import { library } from "./scripts";

interface InspectLibrary {
  inspect(value: unknown, options: object): string;
  formatWithOptions(options: object, ...values: unknown[]): string;
}

/** A method under this key says how its object is shown. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

export function inspect(value: unknown, options: object = {}): string {
  if (typeof value === "number" && value !== 0) return String(value);
  return library<InspectLibrary>("inspect").inspect(value, { depth: 6, ...options });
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
