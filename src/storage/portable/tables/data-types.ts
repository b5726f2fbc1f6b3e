// The type of a set of values, learnt by looking at them. Writers turn it into a schema.
import { DEEPEST_NESTING, MOST_COLUMNS } from "../limits";

/** Whole numbers are `int` within 32 bits, `long` within 53, `bigint` within 64, and else `huge`. */
export type Kind =
  | "null"
  | "boolean"
  | "int"
  | "long"
  | "bigint"
  | "huge"
  | "double"
  | "string"
  | "bytes"
  | "date"
  | "list"
  | "map"
  | "struct";

export interface DataType {
  kinds: Kind[];
  /** Of the lists' items, or the maps' values. */
  item?: DataType;
  key?: DataType;
  fields?: Map<string, DataType>;
  /** Of a field: some records lack it. It is then stored as null. */
  optional?: boolean;
}

export const noType = (): DataType => ({ kinds: [] });

export function kindOf(value: unknown): Kind {
  switch (typeof value) {
    case "string":
      return "string";
    case "boolean":
      return "boolean";
    case "number":
      return !Number.isSafeInteger(value) || Object.is(value, -0) ? "double" : (value | 0) === value ? "int" : "long";
    case "bigint":
      return Number.isSafeInteger(Number(value)) ? "long" : BigInt.asIntN(64, value) === value ? "bigint" : "huge";
    case "function":
    case "symbol":
      throw new TypeError(`a ${typeof value} cannot be stored in this format; saveAsObjectFile keeps any value`);
  }
  if (value === null || value === undefined) return "null";
  if (value instanceof Date) return "date";
  if (value instanceof Uint8Array) return "bytes";
  if (value instanceof Map) return "map";
  return Array.isArray(value) || value instanceof Set || ArrayBuffer.isView(value) ? "list" : "struct";
}

function fieldOf(type: DataType, name: string, isFirst: boolean): DataType {
  const fields = (type.fields ??= new Map());
  if (!fields.has(name)) fields.set(name, { kinds: [], optional: !isFirst });
  if (fields.size > MOST_COLUMNS) {
    throw new RangeError(`the records have more than ${MOST_COLUMNS} different fields; use a Map`);
  }
  return fields.get(name);
}

/** Widens the type so that the value fits it. */
export function observe(type: DataType, value: unknown, depth = 0): void {
  if (depth > DEEPEST_NESTING) {
    throw new RangeError(`a record is nested more than ${DEEPEST_NESTING} deep, or holds itself`);
  }
  const kind = kindOf(value);
  if (kind === "date" && Number.isNaN(Number(value))) {
    throw new RangeError("a record holds an invalid Date; map it to null");
  }
  const isFirst = !type.kinds.includes(kind);
  if (isFirst) type.kinds.push(kind);
  if (kind === "list") {
    type.item ??= noType();
    for (const item of value as unknown[]) observe(type.item, item, depth + 1);
  } else if (kind === "map") {
    type.key ??= noType();
    type.item ??= noType();
    for (const [key, item] of value as Map<unknown, unknown>) {
      observe(type.key, key, depth + 1);
      observe(type.item, item, depth + 1);
    }
  } else if (kind === "struct") {
    const record = value as Record<string, unknown>;
    const names = Object.keys(record);
    for (const name of names) observe(type.fields?.get(name) ?? fieldOf(type, name, isFirst), record[name], depth + 1);
    if (type.fields && names.length < type.fields.size) {
      for (const [name, field] of type.fields) if (!Object.hasOwn(record, name)) field.optional = true;
    }
  }
}

/** Widens `type` so that all of `other` fits it, and returns it. */
export function mergeTypes(type: DataType, other: DataType): DataType {
  const isFirst = !type.kinds.includes("struct");
  type.kinds = [...new Set([...type.kinds, ...other.kinds])];
  type.optional ||= other.optional;
  if (other.item) mergeTypes((type.item ??= noType()), other.item);
  if (other.key) mergeTypes((type.key ??= noType()), other.key);
  for (const [name, field] of other.fields ?? []) mergeTypes(fieldOf(type, name, isFirst), field);
  for (const [name, field] of type.fields ?? []) {
    if (other.kinds.includes("struct") && !other.fields?.has(name)) field.optional = true;
  }
  return type;
}

export type StoredKind = Exclude<Kind, "bigint" | "huge">;

/** The one kind that holds all the values with nothing lost. `what` names them in the error if there is none. */
export function storedKind(type: DataType, what: string): StoredKind {
  const kinds = type.kinds.filter((kind) => kind !== "null");
  const areAmong = (...allowed: Kind[]): boolean => kinds.every((kind) => allowed.includes(kind));
  if (kinds.includes("huge")) throw new RangeError(`${what} holds a whole number beyond 64 bits; map it to a string`);
  if (kinds.length <= 1 && kinds[0] !== "bigint") return (kinds[0] ?? "null") as StoredKind;
  if (areAmong("int", "long", "bigint")) return "long";
  if (areAmong("int", "long", "double")) return "double";
  throw new TypeError(`${what} holds values of several types (${kinds.join(", ")}); map them to one`);
}

/** A `number` where that is exact. */
export const exactInteger = (value: bigint): number | bigint =>
  Number.isSafeInteger(Number(value)) ? Number(value) : value;

/** Those that a double holds exactly. */
export const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** A decimal as a number, or as text where no number has the same digits. */
export function exactDecimal(unscaled: bigint, scale: number): number | bigint | string {
  if (scale <= 0) return exactInteger(unscaled * 10n ** BigInt(-scale));
  const written = String(unscaled < 0n ? -unscaled : unscaled);
  let length = written.length;
  while (length > 1 && written[length - 1] === "0") length--;
  // A wide type mostly holds short values. A double has room for their digits, and for their power of ten.
  const places = scale - (written.length - length);
  if (length <= 15 && places >= 0 && places < POWERS_OF_TEN.length) {
    return ((unscaled < 0n ? -1 : 1) * Number(written.slice(0, length))) / POWERS_OF_TEN[places];
  }
  const digits = written.padStart(scale + 1, "0");
  const text = `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return keepsDigits(text) ? Number(text) : text;
}

/** Whether the nearest `number`, printed to as many digits, reads the same. */
export function keepsDigits(text: string): boolean {
  const digits = text.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  const number = Math.abs(Number(text));
  if (digits === "" || !Number.isFinite(number) || number === 0) return digits === "";
  const digitsOf = (printed: string): string => printed.replace(/e.*|\./g, "");
  return (
    digits.length <= 15 ||
    digitsOf(number.toExponential()) === digits ||
    (digits.length <= 100 && digitsOf(number.toExponential(digits.length - 1)) === digits)
  );
}

/** From two's complement, most significant byte first. */
export function integerOfBytes(bytes: Uint8Array): bigint {
  let value = 0n;
  // Six bytes at a time, since each step with a bigint is slow.
  for (let at = 0; at < bytes.length;) {
    const end = Math.min(bytes.length, at + 6);
    const bits = 8 * (end - at);
    let part = at === 0 && bytes[0] > 127 ? -1 : 0;
    while (at < end) part = part * 256 + bytes[at++];
    value = (value << BigInt(bits)) + BigInt(part);
  }
  return value;
}

/** From its 32 hexadecimal digits. */
export const uuidOf = (hex: string): string => hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

/** Sets a property that may be named `__proto__`. */
export function setField(record: Record<string, unknown>, name: string, value: unknown): void {
  if (name !== "__proto__") record[name] = value;
  else Object.defineProperty(record, name, { value, enumerable: true, writable: true, configurable: true });
}
