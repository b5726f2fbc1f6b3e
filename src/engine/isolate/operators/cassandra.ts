import type { CassandraRequest } from "../../../storage/portable/stores";
import { checkOptions, expect } from "../platform/arguments";
import type { Context } from "../driver/context";
import type { Lineage } from "../driver/lineage";
import { saveToStore, storeRdd } from "./stores";

export function tableRequest(keyspace: string, table: string): CassandraRequest {
  expect(typeof keyspace === "string" && typeof table === "string", "a keyspace and a table", [keyspace, table]);
  return { store: "cassandra", keyspace, table };
}

export function checkColumns(columns: string[]): string[] {
  expect(
    Array.isArray(columns) && columns.length > 0 && columns.every((name) => typeof name === "string"),
    "the names of columns",
    columns,
  );
  return [...columns];
}

export function scan(context: Context, request: CassandraRequest): Lineage {
  const rdd = storeRdd(context, "CassandraTableScanRDD", request, context.info.defaultParallelism);
  rdd.name = `${request.keyspace}.${request.table}`;
  return rdd;
}

export function saveToCassandra(
  rdd: Lineage,
  keyspace: string,
  table: string,
  given: string[] | { columns?: string[] },
): void {
  if (!Array.isArray(given)) checkOptions(given, ["columns"]);
  const columns = Array.isArray(given) ? given : given.columns;
  saveToStore(rdd, { ...tableRequest(keyspace, table), columns: columns && checkColumns(columns) });
}
