// Turns some rows of an array into a vector. Nested types are put together here from the cells of their children.
import { firstWhere } from "../../portable/bisection";
import { cellsOf } from "../../portable/tables/batch-rows";
import { isValid, type Numbers, type Vector } from "../../portable/tables/column-batch";
import { setField } from "../../portable/tables/data-types";
import { joinedTexts } from "../cell-vectors";
import type { StoredArray } from "./batch";
import { booleanVector, fixedVector, variableVector, viewVector } from "./flat-values";
import { Unreadable } from "./regions";
import type { Field, IntegerType } from "./schema";
import { bitsAt, numbersOf, offsetsOf, type Reading, type Slice, valuesAt } from "./slices";

/** About what a cell takes besides its content. */
const CELL = 8;

const ready = (values: unknown[]): Vector => ({ type: "values", values });

const eachRow = ({ count }: Slice, valueAt: (row: number) => unknown): Vector =>
  ready(Array.from({ length: count }, (_, row) => valueAt(row)));

/** A value that several rows have is copied, so that changing one row leaves the others alone. */
const own = (value: unknown): unknown => (typeof value === "object" && value ? structuredClone(value) : value);

export async function cellsAt(array: StoredArray, start: number, count: number, reading: Reading): Promise<unknown[]> {
  return cellsOf(await vectorAt(array, start, count, reading), count);
}

/** The cells of several stretches of an array, end to end. Stretches that follow one another are read together. */
async function gathered(
  array: StoredArray,
  stretches: [start: number, count: number][],
  reading: Reading,
): Promise<unknown[]> {
  const joined: typeof stretches = [];
  for (const [start, count] of stretches) {
    const last = joined.at(-1);
    if (count < 0) throw new Error("a list has a negative length");
    if (last && last[0] + last[1] === start) last[1] += count;
    else if (count > 0) joined.push([start, count]);
  }
  return (await Array.fromAsync(joined, ([start, count]) => cellsAt(array, start, count, reading))).flat();
}

/** `itemsAt` gives the items of all the slice's lists. */
async function lists(
  slice: Slice,
  offsetSize: number,
  itemsAt: (start: number, count: number) => Promise<unknown[]>,
): Promise<unknown[][]> {
  const offsets = await offsetsOf(slice, offsetSize);
  const [first] = offsets;
  const items = await itemsAt(first, offsets[slice.count] - first);
  return Array.from({ length: slice.count }, (_, row) => items.slice(offsets[row] - first, offsets[row + 1] - first));
}

async function mapVector(slice: Slice): Promise<Vector> {
  const [keys, values] = slice.array.children[0].children;
  const entries = await lists(slice, 4, async (start, count) => {
    const cells = await cellsAt(values, start, count, slice);
    return (await cellsAt(keys, start, count, slice)).map((key, at) => [key, cells[at]]);
  });
  return ready(entries.map((pairs) => new Map(pairs as [unknown, unknown][])));
}

async function listViewVector(slice: Slice, size: number): Promise<Vector> {
  const { buffers, children } = slice.array;
  const [starts, counts] = await Array.fromAsync(buffers, async (each) =>
    numbersOf(await valuesAt(each, slice, size), size),
  );
  const items = await gathered(
    children[0],
    Array.from(starts, (start, row) => [start, counts[row]]),
    slice,
  );
  let end = 0;
  return eachRow(slice, (row) => items.slice(end, (end += counts[row])));
}

export function checkNames(fields: Field[]): void {
  const names = new Set<string>();
  for (const { name } of fields) {
    if (names.has(name)) throw new Unreadable(`it has two fields named "${name}"`);
    names.add(name);
  }
}

async function structVector(slice: Slice): Promise<Vector> {
  const { array, start, count } = slice;
  const fields = array.field.children;
  checkNames(fields);
  const columns = await Array.fromAsync(array.children, (child) => cellsAt(child, start, count, slice));
  return eachRow(slice, (row) => {
    const record = {};
    for (let at = 0; at < fields.length; at++) setField(record, fields[at].name, columns[at][row]);
    return record;
  });
}

