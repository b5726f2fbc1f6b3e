import { hash } from "node:crypto";
import cassandra, { type Client } from "cassandra-driver";
import { StorageError } from "../../errors";
import type { CassandraRequest } from "../../portable/stores";
import { withClient } from "./session";
import { type Column, type CqlType, fieldsOf, typesWithin } from "./types";

const { errors, types } = cassandra;

type Verb = "read" | "write";

export interface Table {
  /** As people write it, and as CQL does. */
  title: string;
  quoted: string;
  columns: Column[];
  partitionKey: string[];
  primaryKey: string[];
  /** A table that is dropped and made again gets another. */
  id: string | undefined;
  /** A digest of the columns and their types. */
  layout: string;
}

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const isCounter = ({ type }: Column): boolean => type.code === types.dataTypes.counter;

/** A view has none here, nor has a table on a server that keeps its schema elsewhere. */
async function idOf(client: Client, { keyspace, table }: CassandraRequest): Promise<string | undefined> {
  const cql = "SELECT id FROM system_schema.tables WHERE keyspace_name = ? AND table_name = ?";
  try {
    return (await client.execute(cql, [keyspace, table])).first()?.id?.toString();
  } catch (error) {
    if (error instanceof errors.ResponseError && error.code === types.responseErrorCodes.invalid) return undefined;
    throw error;
  }
}

function layoutOf(type: CqlType): unknown {
  const { code, info } = type;
  const detail = Array.isArray(info)
    ? info.filter((part) => typeof part === "number")
    : typeof info === "string" && info;
  return [code, detail, fieldsOf(type).map(({ name }) => name), typesWithin(type).map(layoutOf)];
}

/** A table or a materialized view, as it is now. */
export function findTable(request: CassandraRequest, verb: Verb): Promise<Table> {
  const { keyspace, table } = request;
  const title = `${keyspace}.${table}`;
  return withClient(`${verb} ${title}`, async (client) => {
    const { metadata } = client;
    const id = await idOf(client, request);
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
    const layout = hash(
      "sha256",
      JSON.stringify([partitionKey, columns.map(({ name, type }) => [name, layoutOf(type)])]),
    );
    return { title, quoted: `${quote(keyspace)}.${quote(table)}`, columns, partitionKey, primaryKey, id, layout };
  });
}

/**
 * The driver remembers the types of a prepared statement by its text, and encodes values as those even after the table
 * has changed. So each layout of a table gets a text of its own.
 */
export const forLayout = ({ layout }: Table, cql: string): string => `/* ${layout.slice(0, 16)} */ ${cql}`;

/** A column's type cannot change in place, but the table can be dropped and made again while a task runs. */
export async function checkNotReplaced(request: CassandraRequest, { id, title }: Table, verb: Verb): Promise<void> {
  if (id === undefined || id === (await withClient(`${verb} ${title}`, (client) => idOf(client, request)))) return;
  const damage = verb === "write" ? "; rows that were written since may hold wrong values" : "";
  throw new StorageError(`cannot ${verb} ${title}: it was dropped while the job ran${damage}`);
}

export function columnNamed({ columns, title }: Table, name: string): Column {
  const column = columns.find((each) => each.name === name);
  if (column) return column;
  throw new StorageError(`${title} has no column "${name}"; it has ${columns.map((each) => each.name).join(", ")}`);
}
