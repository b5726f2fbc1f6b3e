// A Delta table's columns, and whether tshell has all that the table asks of a reader.
import { createHash } from "node:crypto";
import { foreign, refused, StorageError } from "../../errors";
import { DEEPEST_NESTING, MOST_COLUMNS } from "../../portable/limits";
import { isText } from "../../portable/option-rules";
import type { Metadata, Protocol } from "./actions";

/** A name such as `long` or `decimal(10,2)`, or a nested type. */
export type Type = string | { fields: Field[] } | { item: Type } | { key: Type; value: Type };

export interface Field {
  name: string;
  type: Type;
  /** Its name in the log's partition values, and in data files unless it has an `id`. */
  stored: string;
  /** Where columns are mapped by id: its id in data files. */
  id?: number;
  /** Whether older files may hold it in a narrower type. */
  isWidened?: boolean;
  isPartition?: boolean;
}

export interface Schema {
  /** It differs wherever the fields do. */
  digest: string;
  fields: Field[];
}

const NEWEST_READER = 3;

const FEATURES = new Set([
  "columnMapping",
  "deletionVectors",
  "timestampNtz",
  "typeWidening",
  "typeWidening-preview",
  "v2Checkpoint",
  "vacuumProtocolCheck",
  "variantType",
  "variantType-preview",
]);

const SIMPLE_TYPE =
  /^(string|long|integer|short|byte|float|double|boolean|binary|date|timestamp(_ntz)?|variant|void|decimal\(\d+, ?-?\d\d?\)|(var)?char\(\d+\))$/;

/** The changes of type that the feature `typeWidening` allows. */
const WIDENING =
  /^((byte|short|integer|long) (short|integer|long|decimal.*)|(byte|short|integer|float) double|date timestamp_ntz|decimal.* decimal.*)$/;

const needs = (root: string, what: string): StorageError =>
  foreign(root, `a Delta table that needs ${what}, which tshell does not have`);

function checkProtocol(root: string, { minReaderVersion, readerFeatures }: Protocol): void {
  if (minReaderVersion > NEWEST_READER) throw needs(root, `version ${minReaderVersion} of the reader's protocol`);
  const lacking = readerFeatures?.filter((name) => !FEATURES.has(name)) ?? [];
  if (lacking.length > 0) throw needs(root, `the reader feature${lacking.length > 1 ? "s" : ""} ${lacking.join(", ")}`);
}

/** A type and a field as the log has them. */
type LoggedType =
  | string
  | { type: "struct"; fields: LoggedField[] }
  | { type: "array"; elementType: LoggedType }
  | { type: "map"; keyType: LoggedType; valueType: LoggedType }
  | { type: "udt"; sqlType: LoggedType };

interface LoggedField {
  name: string;
  type: LoggedType;
  metadata?: {
    "delta.columnMapping.physicalName"?: string;
    "delta.columnMapping.id"?: number;
    "delta.typeChanges"?: { fromType: string; toType: string }[];
  };
}

function fieldsOf(root: string, logged: LoggedField[], mapping: string): Field[] {
  function typeOf(type: LoggedType, depth: number): Type {
    if (depth > DEEPEST_NESTING) throw new Error(`it is nested more than ${DEEPEST_NESTING} deep`);
    const inner = (each: LoggedType): Type => typeOf(each, depth + 1);
    if (typeof type === "string") {
      if (SIMPLE_TYPE.test(type)) return type.replace(/^(var)?char.*/, "string");
    } else if (type.type === "struct") return { fields: type.fields.map((field) => fieldOf(field, depth + 1)) };
    else if (type.type === "array") return { item: inner(type.elementType) };
    else if (type.type === "map") return { key: inner(type.keyType), value: inner(type.valueType) };
    else if (type.type === "udt") return inner(type.sqlType);
    throw needs(root, `the type ${JSON.stringify(type)}`);
  }

  function fieldOf({ name, type, metadata }: LoggedField, depth: number): Field {
    const changes = metadata?.["delta.typeChanges"] ?? [];
    const odd = changes.find(({ fromType, toType }) => !WIDENING.test(`${fromType} ${toType}`));
    if (odd) throw needs(root, `a change of the column "${name}" from ${odd.fromType} to ${odd.toType}`);
    const stored = mapping === "none" ? name : metadata?.["delta.columnMapping.physicalName"];
    const id = mapping === "id" ? metadata?.["delta.columnMapping.id"] : undefined;
    if (!isText(name) || !isText(stored) || (mapping === "id" && typeof id !== "number")) {
      throw new Error(`the column ${JSON.stringify(name)} lacks its name or id in data files`);
    }
    return { name, type: typeOf(type, depth), stored, id, isWidened: changes.length > 0 || undefined };
  }

  if (logged.length > MOST_COLUMNS) throw new Error(`it has more than ${MOST_COLUMNS} columns`);
  return logged.map((field) => fieldOf(field, 0));
}

export function schemaOf(root: string, protocol: Protocol, metadata: Metadata): Schema {
  checkProtocol(root, protocol);
  const provider = metadata.format?.provider ?? "parquet";
  if (provider !== "parquet") throw needs(root, `a reader of ${provider} files`);
  const mayMap = protocol.minReaderVersion === 2 || protocol.readerFeatures?.includes("columnMapping");
  const mapping = String((mayMap && metadata.configuration?.["delta.columnMapping.mode"]) || "none").toLowerCase();
  if (!["none", "name", "id"].includes(mapping)) throw needs(root, `the column mapping "${mapping}"`);
  try {
    const fields = fieldsOf(root, JSON.parse(metadata.schemaString).fields, mapping);
    for (const name of metadata.partitionColumns ?? []) {
      const field = fields.find((each) => each.name.toLowerCase() === name.toLowerCase());
      if (!field) throw new Error(`it lacks the partition column "${name}"`);
      field.isPartition = true;
    }
    return { digest: createHash("sha256").update(JSON.stringify(fields)).digest("base64url"), fields };
  } catch (error) {
    if (error instanceof StorageError) throw error;
    throw refused(root, `is a Delta table whose schema cannot be read: ${(error as Error).message}`);
  }
}
