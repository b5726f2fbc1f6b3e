// Avro's binary encoding, read by a schema. avsc's reader trusts the count of an array, so that six damaged bytes keep
// it busy for hours; this one checks every count and length.
import { DEEPEST_NESTING } from "../../portable/limits";
import { exactDecimal, exactInteger, integerOfBytes, setField } from "../../portable/tables/data-types";
import { type DateColumn, instantOf, millisecondsOf, type TimeUnit } from "../../portable/tables/times";
import { Cursor } from "../cursor";
import { type Calendar, type Correction, isSparkDuration } from "../spark-times";

export type Schema = string | Schema[] | SchemaObject;

export interface SchemaObject {
  type: Schema;
  name?: string;
  namespace?: string;
  fields?: { name: string; type: Schema }[];
  items?: Schema;
  values?: Schema;
  symbols?: string[];
  size?: number;
  logicalType?: string;
  precision?: number;
  scale?: number;
  "spark.sql.catalyst.type"?: string;
}

/** Nulls and empty records take no bytes, so a block may hold this many more items than bytes. */
const FREE_ITEMS = 2 ** 22;

export class AvroCursor extends Cursor {
  #depth = 0;
  #items = this.bytes.length + FREE_ITEMS;

  long(): number | bigint {
    const start = this.at;
    // Up to four bytes need no more than integer arithmetic.
    for (let at = start, shift = 0, small = 0; shift < 28 && at < this.bytes.length; shift += 7) {
      const byte = this.bytes[at++];
      small |= (byte & 127) << shift;
      if (byte > 127) continue;
      this.at = at;
      return (small >> 1) ^ -(small & 1);
    }
    let value = 0;
    for (let scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
    }
    while (this.byte() > 127) if (this.at - start >= 10) throw new RangeError("a number has more than ten bytes");
    const wide = this.bytes.subarray(start, this.at).reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 127), 0n);
    return exactInteger((wide >> 1n) ^ -(wide & 1n));
  }

  size(): number {
    return Number(this.long());
  }

  /** Checks that the block could hold so many more items. */
  allow(count: number): number {
    if (count < 0 || (this.#items -= count) < 0) throw new RangeError(`a count of ${count} cannot fit its block`);
    return count;
  }

  enterRecord(fields: number): void {
    if (++this.#depth > DEEPEST_NESTING) throw new RangeError(`records are nested more than ${DEEPEST_NESTING} deep`);
    this.allow(fields >> 4);
  }

  leaveRecord(): void {
    this.#depth--;
  }

  /** Arrays and maps come in runs, each with a count. A negative one is followed by the run's size. */
  eachItem(visit: () => void): void {
    for (let count; (count = this.size()) !== 0;) {
      if (count < 0) this.long();
      for (let left = this.allow(Math.abs(count)); left > 0; left--) visit();
    }
  }
}

export type Decoder = (cursor: AvroCursor) => unknown;
type FieldDecoder = [name: string, decode: Decoder];

const PRIMITIVES = new Map<Schema, Decoder>([
  ["null", () => null],
  ["boolean", (cursor) => cursor.byte() !== 0],
  ["int", (cursor) => cursor.long()],
  ["long", (cursor) => cursor.long()],
  ["float", (cursor) => cursor.bytes.readFloatLE(cursor.pass(4))],
  ["double", (cursor) => cursor.bytes.readDoubleLE(cursor.pass(8))],
  ["bytes", (cursor) => cursor.copy(cursor.size())],
  ["string", (cursor) => cursor.text(cursor.size())],
]);

const passSized: Decoder = (cursor) => cursor.pass(cursor.size());

/** What the times of a file depend on, and who is told of odd ones. */
export interface Reading {
  calendar: Calendar;
  report: DateColumn["report"];
  /** Whether values are only checked and passed over. What a decoder then gives means nothing. */
  skips?: boolean;
}

/** Where in a schema a type stands. */
interface Scope extends Reading {
  named: Map<string, Decoder>;
  space: string;
  /** The path of the field. */
  column: string;
}

function instantDecoder(decode: Decoder, unit: TimeUnit, where: DateColumn, correction?: Correction): Decoder {
  return (cursor) => {
    const instant = instantOf(decode(cursor) as number | bigint, unit, where);
    if (correction && instant instanceof Date) instant.setTime(instant.getTime() + correction(instant.getTime()));
    return instant;
  };
}

function withLogicalType(schema: SchemaObject, decode: Decoder, scope: Scope): Decoder {
  if (scope.skips) return decode;
  const { logicalType = "", scale = 0, type } = schema;
  const { dates, timestamps } = scope.calendar;
  const [, kind, unit] = /^(.*)-(millis|micros|nanos)$/.exec(logicalType) ?? [];
  const timeIn =
    (ticks: TimeUnit): Decoder =>
    (cursor) =>
      millisecondsOf(decode(cursor) as number | bigint, ticks);
  if (type === "long" && kind?.endsWith("timestamp")) {
    return instantDecoder(decode, unit as TimeUnit, scope, kind === "timestamp" ? timestamps : undefined);
  }
  if (type === "int" && logicalType === "date") return instantDecoder(decode, "days", scope, dates);
  if (type === "long" && kind === "time") return timeIn(unit as TimeUnit);
  if (type === "long" && isSparkDuration(schema["spark.sql.catalyst.type"])) return timeIn("micros");
  const isDecimal = logicalType === "decimal" && (type === "bytes" || type === "fixed") && Math.abs(scale) <= 1000;
  return isDecimal ? (cursor) => exactDecimal(integerOfBytes(decode(cursor) as Uint8Array), scale) : decode;
}

function choose<T>(choices: T[], cursor: AvroCursor): T {
  const index = cursor.size();
  if (index >= 0 && index < choices.length) return choices[index];
  throw new RangeError(`there is no choice ${index} among ${choices.length}`);
}

function recordDecoder(fields: FieldDecoder[], skips = false): Decoder {
  return (cursor) => {
    cursor.enterRecord(fields.length);
    const record = {};
    for (const [name, decode] of fields) {
      const value = decode(cursor);
      if (!skips) setField(record, name, value);
    }
    cursor.leaveRecord();
    return record;
  };
}

function collectionDecoder(isMap: boolean, item: Decoder, skips = false): Decoder {
  return (cursor) => {
    if (skips) return cursor.eachItem(() => (isMap ? [passSized(cursor), item(cursor)] : item(cursor)));
    const items: unknown[] = [];
    cursor.eachItem(() => items.push(isMap ? [cursor.text(cursor.size()), item(cursor)] : item(cursor)));
    return isMap ? new Map(items as [string, unknown][]) : items;
  };
}

/** If the schema is a record's, `decoders` gets those of its fields. */
function decoderIn(schema: Schema, scope: Scope, decoders: FieldDecoder[] = []): Decoder {
  const { named, space, column, skips } = scope;
  if (typeof schema === "string") {
    if (skips && (schema === "string" || schema === "bytes")) return passSized;
    const known =
      PRIMITIVES.get(schema) ?? named.get(`${space}.${schema}`) ?? named.get(schema) ?? named.get(`.${schema}`);
    if (known) return known;
    throw new TypeError(`the schema has no type ${schema}`);
  }
  if (Array.isArray(schema)) {
    const branches = schema.map((branch) => decoderIn(branch, scope));
    return (cursor) => choose(branches, cursor)(cursor);
  }
  const { type, name = "", namespace = space, fields = [], symbols = [], size = 0 } = schema;
  const fullName = name.includes(".") ? name : `${namespace}.${name}`;
  const define = (decode: Decoder): Decoder => {
    named.set(fullName, decode);
    return decode;
  };
  if (type === "enum") return define((cursor) => choose(symbols, cursor));
  if (type === "fixed") {
    return define(withLogicalType(schema, (cursor) => (skips ? cursor.pass(size) : cursor.copy(size)), scope));
  }
  if (type === "record" || type === "error") {
    // It is defined before its fields are, since they may refer to it.
    const decode = define(recordDecoder(decoders, skips));
    const inner = { ...scope, space: fullName.slice(0, fullName.lastIndexOf(".")) };
    for (const field of fields) {
      const path = column ? `${column}.${field.name}` : field.name;
      decoders.push([field.name, decoderIn(field.type, { ...inner, column: path })]);
    }
    return decode;
  }
  if (type !== "array" && type !== "map") return withLogicalType(schema, decoderIn(type, scope), scope);
  const item = decoderIn((type === "map" ? schema.values : schema.items) ?? "for its items", scope);
  return collectionDecoder(type === "map", item, skips);
}

const topScope = (reading: Reading): Scope => ({ ...reading, named: new Map(), space: "", column: "" });

export const decoderFor = (schema: Schema, reading: Reading): Decoder => decoderIn(schema, topScope(reading));

/** For a record's schema. */
export function fieldDecodersFor(schema: SchemaObject, reading: Reading): FieldDecoder[] {
  const decoders: FieldDecoder[] = [];
  decoderIn(schema, topScope(reading), decoders);
  return decoders;
}
