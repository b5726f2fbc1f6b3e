// Gives stored values their meaning, as a vector of a column batch.
import { DEFAULT_PARSERS, parseFloat16 } from "hyparquet/src/convert.js";
import type { Reporter } from "../../portable/problems/problem";
import { type Vector, wordsOf } from "../../portable/tables/column-batch";
import { exactDecimal, exactInteger, integerOfBytes } from "../../portable/tables/data-types";
import { instantVector } from "../instant-vectors";
import type { ByteArrays, Words } from "./encodings";
import type { Footer } from "./footer";
import { correct, microsOfInt96 } from "./instants";
import type { Page } from "./pages";
import type { Leaf } from "./schema";
import { packed, select, type Selection } from "./selection";
import { textVector, uuidVector } from "./text";

/** What the values of a file depend on besides their type, and who is told of odd ones. */
export interface Reading extends Pick<Footer, "calendar" | "hasEndlessNanos"> {
  report: Reporter;
}

function unsignedVector({ words, size }: Words): Vector {
  if (size === 1) return { type: "number", values: new Uint32Array(words.buffer) };
  const isLarge = words.some((word, at) => at % 2 === 1 && word < 0);
  return isLarge
    ? { type: "values", values: Array.from(new BigUint64Array(words.buffer), exactInteger) }
    : { type: "long", values: new BigInt64Array(words.buffer) };
}

function wordVector(stored: Words, { physical, type, path }: Leaf, reading: Reading): Vector {
  const { words } = stored;
  if (physical === "BOOLEAN") return { type: "boolean", values: new Uint8Array(words) };
  if (physical === "FLOAT") return { type: "number", values: new Float32Array(words.buffer) };
  if (physical === "DOUBLE") return { type: "number", values: new Float64Array(words.buffer) };
  const values =
    physical === "INT32" ? words : physical === "INT64" ? new BigInt64Array(words.buffer) : microsOfInt96(words);
  switch (type.kind) {
    case "unsigned":
      return unsignedVector(stored);
    case "decimal":
      return { type: "decimal", values, scale: type.scale };
    case "time":
    case "duration":
      return { type: type.kind, values, unit: type.unit };
    case "instant": {
      const { dates, timestamps, int96 } = reading.calendar;
      const zoned = physical === "INT96" ? int96 : type.isLocal ? undefined : timestamps;
      const correction = type.unit === "days" ? dates : zoned;
      if (correction) correct(values, type.unit, correction);
      return instantVector(values, type.unit, { ...reading, column: path.join(".") });
    }
    default:
      return values instanceof Int32Array ? { type: "number", values } : { type: "long", values };
  }
}

/** Converts each value that is not empty, as the place of a null is. */
function eachOf({ bytes, bounds }: ByteArrays, convert: (value: Buffer) => unknown, empty: unknown = null): Vector {
  const values = Array.from({ length: bounds.length / 2 }, (_, at) =>
    bounds[2 * at] === bounds[2 * at + 1] ? empty : convert(bytes.subarray(bounds[2 * at], bounds[2 * at + 1])),
  );
  return { type: "values", values };
}

/** From two's complement, most significant byte first. It gives nothing if a value needs more than 64 bits. */
function asLongs({ bytes, bounds }: ByteArrays): BigInt64Array | undefined {
  const longs = new BigInt64Array(bounds.length / 2);
  const words = wordsOf(longs);
  for (let at = 0; at < bounds.length; at += 2) {
    const end = bounds[at + 1];
    if (bounds[at] === end) continue;
    let high = (bytes[bounds[at]] << 24) >> 31;
    let low = high;
    for (let from = bounds[at]; from < end; from++) {
      if (high >> 23 !== high >> 31) return undefined;
      high = (high << 8) | (low >>> 24);
      low = (low << 8) | bytes[from];
    }
    words[at] = low;
    words[at + 1] = high;
  }
  return longs;
}

function byteVector(stored: ByteArrays, { type }: Leaf): Vector {
  switch (type.kind) {
    case "decimal": {
      const values = asLongs(stored);
      if (values) return { type: "decimal", values, scale: type.scale };
      return eachOf(stored, (bytes) => exactDecimal(integerOfBytes(bytes), type.scale), 0);
    }
    case "uuid":
      return uuidVector(stored);
    case "float16":
      return eachOf(stored, parseFloat16);
    case "geometry":
      return eachOf(stored, DEFAULT_PARSERS.geometryFromBytes);
    default: {
      const { bytes, bounds } = packed(stored);
      return { type: "bytes", bytes: new Uint8Array(bytes.buffer), bounds };
    }
  }
}

/** The vector shares no array with the page or the selection. */
export function vectorOf(page: Page, selection: Selection, leaf: Leaf, reading: Reading): Vector {
  if (leaf.type.kind === "text") return textVector(page, selection);
  const stored = select(page.values, selection);
  return "words" in stored ? wordVector(stored, leaf, reading) : byteVector(stored, leaf);
}
