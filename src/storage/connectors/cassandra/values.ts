// Between the driver's classes and plain values, with nothing rounded.
import { inspect } from "node:util";
import cassandra from "cassandra-driver";
import { StorageError } from "../../errors";
import { exactDecimal, exactInteger, integerOfBytes } from "../../portable/tables/data-types";
import { addressOf, addressText, durationText, EXAMPLES, instantOf, isDuration, isTime } from "./texts";
import { type Column, type CqlType, fieldsOf, nameOf } from "./types";

const { types } = cassandra;
const { dataTypes } = types;

const DAY = 86_400_000;
const LONGEST_TIME = 8.64e15;

// The driver makes a Date of each timestamp, and so loses those that no Date holds, such as the usual "never".
// And it leaves out the fields that were added to a type after a value of it was written.
type Decode = (bytes: Buffer | null, type: CqlType) => unknown;
const encoder = (cassandra as unknown as { Encoder: { prototype: { decode: Decode } } }).Encoder.prototype;
const { decode } = encoder;
encoder.decode = function (bytes, type) {
  const value = decode.call(this, bytes, type);
  if (value !== null && type.code === dataTypes.udt) {
    return { ...Object.fromEntries(fieldsOf(type).map(({ name }) => [name, null])), ...(value as object) };
  }
  return value instanceof Date && Number.isNaN(value.getTime()) ? bytes?.readBigInt64BE() : value;
};

function decimalOf(bytes: Buffer): unknown {
  const scale = bytes.readInt32BE();
  const unscaled = integerOfBytes(bytes.subarray(4));
  return Math.abs(scale) > 400 ? `${unscaled}e${-scale}` : exactDecimal(unscaled, scale);
}

export function toPlain(value: unknown): unknown {
  if (typeof value === "bigint") return exactInteger(value);
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  if (value instanceof Buffer) return new Uint8Array(value);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [toPlain(key), toPlain(item)]));
  if (value instanceof Set) return new Set([...value].map(toPlain));
  if (Array.isArray(value) || value instanceof types.Vector) return [...(value as unknown[])].map(toPlain);
  if (value instanceof types.Tuple) return Array.from(value.elements, (item) => toPlain(item ?? null));
  if (value instanceof types.BigDecimal) return decimalOf(types.BigDecimal.toBuffer(value));
  if (value instanceof types.LocalDate) {
    const time = (value.toBuffer().readUInt32BE() - 2 ** 31) * DAY;
    return Math.abs(time) <= LONGEST_TIME ? new Date(time) : time / DAY;
  }
  if (value instanceof types.Duration) {
    const { months, days, nanoseconds } = value as unknown as Record<string, unknown>;
    return durationText(BigInt(String(months)), BigInt(String(days)), BigInt(String(nanoseconds)));
  }
  if (value instanceof types.InetAddress) return addressText(value.getBuffer());
  if (Object.getPrototypeOf(value) !== Object.prototype) return String(value);
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, toPlain(item)]));
}

const BITS = new Map([
  [dataTypes.tinyint, 8],
  [dataTypes.smallint, 16],
  [dataTypes.int, 32],
  [dataTypes.bigint, 64],
  [dataTypes.counter, 64],
  [dataTypes.varint, Infinity],
]);

function wholeOf(value: unknown, bits: number): bigint | undefined {
  const whole = typeof value === "bigint" ? value : Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
  return whole !== undefined && (bits === Infinity || BigInt.asIntN(bits, whole) === whole) ? whole : undefined;
}

function decimalFrom(value: unknown): unknown {
  const [, whole, fraction = "", exponent = 0] = /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(String(value)) ?? [];
  if (whole === undefined || typeof value === "object") return undefined;
  return new types.BigDecimal(
    types.Integer.fromString(String(BigInt(whole + fraction))) as never,
    fraction.length - Number(exponent),
  );
}

const timeOf = (value: unknown): number | undefined =>
  typeof value === "string" ? instantOf(value) : value instanceof Date ? value.getTime() : undefined;

function dayFrom(value: unknown): unknown {
  const time = timeOf(value);
  const days = wholeOf(time === undefined ? value : time / DAY, 32);
  if (days === undefined) return undefined;
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(Number(days) + 2 ** 31);
  return bytes;
}

function timestampFrom(value: unknown): unknown {
  const time = wholeOf(timeOf(value) ?? value, 64);
  if (time === undefined) return undefined;
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64BE(time);
  return bytes;
}

