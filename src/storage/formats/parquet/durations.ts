// Parquet has no type for a duration. Arrow and Spark store one as a plain integer, and keep its unit in a schema of
// their own in the footer.
import type { TimeUnit } from "../../portable/tables/times";
import { type Field as ArrowField, fieldsOfMessage } from "../arrow/schema";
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

function arrowLeaves({ type, children }: ArrowField): Units[1] {
  return children.length > 0 ? children.flatMap(arrowLeaves) : [type.kind === "duration" ? type.unit : undefined];
}

const arrowUnits = (base64: string): Units[] =>
  fieldsOfMessage(Buffer.from(base64, "base64")).map((field) => [field.name, arrowLeaves(field)]);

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
