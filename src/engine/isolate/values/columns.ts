// Records of one simple shape are stored column by column, which is several times faster than value by value.
// `flattening.ts` finds the columns, and `column-writer.ts` writes what is read here.
import type { Decoder } from "./decoder";
import type { WireReader } from "./wire";

/** These numbers are stored in checkpoints: add to them, but never change one. */
export enum Layout {
  Values = 0,
  Integers = 1,
  Floats = 2,
  Strings = 3,
  Tuples = 4,
  Lists = 5,
  Objects = 6,
  Booleans = 7,
  Dates = 8,
  /** A bit for each value, which is 0 for a null, and then a column that has zero or an empty text in those places. */
  Nullable = 9,
  /** A field of objects: a bit for each, which is 0 if it lacks the field, and then a column with null in those places. */
  Optional = 10,
  /** 64-bit integers, after a byte for each that says whether it is a `number` and not a `bigint`. */
  Longs = 11,
}

/** A column as it lies in a batch. Its values are made only if they are asked for. */
export type Column =
  | { layout: Layout.Values | Layout.Integers | Layout.Floats; values: ArrayLike<unknown> }
  | { layout: Layout.Strings; lengths: Uint8Array | Int32Array; text: string }
  | { layout: Layout.Booleans; flags: Uint8Array }
  | { layout: Layout.Dates; times: Float64Array }
  | { layout: Layout.Longs; areNumbers: Uint8Array; longs: BigInt64Array }
  | { layout: Layout.Nullable; validity: Uint8Array; cells: Column }
  | { layout: Layout.Optional; presence: Uint8Array; cells: Column }
  | { layout: Layout.Tuples | Layout.Objects; count: number; names: string[]; fields: Column[] }
  | { layout: Layout.Lists; lengths: Uint8Array | Int32Array; items: Column };

/** An array with nothing to it but its elements, unlike a subclass's or the result of a match. */
export function isBareArray(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.constructor === Array && !("index" in value);
}

export function fieldOf(records: ArrayLike<unknown>, key: string | number): unknown[] {
  const field = new Array<unknown>(records.length);
  for (let index = 0; index < records.length; index++) field[index] = (records[index] as never)[key];
  return field;
}

function readLengths(wire: WireReader, count: number): Uint8Array | Int32Array {
  return wire.byte() === 1 ? wire.numbers(Uint8Array, count) : wire.numbers(Int32Array, count);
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
    case Layout.Booleans:
      return { layout, flags: wire.numbers(Uint8Array, count) };
    case Layout.Dates:
      return { layout, times: wire.numbers(Float64Array, count) };
    case Layout.Longs:
      return { layout, areNumbers: wire.numbers(Uint8Array, count), longs: wire.numbers(BigInt64Array, count) };
    case Layout.Nullable: {
      const validity = wire.numbers(Uint8Array, Math.ceil(count / 8));
      return { layout, validity, cells: readColumn(wire, decoder, count) };
    }
    case Layout.Optional: {
      const presence = wire.numbers(Uint8Array, Math.ceil(count / 8));
      return { layout, presence, cells: readColumn(wire, decoder, count) };
    }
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
