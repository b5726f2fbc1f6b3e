// Parquet has no type for a duration. Arrow and Spark store one as a plain integer, and keep its unit in a schema of
// their own in the footer.
import type { TimeUnit } from "../../portable/tables/times";
import { isSparkDuration } from "../spark-times";
import type { Field } from "./schema";

/** A top-level column, and for each of its leaves in order the unit if that is a duration. */
type Units = [column: string, leaves: (TimeUnit | undefined)[]];

type SparkType =
  | string
  | {
      fields?: { name: string; type: SparkType }[];
      elementType?: SparkType;
      keyType?: SparkType;
      valueType?: SparkType;
      sqlType?: SparkType;
    };

function sparkLeaves(type: SparkType | undefined): Units[1] {
  if (type === undefined) return [];
  if (typeof type === "string") return [isSparkDuration(type) ? "micros" : undefined];
  const { fields = [], elementType, keyType, valueType, sqlType } = type;
  return [...fields.map((field) => field.type), elementType, keyType, valueType, sqlType].flatMap(sparkLeaves);
}

function sparkUnits(json: string): Units[] {
  const { fields = [] } = JSON.parse(json) as Exclude<SparkType, string>;
  return fields.map(({ name, type }) => [name, sparkLeaves(type)]);
}

/** Of the tables in Arrow's Message.fbs and Schema.fbs: the places of the members that lead to a duration's unit. */
const SLOTS = { header: 2, fields: 1, name: 0, typeTag: 2, type: 3, children: 5, unit: 0 };
const ARROW_DURATION = 18;
const ARROW_UNITS: TimeUnit[] = ["seconds", "millis", "micros", "nanos"];

/** The schema is an IPC message: a length, perhaps after a marker, and then a FlatBuffer. */
function arrowUnits(base64: string): Units[] {
  const bytes = Buffer.from(base64, "base64");
  let budget = bytes.length;
  const follow = (at: number): number => at + bytes.readUInt32LE(at);
  function member(table: number, slot: number): number | undefined {
    if (--budget < 0) throw new RangeError("the schema leads in circles");
    const layout = table - bytes.readInt32LE(table);
    const offset = 4 + 2 * slot < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + 4 + 2 * slot) : 0;
    return offset === 0 ? undefined : table + offset;
  }
  const target = (table: number, slot: number): number => follow(member(table, slot) ?? NaN);
  function tables(table: number, slot: number): number[] {
    if (member(table, slot) === undefined) return [];
    const list = target(table, slot);
    return Array.from({ length: Math.min(bytes.readUInt32LE(list), budget) }, (_, at) => follow(list + 4 + 4 * at));
  }
  function leaves(field: number): Units[1] {
    const children = tables(field, SLOTS.children);
    if (children.length > 0) return children.flatMap(leaves);
    if (bytes[member(field, SLOTS.typeTag) ?? -1] !== ARROW_DURATION) return [undefined];
    const unit = member(target(field, SLOTS.type), SLOTS.unit);
    return [unit === undefined ? "millis" : ARROW_UNITS[bytes.readUInt16LE(unit)]];
  }
  const message = follow(bytes.readInt32LE(0) === -1 ? 8 : 4);
  return tables(target(message, SLOTS.header), SLOTS.fields).map((field) => {
    const name = target(field, SLOTS.name);
    return [bytes.toString("utf8", name + 4, name + 4 + bytes.readUInt32LE(name)), leaves(field)];
  });
}

function unitsIn(metadata: Map<string, string | undefined>): Units[] {
  const arrow = metadata.get("ARROW:schema");
  const spark = metadata.get("org.apache.spark.sql.parquet.row.metadata");
  try {
    return arrow ? arrowUnits(arrow) : spark ? sparkUnits(spark) : [];
  } catch {
    // The file is whole without it, and old versions of Spark wrote something else than JSON there.
    return [];
  }
}

/** Gives each leaf that is a duration its type. */
export function markDurations(fields: Field[], metadata: Map<string, string | undefined>): void {
  const byColumn = new Map(unitsIn(metadata));
  for (const { name, leaves } of fields) {
    const units = byColumn.get(name);
    if (units?.length !== leaves.length) continue;
    for (const [at, leaf] of leaves.entries()) {
      const unit = units[at];
      if (unit && leaf.physical === "INT64" && leaf.type.kind === "plain") leaf.type = { kind: "duration", unit };
    }
  }
}
