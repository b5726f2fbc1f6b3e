// The fields of an Arrow table. The numbers here are those of Schema.fbs in Arrow's specification.
import { DEEPEST_NESTING, MOST_COLUMNS } from "../../portable/limits";
import type { TimeUnit } from "../../portable/tables/times";
import type { StatedFields, StatedType } from "../schemas";
import { Table } from "./flatbuffer";

/** `size` is the bytes of one value. */
export type IntegerType = { kind: "integer"; size: number; isSigned: boolean };

export type FixedType =
  | IntegerType
  | { kind: "float" | "interval" | "fixed-binary" | "uuid"; size: number }
  | { kind: "decimal"; size: number; precision: number; scale: number }
  | { kind: "date" | "timestamp" | "time" | "duration"; size: number; unit: TimeUnit };

export type ArrowType =
  | FixedType
  | { kind: "null" | "boolean" | "struct" | "runs" | "string-view" | "binary-view" }
  | { kind: "string" | "binary" | "list" | "list-view" | "map"; offsetSize: number }
  | { kind: "fixed-list"; length: number }
  /** `codes` has the number that stands for each child. */
  | { kind: "union"; isDense: boolean; codes: number[] }
  /** One that is newer than this reader. */
  | { kind: "unknown"; tag: number };

export interface Field {
  name: string;
  type: ArrowType;
  children: Field[];
  /** With this, batches hold indices, and the type is that of the dictionary's entries. */
  dictionary?: { id: number; indices: IntegerType };
}

const UNITS: TimeUnit[] = ["seconds", "millis", "micros", "nanos"];
const LARGEST_SCALE = 1000;

function expected<T>(value: T | undefined | false, what: string): T {
  if (value === undefined || value === false) throw new Error(`its schema has an impossible ${what}`);
  return value;
}

const sizeAmong = (bits: number, ...sizes: number[]): number =>
  expected(
    sizes.find((size) => size * 8 === bits),
    "width",
  );

const countAt = (type: Table): number => expected(type.integer(0, 4) >= 0 && type.integer(0, 4), "size");

const unitOf = (type: Table, usual: number): TimeUnit => expected(UNITS[type.integer(0, 2, usual)], "unit of time");

/** Only Polars writes 16 bytes. */
const integerOf = (type: Table): IntegerType => ({
  kind: "integer",
  size: sizeAmong(type.integer(0, 4), 1, 2, 4, 8, 16),
  isSigned: type.integer(1, 1) !== 0,
});

function decimalOf(type: Table): ArrowType {
  const scale = type.integer(1, 4);
  expected(Math.abs(scale) <= LARGEST_SCALE, "scale");
  const size = sizeAmong(type.integer(2, 4, 128), 4, 8, 16, 32);
  return { kind: "decimal", size, precision: type.integer(0, 4), scale };
}

const DATES: ArrowType[] = [
  { kind: "date", size: 4, unit: "days" },
  { kind: "date", size: 8, unit: "millis" },
];

/** By their tags in the union `Type`. */
const TYPES: Record<number, ((type: Table) => ArrowType) | undefined> = {
  1: () => ({ kind: "null" }),
  2: integerOf,
  3: (type) => ({ kind: "float", size: expected([2, 4, 8][type.integer(0, 2)], "precision") }),
  4: () => ({ kind: "binary", offsetSize: 4 }),
  5: () => ({ kind: "string", offsetSize: 4 }),
  6: () => ({ kind: "boolean" }),
  7: decimalOf,
  8: (type) => expected(DATES[type.integer(0, 2, 1)], "unit of time"),
  9: (type) => ({ kind: "time", size: sizeAmong(type.integer(1, 4, 32), 4, 8), unit: unitOf(type, 1) }),
  10: (type) => ({ kind: "timestamp", size: 8, unit: unitOf(type, 0) }),
  11: (type) => ({ kind: "interval", size: expected([4, 8, 16][type.integer(0, 2)], "unit of time") }),
  12: () => ({ kind: "list", offsetSize: 4 }),
  13: () => ({ kind: "struct" }),
  14: (type) => ({
    kind: "union",
    isDense: type.integer(0, 2) === 1,
    codes: type.items(1, 4, (bytes, at) => bytes.readInt32LE(at)),
  }),
  15: (type) => ({ kind: "fixed-binary", size: countAt(type) }),
  16: (type) => ({ kind: "fixed-list", length: countAt(type) }),
  17: () => ({ kind: "map", offsetSize: 4 }),
  18: (type) => ({ kind: "duration", size: 8, unit: unitOf(type, 1) }),
  19: () => ({ kind: "binary", offsetSize: 8 }),
  20: () => ({ kind: "string", offsetSize: 8 }),
  21: () => ({ kind: "list", offsetSize: 8 }),
  22: () => ({ kind: "runs" }),
  23: () => ({ kind: "binary-view" }),
  24: () => ({ kind: "string-view" }),
  25: () => ({ kind: "list-view", offsetSize: 4 }),
  26: () => ({ kind: "list-view", offsetSize: 8 }),
};

