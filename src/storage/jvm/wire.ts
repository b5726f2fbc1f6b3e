// Messages between Node and a JVM. Each is a length and a list of values. A value is a tag; then for a number its bytes,
// for a text or bytes a length and those, and for a list or a map a count and the items. All is big-endian.
import { ByteReader, type Blocks, byteSourceOf } from "../bytes";
import { StorageError } from "../errors";
import { Builder, Cursor } from "../formats/cursor";
import { DEEPEST_NESTING } from "../portable/limits";
import { exactInteger, setField } from "../portable/tables/data-types";

const [NULL, FALSE, TRUE, INT, LONG, DOUBLE, TEXT, BYTES, LIST, MAP, RECORD] = Array(11).keys();

function write(out: Builder, value: unknown, depth: number): void {
  const sized = (tag: number, size: number): void => {
    out.byte(tag);
    out.int(size);
  };
  if (depth > DEEPEST_NESTING) throw new StorageError(`a value is nested more than ${DEEPEST_NESTING} deep`);
  if (value === null || value === undefined) return out.byte(NULL);
  if (typeof value === "boolean") return out.byte(value ? TRUE : FALSE);
  if (typeof value === "number" && Object.is(value, value | 0)) return sized(INT, value);
  if (typeof value === "bigint" || (Number.isSafeInteger(value) && value !== 0)) {
    const whole = BigInt(value as number);
    if (BigInt.asIntN(64, whole) !== whole) throw new StorageError(`${whole} does not fit in 64 bits`);
    out.byte(LONG);
    return out.put(8, (bytes, at) => bytes.writeBigInt64BE(whole, at));
  }
  if (typeof value === "number") {
    out.byte(DOUBLE);
    return out.put(8, (bytes, at) => bytes.writeDoubleBE(value, at));
  }
  if (typeof value === "string" || value instanceof Uint8Array) {
    const bytes = typeof value === "string" ? Buffer.from(value) : value;
    sized(typeof value === "string" ? TEXT : BYTES, bytes.length);
    return out.append(bytes);
  }
  if (value instanceof Date || value instanceof RegExp) {
    throw new StorageError(`a ${value.constructor.name} has no Writable; map it to a text or a number`);
  }
  const isList = !(value instanceof Map) && Symbol.iterator in (value as object);
  const items = isList || value instanceof Map ? [...(value as Iterable<unknown>)] : Object.entries(value);
  sized(isList ? LIST : MAP, items.length);
  for (const item of isList ? items : items.flat()) write(out, item, depth + 1);
}

function read(cursor: Cursor, copies: boolean): unknown {
  const { bytes } = cursor;
  const tag = cursor.byte();
  if (tag <= TRUE) return tag === NULL ? null : tag === TRUE;
  if (tag === LONG) return exactInteger(bytes.readBigInt64BE(cursor.pass(8)));
  if (tag === DOUBLE) return bytes.readDoubleBE(cursor.pass(8));
  const size = bytes.readInt32BE(cursor.pass(4));
  if (tag === INT) return size;
  if (tag === TEXT) return cursor.text(size);
  if (tag === BYTES) return copies ? cursor.copy(size) : cursor.view(size);
  const next = (): unknown => read(cursor, copies);
  const items = [];
  while (items.length < size) items.push(tag === LIST ? next() : [next(), next()]);
  if (tag !== RECORD) return tag === LIST ? items : new Map(items as [unknown, unknown][]);
  const record = {};
  for (const [name, value] of items as [string, unknown][]) setField(record, name, value);
  return record;
}

export function toMessage(values: unknown[]): Buffer {
  const out = new Builder();
  out.int(0);
  write(out, values, 0);
  const message = out.take();
  message.writeInt32BE(message.length - 4);
  return message;
}

export class MessageReader {
  readonly #reader: ByteReader;

  constructor(blocks: Blocks) {
    this.#reader = new ByteReader("a message", byteSourceOf(blocks));
  }

  async #take(length: number): Promise<Buffer | undefined> {
    const held = await this.#reader.peek(length);
    if (held.length < length) return undefined;
    this.#reader.skip(length);
    return held.subarray(0, length);
  }

  /** Nothing once the other side has gone. Without `copies`, bytes are views of the whole message. */
  async next(copies = false, limit = Infinity): Promise<unknown[] | undefined> {
    const header = await this.#take(4);
    const message = header && header.readUInt32BE() <= limit && (await this.#take(header.readUInt32BE()));
    return message ? (read(new Cursor(message), copies) as unknown[]) : undefined;
  }
}
