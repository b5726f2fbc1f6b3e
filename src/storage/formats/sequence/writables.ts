// Hadoop's Writables as plain values.
import { StorageError } from "../../errors";
import { DEEPEST_NESTING } from "../../portable/limits";
import { exactInteger, type Kind, kindOf } from "../../portable/tables/data-types";
import type { Builder, Cursor } from "../cursor";

const PACKAGE = "org.apache.hadoop.io.";

export interface Writable {
  /** The kinds of value that it can hold. */
  holds: Kind[];
  read(cursor: Cursor, depth: number): unknown;
  write(out: Builder, value: never): void;
}

/** A MapWritable holds a class that we do not know, and so cannot step over. */
export class UnknownWritable extends Error {}

/** How many bytes a number of varying length has after this first one. */
export const bytesAfter = (first: number): number => (first >= 0x80 && first < 0x90 ? 8 - (first & 7) : 0);

export function readVarying(cursor: Cursor): number | bigint {
  const first = cursor.byte();
  if (bytesAfter(first) === 0) return (first << 24) >> 24;
  const magnitude = BigInt(`0x${cursor.view(bytesAfter(first)).toString("hex")}`);
  return exactInteger(first < 0x88 ? ~magnitude : magnitude);
}

export function writeVarying(out: Builder, value: number | bigint): void {
  if (value >= -112 && value <= 127) return out.byte(Number(value));
  const hex = (value < 0 ? ~BigInt(value) : value).toString(16);
  const bytes = Buffer.from(hex.length % 2 ? `0${hex}` : hex, "hex");
  out.byte((value < 0 ? 0x88 : 0x90) - bytes.length);
  out.append(bytes);
}

export function writeText(out: Builder, value: string): void {
  const length = Buffer.byteLength(value);
  writeVarying(out, length);
  out.put(length, (bytes, at) => bytes.write(value, at));
}

const readInt = (cursor: Cursor): number => cursor.bytes.readInt32BE(cursor.pass(4));

function fixed(size: number, name: "Int8" | `${"Int16" | "Int32" | "Float" | "Double"}BE`, holds: Kind[]): Writable {
  return {
    holds,
    read: (cursor) => cursor.bytes[`read${name}`](cursor.pass(size)),
    write: (out, value: number) => out.put(size, (bytes, at) => bytes[`write${name}`](Number(value), at)),
  };
}

/** A MapWritable numbers these classes from -127 on, and names any other in its own header. */
const NUMBERED =
  "ArrayWritable BooleanWritable BytesWritable FloatWritable IntWritable LongWritable MapWritable MD5Hash NullWritable ObjectWritable SortedMapWritable Text TwoDArrayWritable VIntWritable VLongWritable".split(
    " ",
  );

function readMap(cursor: Cursor, depth: number): Map<unknown, unknown> {
  if (depth > DEEPEST_NESTING) throw new RangeError(`maps are nested more than ${DEEPEST_NESTING} deep`);
  const named = new Map<number, string>();
  for (let count = cursor.byte(); count > 0; count--) {
    named.set(cursor.byte(), cursor.text(cursor.view(2).readUInt16BE()));
  }
  const next = (): unknown => {
    const id = cursor.byte();
    const name = named.get(id) ?? (NUMBERED[id - 129] && PACKAGE + NUMBERED[id - 129]);
    if (!name) throw new RangeError(`a map has no class ${id}`);
    const writable = writableOf(name);
    if (!writable) throw new UnknownWritable(name);
    return writable.read(cursor, depth + 1);
  };
  const map = new Map();
  for (let count = readInt(cursor); count > 0; count--) map.set(next(), next());
  return map;
}

function writeMap(out: Builder, map: Map<unknown, unknown> | object): void {
  const parts = (map instanceof Map ? [...map] : Object.entries(map)).flat();
  const classes = parts.map((part) => classFor(kindOf(part), "a map"));
  const named = [...new Set(classes.filter((name) => !NUMBERED.includes(name)))];
  out.byte(named.length);
  for (const [index, name] of named.entries()) {
    out.append(Buffer.from([index + 1, 0, (PACKAGE + name).length, ...Buffer.from(PACKAGE + name)]));
  }
  out.int(parts.length / 2);
  for (const [index, name] of classes.entries()) {
    out.byte(named.indexOf(name) + 1 || NUMBERED.indexOf(name) + 129);
    WRITABLES[name].write(out, parts[index] as never);
  }
}

const LONGS: Kind[] = ["int", "long", "bigint"];
const NUMBERS: Kind[] = ["int", "long", "double"];

/** The first that holds a kind is the one that is written for it. */
const WRITABLES: Record<string, Writable> = {
  NullWritable: { holds: ["null"], read: () => null, write() {} },
  BooleanWritable: {
    holds: ["boolean"],
    read: (cursor) => cursor.byte() !== 0,
    write: (out, value) => out.byte(Number(value)),
  },
  IntWritable: fixed(4, "Int32BE", ["int"]),
  LongWritable: {
    holds: LONGS,
    read: (cursor) => exactInteger(cursor.bytes.readBigInt64BE(cursor.pass(8))),
    write: (out, value) => out.put(8, (bytes, at) => bytes.writeBigInt64BE(BigInt(value), at)),
  },
  DoubleWritable: fixed(8, "DoubleBE", NUMBERS),
  Text: { holds: ["string"], read: (cursor) => cursor.text(Number(readVarying(cursor))), write: writeText },
  BytesWritable: {
    holds: ["bytes"],
    read: (cursor) => cursor.copy(readInt(cursor)),
    write(out, value: Uint8Array) {
      out.int(value.length);
      out.append(value);
    },
  },
  MapWritable: { holds: ["map", "struct"], read: readMap, write: writeMap },
  SortedMapWritable: { holds: [], read: readMap, write: writeMap },
  FloatWritable: fixed(4, "FloatBE", NUMBERS),
  ShortWritable: fixed(2, "Int16BE", ["int"]),
  ByteWritable: fixed(1, "Int8", ["int"]),
  VIntWritable: { holds: ["int"], read: readVarying, write: writeVarying },
  VLongWritable: { holds: LONGS, read: readVarying, write: writeVarying },
};

export function writableOf(className: string): Writable | undefined {
  const name = className.slice(PACKAGE.length);
  return className.startsWith(PACKAGE) && Object.hasOwn(WRITABLES, name) ? WRITABLES[name] : undefined;
}

export function classFor(kind: Kind, what: string): string {
  const name = Object.keys(WRITABLES).find((each) => WRITABLES[each].holds.includes(kind));
  if (name) return name;
  throw new StorageError(
    `${what} holds a ${kind === "huge" ? "number beyond 64 bits" : kind}, for which there is no Writable; map it to another type, or use saveAsObjectFile`,
  );
}

const SCALA_NAMES = new Map([
  ["String", "Text"],
  ["Array[Byte]", "BytesWritable"],
]);

/** From a class with or without its package, or the Scala type that Spark takes for it. */
export function fullClassName(given: string): string {
  const name = SCALA_NAMES.get(given) ?? (Object.hasOwn(WRITABLES, `${given}Writable`) ? `${given}Writable` : given);
  return name.includes(".") ? name : PACKAGE + name;
}
