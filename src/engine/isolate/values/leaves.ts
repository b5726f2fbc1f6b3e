// Finds the layout for a column of primitives or `Date`s.
import { Layout } from "./columns";

export interface Leaf {
  layout: Exclude<Layout, Layout.Tuples | Layout.Lists | Layout.Objects | Layout.Nullable | Layout.Optional>;
  values: ArrayLike<unknown>;
  hasNulls: boolean;
}

/** What a value is. Each is a bit, so that one number tells all that a column holds. */
const INTEGER = 1;
const FLOAT = 2;
const STRING = 4;
const BOOLEAN = 8;
const NULL = 16;
const OBJECT = 32;
const BIGINT = 64;
const OTHER = 128;

const LAYOUTS: Partial<Record<number, Leaf["layout"]>> = {
  [INTEGER]: Layout.Integers,
  [FLOAT]: Layout.Floats,
  [INTEGER | FLOAT]: Layout.Floats,
  [STRING]: Layout.Strings,
  [BOOLEAN]: Layout.Booleans,
  [OBJECT]: Layout.Dates,
};

export function sortOf(value: unknown): number {
  if (typeof value === "string") return STRING;
  if (typeof value === "number") return Object.is(value, value | 0) ? INTEGER : FLOAT;
  if (typeof value === "boolean") return BOOLEAN;
  if (value === null) return NULL;
  if (typeof value === "bigint") return BIGINT;
  return typeof value === "object" || typeof value === "function" ? OBJECT : OTHER;
}

export const arePrimitives = (sorts: number): boolean => (sorts & OBJECT) === 0;

function sortsAmong(values: ArrayLike<unknown>): number {
  let sorts = 0;
  for (let index = 0; index < values.length; index++) sorts |= sortOf(values[index]);
  return sorts;
}

/** Whether each of the objects is a `Date` with nothing to it but its time. */
function areBareDates(values: ArrayLike<unknown>): boolean {
  for (let index = 0; index < values.length; index++) {
    const value = values[index] as object;
    if (sortOf(value) !== OBJECT) continue;
    if (Object.getPrototypeOf(value) !== Date.prototype || Reflect.ownKeys(value).length > 0) return false;
  }
  return true;
}

/** Readers give a 64-bit integer as a `number` where that is exact, so one column may have both. */
function areLongs(values: ArrayLike<unknown>): boolean {
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (typeof value === "bigint") {
      if (BigInt.asIntN(64, value) !== value) return false;
    } else if (value !== null && (!Number.isSafeInteger(value) || Object.is(value, -0))) return false;
  }
  return true;
}

function layoutOf(values: ArrayLike<unknown>, sorts: number): Leaf["layout"] {
  if (values.length === 0) return Layout.Integers;
  return LAYOUTS[sorts & ~NULL] ?? (sorts & BIGINT && areLongs(values) ? Layout.Longs : Layout.Values);
}

/** `sorts` has the bit of each value's `sortOf`. */
export function leafOf(values: ArrayLike<unknown>, sorts = sortsAmong(values)): Leaf | undefined {
  if (!arePrimitives(sorts) && !areBareDates(values)) return undefined;
  const layout = layoutOf(values, sorts);
  return { layout, values, hasNulls: layout !== Layout.Values && (sorts & NULL) !== 0 };
}