/** A sparse union's children have a place for every row, and a dense one's only for their own. */
async function unionVector(slice: Slice, isDense: boolean, codes: number[]): Promise<Vector> {
  const { array, start, count, validity } = slice;
  const stored = new Int8Array(await valuesAt(array.buffers[0], slice, 1));
  const offsets = isDense ? new Int32Array(await valuesAt(array.buffers[1], slice, 4)) : undefined;
  const rowsByChild = array.children.map((): number[] => []);
  for (const [row, code] of stored.entries()) {
    if (!isValid(validity, row)) continue;
    const rows = rowsByChild[codes.length > 0 ? codes.indexOf(code) : code];
    if (!rows) throw new Error(`a union has no member ${code}`);
    rows.push(row);
  }
  const values = new Array(count).fill(null);
  for (const [at, rows] of rowsByChild.entries()) {
    const cells = await gathered(
      array.children[at],
      offsets ? rows.map((row) => [offsets[row], 1]) : [[start, count]],
      slice,
    );
    for (const [index, row] of rows.entries()) values[row] = cells[offsets ? index : row];
  }
  return ready(values);
}

const runEnds = new WeakMap<StoredArray, Numbers>();

async function runEndsOf(slice: Slice): Promise<Numbers> {
  const [array] = slice.array.children;
  const known = runEnds.get(array);
  if (known) return known;
  const { size } = array.field.type as IntegerType;
  const ends = numbersOf(await valuesAt(array.buffers[0], { ...slice, start: 0, count: array.length }, size), size);
  if (!ends.every((end, at) => end > (ends[at - 1] ?? 0)) || (ends.at(-1) ?? 0) < slice.array.length) {
    throw new Error("its runs do not cover its rows");
  }
  runEnds.set(array, ends);
  return ends;
}

const runAt = (ends: Numbers, row: number): number => firstWhere(ends.length, (run) => ends[run] > row);

async function runsVector(slice: Slice): Promise<Vector> {
  const { array, start, count, allowance } = slice;
  const ends = await runEndsOf(slice);
  const first = runAt(ends, start);
  const runs = runAt(ends, start + count - 1) + 1 - first;
  const before = allowance.spent;
  const values = await cellsAt(array.children[1], first, runs, slice);
  allowance.spend(((allowance.spent - before) / runs) * (count - runs));
  let run = first;
  return eachRow(slice, (row) => own(values[(ends[run] > start + row ? run : ++run) - first]));
}

async function dictionaryVector(slice: Slice, id: number, { size, isSigned }: IntegerType): Promise<Vector> {
  const { array, validity, allowance } = slice;
  const { entries = [], weights = [] } = slice.dictionaries.get(id) ?? {};
  const indices = numbersOf(await valuesAt(array.buffers[0], slice, size), size, isSigned);
  const values: unknown[] = [];
  for (let row = 0; row < indices.length; row++) {
    const index = indices[row];
    if (!isValid(validity, row)) values.push("");
    else if (index >= 0 && index < entries.length) {
      allowance.spend(weights[index]);
      values.push(own(entries[index]));
    } else throw new Error(`it names entry ${index} of a dictionary that has ${entries.length}`);
  }
  return values.every((value) => typeof value === "string") ? joinedTexts(values) : ready(values);
}

async function vectorOf(slice: Slice): Promise<Vector> {
  const { array, start, count } = slice;
  const { type, dictionary } = array.field;
  const itemsAt = (first: number, length: number): Promise<unknown[]> =>
    cellsAt(array.children[0], first, length, slice);
  if (dictionary) return dictionaryVector(slice, dictionary.id, dictionary.indices);
  if ("size" in type) return fixedVector(slice, type);
  switch (type.kind) {
    case "null":
    case "unknown":
      return { type: "constant", value: null };
    case "boolean":
      return booleanVector(slice);
    case "string":
    case "binary":
      return variableVector(slice, type.offsetSize, type.kind === "string");
    case "string-view":
    case "binary-view":
      return viewVector(slice, type.kind === "string-view");
    case "list":
      return ready(await lists(slice, type.offsetSize, itemsAt));
    case "list-view":
      return listViewVector(slice, type.offsetSize);
    case "fixed-list": {
      const items = await itemsAt(start * type.length, count * type.length);
      return eachRow(slice, (row) => items.slice(row * type.length, (row + 1) * type.length));
    }
    case "map":
      return mapVector(slice);
    case "struct":
      return structVector(slice);
    case "union":
      return unionVector(slice, type.isDense, type.codes);
    case "runs":
      return runsVector(slice);
  }
}

export async function vectorAt(array: StoredArray, start: number, count: number, reading: Reading): Promise<Vector> {
  if (count === 0) return ready([]);
  if (!(start >= 0 && start + count <= array.length)) throw new Error("it points past the end of its items");
  reading.allowance.spend(count * CELL);
  const validity = array.validity && (await bitsAt(array.validity, start, count));
  return { ...(await vectorOf({ ...reading, array, start, count, validity })), validity };
}
