// A record batch lists its arrays and their buffers flat, in the order of the schema. This sorts them by field.
import { longAt, type Table } from "./flatbuffer";
import { type Body, type BodyCodec, Region, Unreadable } from "./regions";
import type { Field } from "./schema";

/** The values of one field in one batch, not yet read. */
export interface StoredArray {
  field: Field;
  length: number;
  /** It is left out where there are no nulls. */
  validity?: Region;
  buffers: Region[];
  children: StoredArray[];
}

export interface StoredBatch {
  length: number;
  arrays: StoredArray[];
  [Symbol.asyncDispose](): Promise<void>;
}

const BODY_CODECS: BodyCodec[] = ["lz4", "zstd"];
/** From V5 on, a union has no validity of its own. */
const V5 = 4;
const MOST_ROWS = 2 ** 31 - 1;

export function codecOf(batch: Table): BodyCodec | undefined {
  const compression = batch.table(3);
  if (!compression) return undefined;
  const codec = BODY_CODECS[compression.integer(0, 1)];
  if (codec && compression.integer(1, 1) === 0) return codec;
  throw new Unreadable("it is compressed in a way that tshell does not know");
}

/** Besides the validity, and the data of views. */
function buffersOf({ name, type, dictionary }: Field): number {
  if (dictionary) return 1;
  switch (type.kind) {
    case "unknown":
      throw new Unreadable(`the column "${name}" has Arrow's type number ${type.tag}, which tshell does not know`);
    case "null":
    case "runs":
    case "struct":
    case "fixed-list":
      return 0;
    case "string":
    case "binary":
    case "list-view":
      return 2;
    case "union":
      return type.isDense ? 2 : 1;
    default:
      return 1;
  }
}

function next<T>(items: Iterator<T>): T {
  const { done, value } = items.next();
  if (done) throw new Error("a batch has fewer arrays than its schema");
  return value;
}

const pairAt = (bytes: Buffer, at: number): number[] => [longAt(bytes, at), longAt(bytes, at + 8)];

/** How many rows a batch has, by its metadata alone. */
export function lengthOf(batch: Table): number {
  const length = batch.integer(0, 8);
  const [[first] = [length]] = batch.items(1, 16, pairAt);
  if (length < 0 || length !== first) throw new Error("the counts of rows disagree");
  if (length > MOST_ROWS) throw new Unreadable(`a batch has more than ${MOST_ROWS} rows`);
  return length;
}

export function openBatch(batch: Table, version: number, fields: Field[], body: Body): StoredBatch {
  const codec = codecOf(batch);
  const regions = batch.items(2, 16, pairAt).map(([offset, size]) => new Region(body, offset, size, codec));
  const unused = regions.values();
  const nodes = batch.items(1, 16, pairAt).values();
  const dataCounts = batch.items(4, 8, longAt).values();

  function arrayOf(field: Field): StoredArray {
    const kind = field.dictionary ? "integer" : field.type.kind;
    let count = buffersOf(field);
    const [length, nulls] = next(nodes);
    const hasValidity = kind === "union" ? version < V5 : kind !== "null" && kind !== "runs";
    const validity = hasValidity ? next(unused) : undefined;
    if (kind === "string-view" || kind === "binary-view") count += Math.max(0, next(dataCounts));
    const buffers: Region[] = [];
    while (buffers.length < count) buffers.push(next(unused));
    const children = field.dictionary ? [] : field.children.map(arrayOf);
    return { field, length, validity: nulls === 0 ? undefined : validity, buffers, children };
  }

  const length = lengthOf(batch);
  const arrays = fields.map(arrayOf);
  if (!nodes.next().done || !unused.next().done) throw new Error("a batch has more arrays than its schema");
  if (arrays.some((array) => array.length !== length)) throw new Error("the counts of rows disagree");
  async function release(): Promise<void> {
    for (const region of regions) await region.release();
  }
  return { length, arrays, [Symbol.asyncDispose]: release };
}
