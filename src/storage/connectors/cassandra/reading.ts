import cassandra, { type Client } from "cassandra-driver";
import { StorageError } from "../../errors";
import type { CassandraRequest, StorePart } from "../../portable/stores";
import { setField } from "../../portable/tables/data-types";
import { BOUNDS, shareRing } from "./ring";
import { consistency, count, withClient } from "./session";
import { checkNotReplaced, columnNamed, findTable, forLayout, quote, type Table } from "./table";
import { type Column, type CqlType, fieldsOf, typesWithin } from "./types";
import { fromPlain, toPlain } from "./values";

const { dataTypes } = cassandra.types;

export interface Scan extends StorePart {
  cql: string;
  /** The tokens that the statement is run between. One with no bounds is run once. */
  ranges: ([start: bigint, end: bigint] | [])[];
}

/** Cassandra keeps its estimates for the ranges of the node that answers, and has none for a new table. */
async function estimatedSize(client: Client, { keyspace, table }: CassandraRequest): Promise<number> {
  const cql =
    "SELECT partitions_count, mean_partition_size FROM system.size_estimates WHERE keyspace_name = ? AND table_name = ?";
  const { rows } = await client.execute(cql, [keyspace, table]).catch(() => ({ rows: [] }));
  return (
    client.hosts.length *
    rows.reduce((sum, row) => sum + Number(row.partitions_count) * Number(row.mean_partition_size), 0)
  );
}

function namesEveryKey({ partitionKey }: Table, conditions: string): boolean {
  const bare = conditions.replace(/'(?:[^']|'')*'|token\s*\([^)]*\)/gi, "");
  return partitionKey.every((name) =>
    new RegExp(`(?:^|[\\s(])"?${RegExp.escape(name)}"?\\s*(?:=|in\\b)`, "i").test(bare),
  );
}

const hasProtoField = (type: CqlType): boolean =>
  fieldsOf(type).some(({ name }) => name === "__proto__") || typesWithin(type).some(hasProtoField);

/** The driver sets each column and field by assignment, on an object that has these names already. */
function checkReadable({ title }: Table, { name, type }: Column): void {
  const isReserved = name === "__proto__" || name === "__columns";
  if (!isReserved && !hasProtoField(type)) return;
  const lost = isReserved ? `a column named ${name}` : `the field __proto__ in the column ${name}`;
  throw new StorageError(`cannot read ${title}: the driver loses ${lost}; select the other columns`);
}

export async function plan(request: CassandraRequest, parallelism: number): Promise<Scan[]> {
  const table = await findTable(request, "read");
  const columns = request.columns?.map((name) => columnNamed(table, name)) ?? table.columns;
  for (const column of columns) checkReadable(table, column);
  const names = columns.map(({ name }) => quote(name));
  const conditions = request.where?.map(([cql]) => cql) ?? [];
  const select = (all: string[]): string =>
    `SELECT ${names.join(", ")} FROM ${table.quoted}${all.length > 0 ? ` WHERE ${all.join(" AND ")}` : ""}${conditions.length > 0 ? " ALLOW FILTERING" : ""}`;

  return withClient(`read ${table.title}`, async (client) => {
    const { rows } = await client.execute("SELECT partitioner FROM system.local");
    const bounds = BOUNDS[rows[0].partitioner.split(".").at(-1)];
    if (!bounds || namesEveryKey(table, conditions.join(" AND "))) {
      return [{ cql: select(conditions), ranges: [[]], hosts: [] }];
    }

    const token = `token(${table.partitionKey.map(quote).join(", ")})`;
    const cql = select([...conditions, `${token} > ?`, `${token} <= ?`]);
    const tokens = [...new Set(client.hosts.values().flatMap((host) => Array.from(host.tokens, BigInt)))].sort(
      (a, b) => (a < b ? -1 : 1),
    );
    const wanted = Math.ceil((await estimatedSize(client, request)) / (count("input.split.sizeInMB", 512) * 2 ** 20));
    return shareRing(bounds, tokens, Math.max(wanted, 1 + 2 * parallelism)).map((ranges) => {
      const replicas =
        client.metadata.getReplicas(request.keyspace, client.metadata.newToken(String(ranges[0].end))) ?? [];
      return {
        cql,
        ranges: ranges.map(({ start, end }) => [start, end]),
        hosts: replicas.map(({ address }) => address.replace(/:\d+$/, "")),
      };
    });
  });
}

/** Cassandra has `null` for a collection with nothing in it. */
const emptyOf = ({ code }: CqlType): unknown =>
  code === dataTypes.list ? [] : code === dataTypes.set ? new Set() : code === dataTypes.map ? new Map() : null;

/** The types of a statement's `?`s, which the driver finds but does not publish. */
async function parameterTypes(client: Client, cql: string): Promise<CqlType[]> {
  await client.execute(cql, [], { prepare: true }).catch(() => {});
  type Internals = {
    getPreparedInfo(keyspace: string | undefined, cql: string): { meta?: { columns: { type: CqlType }[] } };
  };
  return (
    (client.metadata as unknown as Internals)
      .getPreparedInfo(client.keyspace, cql)
      .meta?.columns.map(({ type }) => type) ?? []
  );
}

/** A page that fails is asked for again from the same paging state, so no row is lost or comes twice. */
export async function* read(request: CassandraRequest, { cql: planned, ranges }: Scan): AsyncGenerator<unknown[]> {
  const table = await findTable(request, "read");
  const cql = forLayout(table, planned);
  const action = `read ${table.title}`;
  const options = {
    prepare: true,
    isIdempotent: true,
    fetchSize: count("input.fetch.sizeInRows", 1000),
    consistency: consistency("input.consistency.level", "LOCAL_ONE"),
  };
  const given = request.where?.flatMap(([, values]) => values) ?? [];
  const types = request.where ? await withClient(action, (client) => parameterTypes(client, cql)) : [];
  if (types.length > 0 && types.length !== given.length + ranges[0].length) {
    throw new StorageError(
      `cannot ${action}: where takes one value for each ?, so ${types.length - ranges[0].length}, but was given ${given.length}`,
    );
  }
  const values = given.map((value, at) => (types[at] ? fromPlain(value, types[at], "a ? of where") : value));
  for (const range of ranges) {
    let pageState: string | undefined;
    do {
      const page = await withClient(action, (client) =>
        client.execute(cql, [...values, ...range], { ...options, pageState }),
      );
      pageState = page.pageState;
      yield page.rows.map((row) => {
        const record = {};
        for (const { name, type } of page.columns) setField(record, name, toPlain(row[name]) ?? emptyOf(type));
        return record;
      });
    } while (pageState);
  }
  await checkNotReplaced(request, table, "read");
}