const itemsOf = (value: unknown): unknown[] | undefined =>
  typeof value === "object" && !(value instanceof Map) && Symbol.iterator in (value as object)
    ? [...(value as unknown[])]
    : undefined;

function entriesOf(value: unknown): [unknown, unknown][] | undefined {
  if (value instanceof Map) return [...value];
  return Object.getPrototypeOf(value) === Object.prototype ? Object.entries(value as object) : undefined;
}

/** Nothing unless it is an object or a Map, with no key that is not a field. */
function fieldValuesOf(value: unknown, fields: Column[]): unknown[] | undefined {
  const record: Record<string, unknown> = value instanceof Map ? Object.fromEntries(value) : value;
  if (typeof record !== "object" || record instanceof Date || Symbol.iterator in record) return undefined;
  if (!Object.keys(record).every((key) => fields.some(({ name }) => name === key))) return undefined;
  return fields.map(({ name }) => (name in Object.prototype && !Object.hasOwn(record, name) ? null : record[name]));
}

/** An empty list or set as the protocol has it. The driver would send null, which differs where it is frozen or nested. */
const NO_ITEMS = Buffer.alloc(4);

function scalarFrom(value: unknown, code: number): unknown {
  const text = typeof value === "string" ? value : undefined;
  const bits = BITS.get(code);
  if (bits) {
    const whole = wholeOf(value, bits);
    return bits > 32 || whole === undefined ? whole : Number(value);
  }
  switch (code) {
    case dataTypes.float:
      return typeof value === "number" && isFinite(Math.fround(value)) === isFinite(value) ? value : undefined;
    case dataTypes.double:
      return typeof value === "number" ? value : undefined;
    case dataTypes.boolean:
      return typeof value === "boolean" ? value : undefined;
    case dataTypes.ascii:
      return /^\p{ASCII}*$/u.test(text ?? "") ? text : undefined;
    case dataTypes.blob:
      return value instanceof Uint8Array ? Buffer.from(value) : undefined;
    case dataTypes.decimal:
      return decimalFrom(value);
    case dataTypes.date:
      return dayFrom(value);
    case dataTypes.timestamp:
      return timestampFrom(value);
    case dataTypes.time:
      return text && isTime(text) ? text : undefined;
    case dataTypes.inet:
      return addressOf(text ?? "");
    default:
      return text;
  }
}

/** Nothing if the value does not fit. The driver by itself would round or wrap it. */
function convert(value: unknown, { code, info }: CqlType, place: string): unknown {
  const inner = (item: unknown, type: unknown): unknown => fromPlain(item ?? null, type as CqlType, place);
  const parts = info as CqlType[];
  switch (code) {
    case dataTypes.list:
    case dataTypes.set: {
      const items = itemsOf(value)?.map((item) => inner(item, info));
      return items?.length === 0 ? NO_ITEMS : items;
    }
    case dataTypes.map: {
      const entries = entriesOf(value);
      return entries && new Map(entries.map(([key, item]) => [inner(key, parts[0]), inner(item, parts[1])]));
    }
    case dataTypes.tuple:
      if (!Array.isArray(value) || value.length !== parts.length) return undefined;
      return types.Tuple.fromArray(value.map((item, at) => inner(item, parts[at])));
    case dataTypes.udt: {
      const fields = fieldsOf({ code, info });
      const given = fieldValuesOf(value, fields);
      return given && Object.fromEntries(fields.map(({ name, type }, at) => [name, inner(given[at], type)]));
    }
    case dataTypes.duration:
    case dataTypes.custom: {
      if (value instanceof Uint8Array) return Buffer.from(value);
      const items = itemsOf(value);
      if (items && Array.isArray(info)) return new types.Vector(items.map((item) => inner(item, parts[0])));
      return typeof value === "string" && isDuration(value) ? types.Duration.fromString(value) : undefined;
    }
    default:
      return scalarFrom(value, code);
  }
}

/** `undefined` stays, and leaves a column as it is. */
export function fromPlain(value: unknown, type: CqlType, place: string): unknown {
  const converted = value === null || value === undefined ? value : convert(value, type, place);
  if (converted !== undefined || value === undefined) return converted;
  const name = nameOf(type);
  const shown = inspect(value, { maxStringLength: 60, breakLength: Infinity });
  const example = EXAMPLES[name] ? `; one is written like ${EXAMPLES[name]}` : "";
  throw new StorageError(`${place} cannot hold ${shown} as ${/^[ai]/.test(name) ? "an" : "a"} ${name}${example}`);
}
