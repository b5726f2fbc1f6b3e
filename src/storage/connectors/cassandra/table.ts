import cassandra from "cassandra-driver";
import { StorageError } from "../../errors";
import type { CassandraRequest } from "../../specs";
import { withClient } from "./session";
import type { CqlType } from "./values";

export interface Column {
  name: string;
  type: CqlType;
}

export interface Table {
  /** As people write it, and as CQL does. */
  title: string;
  quoted: string;
  columns: Column[];
  partitionKey: string[];
  primaryKey: string[];
}

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const isCounter = ({ type }: Column): boolean => type.code === cassandra.types.dataTypes.counter;

/** A table or a materialized view, as it is now. */
export function findTable({ keyspace, table }: CassandraRequest, verb: "read" | "write"): Promise<Table> {
  const title = `${keyspace}.${table}`;
  return withClient(`${verb} ${title}`, async (client) => {
    const { metadata } = client;
    await metadata.refreshKeyspace(keyspace);
    const found =
      (await metadata.getTable(keyspace, table)) ??
      (await metadata.getMaterializedView(keyspace, table, undefined as never));
    if (!found) {
      const isKnown = Object.hasOwn(metadata.keyspaces, keyspace);
      const { rows } = await client.execute("SELECT table_name FROM system_schema.tables WHERE keyspace_name = ?", [
        keyspace,
      ]);
      const names = isKnown
        ? rows.map((row) => row.table_name)
        : Object.keys(metadata.keyspaces).filter((name) => !name.startsWith("system"));
      const others = names.length > 0 ? `; there are ${names.sort().slice(0, 20).join(", ")}` : "";
      throw new StorageError(`Cassandra has no ${isKnown ? `table ${title}` : `keyspace ${keyspace}`}${others}`);
    }
    const [partitionKey, clustering] = [found.partitionKeys, found.clusteringKeys].map((key) =>
      key.map(({ name }) => name),
    );
    const primaryKey = [...partitionKey, ...clustering];
    const rank = ({ name }: Column): number => primaryKey.indexOf(name) >>> 0;
    const columns = found.columns.toSorted((a, b) => rank(a) - rank(b));
    return { title, quoted: `${quote(keyspace)}.${quote(table)}`, columns, partitionKey, primaryKey };
  });
}

export function columnNamed({ columns, title }: Table, name: string): Column {
  const column = columns.find((each) => each.name === name);
  if (column) return column;
  throw new StorageError(`${title} has no column "${name}"; it has ${columns.map((each) => each.name).join(", ")}`);
}
