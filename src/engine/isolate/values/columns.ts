// Records of one simple shape are stored column by column, which is several times faster than value by value.
import type { Decoder } from "./decoder";
import { type Encoder, namedKeysOf } from "./encoder";
import { hasMethods } from "./marks";
import type { WireReader, WireWriter } from "./wire";

/** These numbers are stored in checkpoints: add to them, but never change one. */
export enum Layout {
  Values = 0,
  Integers = 1,
  Floats = 2,
  Strings = 3,
  Tuples = 4,
  Lists = 5,
  Objects = 6,
}

type Flat =
  | { layout: Layout.Values | Layout.Integers | Layout.Floats | Layout.Strings; values: ArrayLike<unknown> }
  | { layout: Layout.Tuples | Layout.Objects; names: string[]; fields: Flat[] }
  | { layout: Layout.Lists; values: ArrayLike<unknown>; items: Flat };

/** A column as it lies in a batch. Its values are made only if they are asked for. */
export type Column =
  | { layout: Layout.Values | Layout.Integers | Layout.Floats; values: ArrayLike<unknown> }
  | { layout: Layout.Strings; lengths: Uint8Array | Int32Array; text: string }
  | { layout: Layout.Tuples | Layout.Objects; count: number; names: string[]; fields: Column[] }
  | { layout: Layout.Lists; lengths: Uint8Array | Int32Array; items: Column };

/** These limits also keep cyclic values out: those are written value by value. */
const DEEPEST = 4;
const WIDEST_TUPLE = 16;
const WIDEST_OBJECT = 128;
const MOST_ITEMS = 2 ** 22;

/** An array with nothing to it but its elements, unlike a subclass's or the result of a match. */
export function isBareArray(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.constructor === Array && !("index" in value);
}

export function fieldOf(records: ArrayLike<unknown>, key: string | number): unknown[] {
  const field = new Array<unknown>(records.length);
  for (let index = 0; index < records.length; index++) field[index] = (records[index] as never)[key];
  return field;
}

function flattenPrimitives(values: ArrayLike<unknown>): Flat | undefined {
  let integers = 0;
  let numbers = 0;
  let strings = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (typeof value === "string") strings++;
    else if (typeof value === "number") {
      numbers++;
      if (Object.is(value, value | 0)) integers++;
    } else if (typeof value === "function" || (typeof value === "object" && value !== null)) return undefined;
  }
  const all = values.length;
  if (numbers === all) return { layout: integers === all ? Layout.Integers : Layout.Floats, values };
  return { layout: strings === all ? Layout.Strings : Layout.Values, values };
}

function flattenFields(values: ArrayLike<unknown>, keys: (string | number)[], depth: number): Flat[] | undefined {
  const fields: Flat[] = [];
  for (const key of keys) {
    const field = flatten(fieldOf(values, key), depth + 1);
    if (!field) return undefined;
    fields.push(field);
  }
  return fields;
}

function flattenArrays(values: ArrayLike<unknown>, width: number, depth: number): Flat | undefined {
  let total = 0;
  let even = width <= WIDEST_TUPLE;
  for (let index = 0; index < values.length; index++) {
    const array = values[index];
    if (!isBareArray(array)) return undefined;
    total += array.length;
    if (array.length !== width) even = false;
  }
  if (even) {
    const fields = flattenFields(values, [...Array(width).keys()], depth);
    return fields && { layout: Layout.Tuples, names: [], fields };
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
  // A reader compiles a constructor for each set of names, which a handful of records would not repay.
  if (values.length < 8) return undefined;
  const names = Object.keys(values[0] as object);
  if (names.length > WIDEST_OBJECT || names.includes("__proto__")) return undefined;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (typeof value !== "object" || !value || Object.getPrototypeOf(value) !== Object.prototype) return undefined;
    let count = 0;
    for (const name in value) if (name !== names[count++]) return undefined;
    if (count !== names.length || hasMethods(value)) return undefined;
  }
  const fields = flattenFields(values, names, depth);
  return fields && { layout: Layout.Objects, names, fields };
}

function flatten(values: ArrayLike<unknown>, depth: number): Flat | undefined {
  const first = values[0];
  if (typeof first !== "object" || first === null) return flattenPrimitives(values);
  if (depth >= DEEPEST || (Array.isArray(first) && namedKeysOf(first).length > 0)) return undefined;
  return Array.isArray(first) ? flattenArrays(values, first.length, depth) : flattenObjects(values, depth);
}

function writeLengths(wire: WireWriter, values: ArrayLike<unknown>): void {
  const sized = values as ArrayLike<{ length: number }>;
  let bits = 0;
  for (let index = 0; index < sized.length; index++) bits |= sized[index].length;
  wire.byte(bits < 256 ? 1 : 4);
  const lengths = bits < 256 ? wire.numbers(Uint8Array, sized.length) : wire.numbers(Int32Array, sized.length);
  for (let index = 0; index < sized.length; index++) lengths[index] = sized[index].length;
}

function readLengths(wire: WireReader, count: number): Uint8Array | Int32Array {
  return wire.byte() === 1 ? wire.numbers(Uint8Array, count) : wire.numbers(Int32Array, count);
}

function writeFlat(wire: WireWriter, encoder: Encoder, flat: Flat): void {
  wire.byte(flat.layout);
  switch (flat.layout) {
    case Layout.Integers:
      return wire.numbers(Int32Array, flat.values.length).set(flat.values as number[]);
    case Layout.Floats:
      return wire.numbers(Float64Array, flat.values.length).set(flat.values as number[]);
    case Layout.Strings:
      writeLengths(wire, flat.values);
      return wire.string((flat.values as string[]).join(""));
    case Layout.Lists:
      writeLengths(wire, flat.values);
      return writeFlat(wire, encoder, flat.items);
    case Layout.Values:
      for (let index = 0; index < flat.values.length; index++) {
        encoder.record = index;
        encoder.value(flat.values[index]);
      }
      return;
    default:
      wire.size(flat.fields.length);
      for (const name of flat.names) wire.string(name);
      for (const field of flat.fields) writeFlat(wire, encoder, field);
  }
}

export function writeColumn(wire: WireWriter, encoder: Encoder, values: ArrayLike<unknown>): void {
  writeFlat(wire, encoder, flatten(values, 0) ?? { layout: Layout.Values, values });
}

export function readColumn(wire: WireReader, decoder: Decoder, count: number): Column {
  const layout: Layout = wire.byte();
  switch (layout) {
    case Layout.Integers:
      return { layout, values: wire.numbers(Int32Array, count) };
    case Layout.Floats:
      return { layout, values: wire.numbers(Float64Array, count) };
    case Layout.Strings:
      return { layout, lengths: readLengths(wire, count), text: wire.string() };
    case Layout.Lists: {
      const lengths = readLengths(wire, count);
      let total = 0;
      for (const length of lengths) total += length;
      return { layout, lengths, items: readColumn(wire, decoder, total) };
    }
    case Layout.Values: {
      const values = [];
      while (values.length < count) values.push(decoder.value());
      return { layout, values };
    }
    default: {
      const length = wire.size();
      const names = layout === Layout.Objects ? Array.from({ length }, () => wire.string()) : [];
      return { layout, count, names, fields: Array.from({ length }, () => readColumn(wire, decoder, count)) };
    }
  }
}
