// From what hyparquet assembles to plain values. Left to itself it would round decimals and make a map's keys strings.
import type { SchemaElement, SchemaTree } from "hyparquet";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { isListLike } from "hyparquet/src/schema.js";
import { dateOf, exactDecimal, exactInteger, integerOfBytes, setField } from "../../portable/tables/data-types";

export type Converter = (value: unknown) => unknown;

/** The schema elements' annotations, which are removed so that the library does not convert values by them. */
const hidden = new WeakMap<SchemaElement, "map" | { scale: number }>();

/** A variant is the library's to put together, from the annotations inside it. */
export function hideAnnotations({ element, children }: SchemaTree): void {
  const { converted_type: converted, logical_type: logical } = element;
  if (logical?.type === "VARIANT") return;
  if (new Set(children.map((child) => child.element.name)).size < children.length) {
    throw new Error("two of its columns have one name");
  }
  if (converted === "DECIMAL" || logical?.type === "DECIMAL") {
    hidden.set(element, { scale: Math.min(1000, logical?.type === "DECIMAL" ? logical.scale : (element.scale ?? 0)) });
  } else if (
    converted?.startsWith("MAP") &&
    children.length === 1 &&
    children[0].element.repetition_type === "REPEATED"
  ) {
    hidden.set(element, "map");
  }
  if (hidden.has(element) || converted === "INTERVAL" || converted === "BSON") {
    element.converted_type = element.logical_type = undefined;
  }
  if (converted === "ENUM" || converted === "JSON") element.converted_type = "UTF8";
  children.forEach(hideAnnotations);
}

/** The library joins a field's path with dots, and sets fields by assignment, so it gets aliases that are safe for both. */
export const aliasOf = (name: string): string =>
  name.replace(/[%.]|^_(?=_proto__$)/g, (mark) => `%${mark.charCodeAt(0)}`);

export const withAliases = ({ element, children, path, count }: SchemaTree): SchemaTree => ({
  element: { ...element, name: aliasOf(element.name) },
  children: children.map(withAliases),
  path: path.map(aliasOf),
  count,
});

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export const PARSERS: typeof DEFAULT_PARSERS = {
  ...DEFAULT_PARSERS,
  stringFromBytes: (bytes) => bytes && decoder.decode(bytes),
  timestampFromMicroseconds: (ticks) => dateOf(ticks, 1000n),
  timestampFromNanoseconds: (ticks) => dateOf(ticks, 1_000_000n),
};

const orNull =
  (convert: Converter): Converter =>
  (value) =>
    value === null || value === undefined ? null : convert(value);

const eachOf = (convert: Converter): Converter =>
  orNull((list) => Array.from(list as unknown[], (item) => convert(item)));

/** Bytes are copied, so that they can travel without the rest of their page. */
function plain(value: unknown): unknown {
  if (typeof value === "bigint") return exactInteger(value);
  return value instanceof Uint8Array ? new Uint8Array(value) : (value ?? null);
}

function singleConverter(node: SchemaTree): Converter {
  const { element, children } = node;
  const annotation = hidden.get(element);
  if (typeof annotation === "object") {
    return orNull((value) =>
      exactDecimal(value instanceof Uint8Array ? integerOfBytes(value) : BigInt(value as number), annotation.scale),
    );
  }
  if (children.length === 0 || element.logical_type?.type === "VARIANT") return plain;
  if (isListLike(node)) {
    return eachOf(
      children[0].children.length === 1 ? converterFor(children[0].children[0]) : singleConverter(children[0]),
    );
  }
  const fields = children.map(
    (child) => [aliasOf(child.element.name), converterFor(child), child.element.name] as const,
  );
  if (annotation === "map") {
    const [[alias, entries]] = fields;
    const pairOf = (entry: object): [unknown, unknown] => [Object.values(entry)[0], Object.values(entry)[1] ?? null];
    return orNull(
      (value) => new Map(((entries((value as Record<string, unknown>)[alias]) ?? []) as object[]).map(pairOf)),
    );
  }
  return orNull((value) => {
    const record = {};
    for (const [alias, convert, name] of fields) {
      setField(record, name, convert((value as Record<string, unknown>)[alias]));
    }
    return record;
  });
}

export function converterFor(node: SchemaTree): Converter {
  return node.element.repetition_type === "REPEATED" ? eachOf(singleConverter(node)) : singleConverter(node);
}
