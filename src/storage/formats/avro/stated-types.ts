// An Avro schema as it is compared with those of the table's other files.
import type { StatedFields, StatedType } from "../schemas";
import type { Schema, SchemaObject } from "./decoder";

const GIVES: Record<string, StatedType["gives"]> = {
  int: "number",
  long: "number",
  float: "number",
  double: "number",
  enum: "string",
  fixed: "bytes",
};

const named = (name: string): StatedType => ({ name, gives: Object.hasOwn(GIVES, name) ? GIVES[name] : undefined });

/** Whether a field may be null is not compared, and a type that is named again is known only by that name. */
function statedType(schema: Schema): StatedType {
  if (typeof schema === "string") return named(schema);
  if (Array.isArray(schema)) {
    const branches = schema.filter((branch) => branch !== "null").map(statedType);
    const names = branches.map(({ name }) => name).sort();
    return branches.length > 1 ? { name: names.join(" or ") } : (branches[0] ?? named("null"));
  }
  const { type, logicalType = "", items = "null", values = "null", precision, scale = 0 } = schema;
  if (logicalType === "decimal") return { name: `decimal(${precision}, ${scale})`, gives: "number" };
  if (logicalType === "date") return { name: "date", gives: "date" };
  if (logicalType.includes("timestamp-")) return { name: "timestamp", gives: "date" };
  if (logicalType.startsWith("time-")) return { name: "time" };
  if (type === "record") return { name: "record", fields: statedFields(schema) };
  if (type === "array") return { name: "array", fields: [["[]", statedType(items)]] };
  return type === "map" ? { name: "map", fields: [["value", statedType(values)]] } : statedType(type);
}

/** A file whose records are no records has one column, as it has in `show`. */
export const statedFields = (schema: SchemaObject): StatedFields =>
  schema.type === "record"
    ? (schema.fields ?? []).map(({ name, type }) => [name, statedType(type)])
    : [["value", statedType(schema)]];
