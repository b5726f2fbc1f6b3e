// Puts the values of a nested column together from its leaves. A field's first leaf says whether it is null, and
// whether a list goes on; a null or an empty list takes one entry in each leaf below it.
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { decodeVariantColumn } from "hyparquet/src/variant.js";
import { exactInteger, setField } from "../../portable/tables/data-types";
import { type DateColumn, instantOf, type TimeUnit } from "../../portable/tables/times";
import type { LeafReader } from "./leaf-reader";
import type { Field, Leaf } from "./schema";

type Assembler = () => unknown;

interface Sources extends DateColumn {
  readers: Map<Leaf, LeafReader>;
}

const readersOf = ({ leaves }: Field, { readers }: Sources): LeafReader[] =>
  leaves.map((leaf) => readers.get(leaf) as LeafReader);

function passOver(readers: LeafReader[]): void {
  for (const reader of readers) reader.next();
}

function structAssembler(fields: Field[], sources: Sources): Assembler {
  const parts = fields.map((field) => ({ name: field.name, next: assemblerFor(field, sources) }));
  return () => {
    const record = {};
    for (const { name, next } of parts) setField(record, name, next());
    return record;
  };
}

function listAssembler(field: Extract<Field, { item: Field }>, sources: Sources, nextItem: Assembler): () => unknown[] {
  const readers = readersOf(field, sources);
  const [first] = readers;
  const { level, depth } = field.repeated;
  return () => {
    const items: unknown[] = [];
    if (first.level() < level) passOver(readers);
    else {
      do items.push(nextItem());
      while (first.depth() === depth);
    }
    return items;
  };
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** The encoding inside a variant is the library's to read. */
function variantAssembler(next: Assembler, where: DateColumn): Assembler {
  const instantIn = (unit: TimeUnit) => (ticks: number | bigint) => instantOf(ticks, unit, where);
  const parsers = {
    ...DEFAULT_PARSERS,
    stringFromBytes: (bytes: Uint8Array) => decoder.decode(bytes),
    dateFromDays: instantIn("days"),
    timestampFromMicroseconds: instantIn("micros"),
    timestampFromNanoseconds: instantIn("nanos"),
  };
  return () => {
    const value: unknown = decodeVariantColumn(next(), parsers);
    return typeof value === "bigint" ? exactInteger(value) : (value ?? null);
  };
}

const rounded = (decimal: unknown): number | null => (decimal === null ? null : Number(decimal));

/** For where the field is known not to be null. */
function presentAssembler(field: Field, sources: Sources): Assembler {
  switch (field.kind) {
    case "leaf": {
      const [reader] = readersOf(field, sources);
      const { type } = reader.leaf;
      return type.kind === "decimal" && type.isRounded ? () => rounded(reader.next()) : () => reader.next();
    }
    case "struct":
      return structAssembler(field.fields, sources);
    case "variant":
      return variantAssembler(structAssembler(field.fields, sources), sources);
    case "list":
      return listAssembler(field, sources, assemblerFor(field.item, sources));
    case "map": {
      const { fields } = field.item as Extract<Field, { fields: Field[] }>;
      const [key, value = () => null] = fields.map((part) => assemblerFor(part, sources));
      const entries = listAssembler(field, sources, () => [key(), value()]);
      return () => new Map(entries() as [unknown, unknown][]);
    }
  }
}

function assemblerFor(field: Field, sources: Sources): Assembler {
  const readers = readersOf(field, sources);
  // Nothing is stored of a struct without fields.
  if (readers.length === 0) return () => null;
  const next = presentAssembler(field, sources);
  if (field.kind === "leaf") return next;
  return () => {
    if (readers[0].level() >= field.level) return next();
    passOver(readers);
    return null;
  };
}

/** Returns a function that gives the column's value in the next row. */
export function rowAssembler(field: Field, readers: LeafReader[], where: DateColumn): Assembler {
  const next = assemblerFor(field, { ...where, readers: new Map(readers.map((reader) => [reader.leaf, reader])) });
  return () => {
    for (const reader of readers) {
      if (reader.depth() > 0) throw new Error(`the parts of the column "${field.name}" disagree on where a row starts`);
    }
    return next();
  };
}
