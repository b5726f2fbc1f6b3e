// Writes columns as `columns.ts` reads them.
import { Layout } from "./columns";
import type { Encoder } from "./encoder";
import { type Flat, flatten } from "./flattening";
import type { Leaf } from "./leaves";
import type { WireWriter } from "./wire";

const BY_VALUE = { layout: Layout.Values, hasNulls: false } as const;

function leavesOf(flat: Flat): Leaf[] {
  if ("fields" in flat) return flat.fields.flatMap(leavesOf);
  if ("cells" in flat) return leavesOf(flat.cells);
  return "items" in flat ? leavesOf(flat.items) : [flat];
}

/** Says whether all were new. */
function addDates(seen: Set<unknown>, { values }: Leaf): boolean {
  let count = seen.size;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (typeof value !== "object" || value === null) continue;
    seen.add(value);
    count++;
  }
  return seen.size === count;
}

/**
 * A `Date` that is met twice has to come back as one object, which only the encoder can see to. So this gives the encoder
 * each column that has a `Date` twice, or one of those that are `encoded`.
 */
function keepSharedDates(columns: Leaf[], encoded: Leaf[]): void {
  const seen = new Set<unknown>();
  for (const leaf of encoded) addDates(seen, leaf);
  const sharing = columns.filter((leaf) => !addDates(seen, leaf));
  if (sharing.length === 0) return;
  for (const leaf of sharing) Object.assign(leaf, BY_VALUE);
  keepSharedDates(
    columns.filter((leaf) => !sharing.includes(leaf)),
    [...encoded, ...sharing],
  );
}

function writeLengths(wire: WireWriter, values: ArrayLike<unknown>): void {
  const sized = values as ArrayLike<{ length: number } | null>;
  let bits = 0;
  for (let index = 0; index < sized.length; index++) bits |= sized[index]?.length ?? 0;
  wire.byte(bits < 256 ? 1 : 4);
  const lengths = bits < 256 ? wire.numbers(Uint8Array, sized.length) : wire.numbers(Int32Array, sized.length);
  for (let index = 0; index < sized.length; index++) lengths[index] = sized[index]?.length ?? 0;
}

function writeValidity(wire: WireWriter, values: ArrayLike<unknown>): void {
  const validity = wire.numbers(Uint8Array, Math.ceil(values.length / 8));
  for (let index = 0; index < values.length; index++) {
    if (values[index] !== null) validity[index >> 3] |= 1 << (index & 7);
  }
}

/** `set` is fast only for an array that has never held anything but numbers. */
function copyNumbers(numbers: Int32Array | Float64Array, { values, hasNulls }: Leaf): void {
  if (!hasNulls) return numbers.set(values as number[]);
  for (let index = 0; index < numbers.length; index++) numbers[index] = (values[index] as number | null) ?? 0;
}

function writeLongs(wire: WireWriter, values: ArrayLike<number | bigint | null>): void {
  const areNumbers = wire.numbers(Uint8Array, values.length);
  for (let index = 0; index < values.length; index++) areNumbers[index] = typeof values[index] === "number" ? 1 : 0;
  const longs = wire.numbers(BigInt64Array, values.length);
  for (let index = 0; index < values.length; index++) {
    const value = values[index] ?? 0n;
    longs[index] = typeof value === "bigint" ? value : BigInt(value);
  }
}

function writeLeaf(wire: WireWriter, encoder: Encoder, leaf: Leaf): void {
  const { layout, values } = leaf;
  if (leaf.hasNulls) {
    wire.byte(Layout.Nullable);
    writeValidity(wire, values);
  }
  wire.byte(layout);
  switch (layout) {
    case Layout.Integers:
      return copyNumbers(wire.numbers(Int32Array, values.length), leaf);
    case Layout.Floats:
      return copyNumbers(wire.numbers(Float64Array, values.length), leaf);
    case Layout.Strings:
      writeLengths(wire, values);
      return wire.string((values as string[]).join(""));
    case Layout.Booleans: {
      const flags = wire.numbers(Uint8Array, values.length);
      for (let index = 0; index < flags.length; index++) flags[index] = values[index] ? 1 : 0;
      return;
    }
    case Layout.Dates: {
      const times = wire.numbers(Float64Array, values.length);
      for (let index = 0; index < times.length; index++) times[index] = (values[index] as Date | null)?.getTime() ?? 0;
      return;
    }
    case Layout.Longs:
      return writeLongs(wire, values as ArrayLike<number | bigint | null>);
    case Layout.Values:
      for (let index = 0; index < values.length; index++) {
        encoder.record = index;
        encoder.value(values[index]);
      }
  }
}

function writeFlat(wire: WireWriter, encoder: Encoder, flat: Flat): void {
  if ("fields" in flat) {
    wire.byte(flat.layout);
    wire.size(flat.fields.length);
    for (const name of flat.names) wire.string(name);
    for (const field of flat.fields) writeFlat(wire, encoder, field);
  } else if ("items" in flat) {
    wire.byte(flat.layout);
    writeLengths(wire, flat.values);
    writeFlat(wire, encoder, flat.items);
  } else if ("cells" in flat) {
    wire.byte(flat.layout);
    wire.numbers(Uint8Array, flat.presence.length).set(flat.presence);
    writeFlat(wire, encoder, flat.cells);
  } else {
    writeLeaf(wire, encoder, flat);
  }
}

/** All the columns of a batch: its records, or its keys and its values. */
export function writeColumns(wire: WireWriter, encoder: Encoder, columns: ArrayLike<unknown>[]): void {
  const flats = columns.map((values) => flatten(values));
  const leaves = flats.flatMap((flat) => (flat ? leavesOf(flat) : []));
  const dates = leaves.filter(({ layout }) => layout === Layout.Dates);
  if (flats.includes(undefined)) {
    // Any of the Dates may also lie deep inside the values that have no columns.
    for (const leaf of dates) Object.assign(leaf, BY_VALUE);
  } else if (dates.length > 0) {
    keepSharedDates(
      dates,
      leaves.filter(({ layout }) => layout === Layout.Values),
    );
  }
  for (const [at, flat] of flats.entries()) writeFlat(wire, encoder, flat ?? { ...BY_VALUE, values: columns[at] });
}
