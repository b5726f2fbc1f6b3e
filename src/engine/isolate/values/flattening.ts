// Takes records of one simple shape apart into columns, and finds the layout for each.
import { isBareArray, Layout } from "./columns";
import { namedKeysOf } from "./encoder";
import { arePrimitives, type Leaf, leafOf } from "./leaves";
import { splitObjects } from "./object-fields";
import { splitTuples } from "./tuple-fields";

export type Flat =
  | Leaf
  | { layout: Layout.Tuples | Layout.Objects; names: string[]; fields: Flat[] }
  | { layout: Layout.Optional; presence: Uint8Array; cells: Flat }
  | { layout: Layout.Lists; values: ArrayLike<unknown>; items: Flat };

/** These limits also keep cyclic values out: those are written value by value. */
const DEEPEST = 4;
const WIDEST_TUPLE = 16;
const MOST_ITEMS = 2 ** 22;

/** Code that reads arrays of every kind makes V8 box the numbers in them, so primitives are not looked at again. */
const flattenField = (cells: unknown[], sorts: number | undefined, depth: number): Flat | undefined =>
  sorts !== undefined && arePrimitives(sorts) ? leafOf(cells, sorts) : flatten(cells, depth + 1);

function flattenTuples([places, sorts]: [unknown[][], number[]], depth: number): Flat | undefined {
  const fields: Flat[] = [];
  for (const [at, cells] of places.entries()) {
    const field = flattenField(cells, sorts[at], depth);
    if (!field) return undefined;
    fields.push(field);
  }
  return { layout: Layout.Tuples, names: [], fields };
}

function flattenArrays(values: ArrayLike<unknown>, width: number, depth: number): Flat | undefined {
  const last = values[values.length - 1];
  const split = width <= WIDEST_TUPLE && Array.isArray(last) && last.length === width && splitTuples(values);
  if (split) return flattenTuples(split, depth);
  let total = 0;
  for (let index = 0; index < values.length; index++) {
    const array = values[index];
    if (!isBareArray(array)) return undefined;
    total += array.length;
  }
  if (total > MOST_ITEMS) return undefined;
  const all = new Array<unknown>(total);
  for (let index = 0, at = 0; index < values.length; index++) {
    for (const item of values[index] as unknown[]) all[at++] = item;
  }
  const items = flatten(all, depth + 1);
  return items && { layout: Layout.Lists, values, items };
}

function flattenObjects(values: ArrayLike<unknown>, depth: number): Flat | undefined {
  const split = splitObjects(values);
  if (!split) return undefined;
  const fields: Flat[] = [];
  for (const { values: cells, sorts, presence } of split) {
    const field = flattenField(cells, sorts, depth);
    if (!field) return undefined;
    fields.push(presence ? { layout: Layout.Optional, presence, cells: field } : field);
  }
  return { layout: Layout.Objects, names: split.map(({ name }) => name), fields };
}

/** Gives nothing where the values have to be written one by one. */
export function flatten(values: ArrayLike<unknown>, depth = 0): Flat | undefined {
  const first = values[0];
  if (typeof first !== "object" || first === null || first instanceof Date) return leafOf(values);
  if (depth >= DEEPEST || (Array.isArray(first) && namedKeysOf(first).length > 0)) return undefined;
  return Array.isArray(first) ? flattenArrays(values, first.length, depth) : flattenObjects(values, depth);
}