/** An extension is read as the type that stores it, except that a UUID is text. */
function typeOf(field: Table): ArrowType {
  const tag = field.integer(2, 1);
  const type = TYPES[tag]?.(expected(field.table(3), "type")) ?? { kind: "unknown", tag };
  const mayBeUuid = type.kind === "fixed-binary" && type.size === 16;
  const isUuid = (pair: Table): boolean => pair.text(0) === "ARROW:extension:name" && pair.text(1) === "arrow.uuid";
  return mayBeUuid && field.tables(6).some(isUuid) ? { kind: "uuid", size: 16 } : type;
}

function hasItsChildren({ type, children }: Field): boolean {
  const [first] = children;
  switch (type.kind) {
    case "struct":
    case "unknown":
      return true;
    case "union":
      return type.codes.length === 0 || type.codes.length === children.length;
    case "runs":
      return children.length === 2 && first.type.kind === "integer" && first.type.size <= 8 && !first.dictionary;
    case "map":
      return children.length === 1 && first.type.kind === "struct" && first.children.length === 2 && !first.dictionary;
    default:
      return children.length === Number(type.kind.includes("list"));
  }
}

function dictionaryOf(encoding: Table): Field["dictionary"] {
  const type = encoding.table(1);
  const indices: IntegerType = type ? integerOf(type) : { kind: "integer", size: 4, isSigned: true };
  expected(indices.size <= 8, "width");
  return { id: encoding.integer(0, 8), indices };
}

export const isBigEndian = (schema: Table): boolean => schema.integer(0, 2) === 1;

export function fieldsOf(schema: Table): Field[] {
  // Tables may be shared, so a small schema could describe an endless tree.
  let budget = 4 * schema.size;
  function fieldOf(table: Table, depth: number): Field {
    if (depth > DEEPEST_NESTING) throw new Error(`its schema is nested more than ${DEEPEST_NESTING} deep`);
    const name = table.text(0);
    expected((budget -= 16 + name.length) >= 0, "number of fields");
    const children = table.tables(5).map((child) => fieldOf(child, depth + 1));
    const encoding = table.table(4);
    const field = { name, type: typeOf(table), children, dictionary: encoding && dictionaryOf(encoding) };
    return expected(hasItsChildren(field) && field, `set of fields inside "${name}"`);
  }
  const tables = schema.tables(1);
  if (tables.length > MOST_COLUMNS) throw new Error(`its schema has more than ${MOST_COLUMNS} columns`);
  return tables.map((table) => fieldOf(table, 0));
}

/** For the schema that Arrow keeps in a Parquet file: a length, perhaps after a marker, and then a message. */
export function fieldsOfMessage(bytes: Buffer): Field[] {
  const message = new Table(bytes.subarray(bytes.readInt32LE() === -1 ? 8 : 4));
  return fieldsOf(expected(message.table(2), "message"));
}

/** These fields and all inside them, each before its children. */
export const flattened = (fields: Field[]): Field[] => fields.flatMap((field) => [field, ...flattened(field.children)]);

/** Types that differ only in their layout, such as a string and a view of one, are the same here. */
function statedType({ type, children }: Field): StatedType {
  const [first, second] = children;
  switch (type.kind) {
    case "integer":
      return { name: `${type.isSigned ? "" : "u"}int${type.size * 8}`, gives: "number" };
    case "float":
      return { name: `float${type.size * 8}`, gives: "number" };
    case "decimal":
      return { name: `decimal(${type.precision}, ${type.scale})`, gives: "number" };
    case "date":
    case "timestamp":
      return { name: type.kind, gives: "date" };
    case "uuid":
      return { name: type.kind, gives: "string" };
    case "runs":
      return statedType(second);
    case "struct":
      return { name: type.kind, fields: statedFields(children) };
    case "map":
      return { name: type.kind, fields: first.children.map((each, at) => [at ? "value" : "key", statedType(each)]) };
    default: {
      const name = type.kind.replace(/^fixed-|-view$/, "");
      return name === "list" ? { name, fields: [["[]", statedType(first)]] } : { name };
    }
  }
}

export const statedFields = (fields: Field[]): StatedFields => fields.map((field) => [field.name, statedType(field)]);
