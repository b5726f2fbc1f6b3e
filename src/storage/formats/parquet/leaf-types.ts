// What a column's stored values mean, from its annotations, old and new.
import type { SchemaElement } from "hyparquet";
import type { TimeUnit } from "../../portable/tables/times";
import type { StatedType } from "../schemas";

export type LeafType =
  /** `plain` is the physical type with no more said, and `null` a column that only ever holds nulls. */
  | { kind: "plain" | "null" | "unsigned" | "text" | "uuid" | "float16" | "geometry" }
  /** `isRounded` is for one inside a variant, which becomes a double like those that the variant encodes itself. */
  | { kind: "decimal"; scale: number; precision?: number; isRounded?: boolean }
  /** `isLocal` is for a timestamp without a time zone. */
  | { kind: "instant" | "time" | "duration"; unit: TimeUnit; isLocal?: boolean };

const LARGEST_SCALE = 1000;

const unitOf = (name: string): TimeUnit => name.toLowerCase() as TimeUnit;

function integerTypeOf({ logical_type: logical, converted_type: converted = "UTF8" }: SchemaElement): LeafType {
  if (logical?.type === "TIMESTAMP") {
    return { kind: "instant", unit: unitOf(logical.unit), isLocal: !logical.isAdjustedToUTC };
  }
  if (logical?.type === "TIME") return { kind: "time", unit: unitOf(logical.unit) };
  if (logical?.type === "DATE" || converted === "DATE") return { kind: "instant", unit: "days" };
  const [name, unit] = converted.split("_");
  if (name === "TIMESTAMP" || name === "TIME") {
    return { kind: name === "TIME" ? "time" : "instant", unit: unitOf(unit) };
  }
  return { kind: name === "UINT" || (logical?.type === "INTEGER" && !logical.isSigned) ? "unsigned" : "plain" };
}

const BYTE_TYPES: Record<string, LeafType | undefined> = {
  STRING: { kind: "text" },
  UTF8: { kind: "text" },
  ENUM: { kind: "text" },
  JSON: { kind: "text" },
  FLOAT16: { kind: "float16" },
  GEOMETRY: { kind: "geometry" },
  GEOGRAPHY: { kind: "geometry" },
};

/** An annotation that does not fit the physical type is ignored. */
export function leafTypeOf(element: SchemaElement): LeafType {
  const { type, logical_type: logical, converted_type: converted } = element;
  if (logical?.type === "NULL") return { kind: "null" };
  if (type === "INT96") return { kind: "instant", unit: "micros" };
  if (type === "BOOLEAN" || type === "FLOAT" || type === "DOUBLE") return { kind: "plain" };
  if (logical?.type === "DECIMAL" || converted === "DECIMAL") {
    const { scale = 0, precision } = logical?.type === "DECIMAL" ? logical : element;
    if (Math.abs(scale) > LARGEST_SCALE) throw new Error(`the column "${element.name}" has a scale of ${scale}`);
    return { kind: "decimal", scale, precision };
  }
  if (type === "INT32" || type === "INT64") return integerTypeOf(element);
  if (logical?.type === "UUID") return { kind: type !== "BYTE_ARRAY" && element.type_length === 16 ? "uuid" : "plain" };
  return BYTE_TYPES[logical?.type ?? ""] ?? BYTE_TYPES[converted ?? ""] ?? { kind: "plain" };
}

export function statedLeaf({ physical, type }: { physical: string; type: LeafType }): StatedType {
  const stored = physical.toLowerCase();
  switch (type.kind) {
    case "plain":
      if (stored.endsWith("array")) return { name: "binary" };
      return stored === "boolean" ? { name: stored } : { name: stored, gives: "number" };
    case "unsigned":
      return { name: `u${stored}`, gives: "number" };
    case "decimal":
      return { name: `decimal(${type.precision}, ${type.scale})`, gives: "number" };
    case "instant":
      return { name: type.unit === "days" ? "date" : "timestamp", gives: "date" };
    case "text":
    case "uuid":
      return { name: type.kind === "text" ? "string" : "uuid", gives: "string" };
    case "float16":
      return { name: type.kind, gives: "number" };
    default:
      return { name: type.kind };
  }
}
