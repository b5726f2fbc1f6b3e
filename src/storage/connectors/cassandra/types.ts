// CQL's types, as the driver describes them.
import cassandra from "cassandra-driver";

const { dataTypes } = cassandra.types;

export interface CqlType {
  code: number;
  info?: unknown;
}

export interface Column {
  name: string;
  type: CqlType;
}

/** Those of a user-defined type. Any other has none. */
export const fieldsOf = ({ code, info }: CqlType): Column[] =>
  code === dataTypes.udt ? (info as { fields: Column[] }).fields : [];

/** The types of its items, keys, values or fields. */
export function typesWithin(type: CqlType): CqlType[] {
  if (type.code === dataTypes.udt) return fieldsOf(type).map((field) => field.type);
  return [type.info].flat().filter((part): part is CqlType => typeof part === "object" && part !== null);
}

export function nameOf({ code, info }: CqlType): string {
  if (code === dataTypes.varchar) return "text";
  if (typeof info === "string" && info.endsWith("DurationType")) return "duration";
  return Object.entries(dataTypes).find(([, each]) => each === code)?.[0] ?? "value";
}
