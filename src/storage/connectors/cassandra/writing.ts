import { StorageError } from "../../errors";
import type { CassandraRequest } from "../../portable/stores";
import { inParallel } from "../../remote/parallel";
import type { RecordWriter } from "../connector";
import { consistency, count, flag, withClient } from "./session";
import { checkNotReplaced, columnNamed, findTable, forLayout, isCounter, quote, type Table } from "./table";
import type { Column } from "./types";
import { fromPlain } from "./values";

/** The columns that are written, in the order in which a tuple has them. */
function columnsOf(table: Table, { columns }: CassandraRequest): Column[] {
  const missing = table.primaryKey.find((name) => columns && !columns.includes(name));
  if (missing) {
    throw new StorageError(`the columns lack ${missing}, which is part of the primary key of ${table.title}`);
  }
  return columns?.map((name) => columnNamed(table, name)) ?? table.columns;
}

export async function beginSave(request: CassandraRequest): Promise<void> {
  columnsOf(await findTable(request, "write"), request);
}

/** Counters are added to. Their statement has the key last, so it comes with the order of its values. */
function statementOf({ quoted }: Table, columns: Column[]): [cql: string, order: Column[]] {
  const names = (some: Column[], form: (name: string) => string): string[] => some.map(({ name }) => form(quote(name)));
  const counters = columns.filter(isCounter);
  const key = columns.filter((column) => !isCounter(column));
  if (counters.length > 0) {
    const sums = names(counters, (name) => `${name} = ${name} + ?`);
    const matches = names(key, (name) => `${name} = ?`);
    return [`UPDATE ${quoted} SET ${sums.join(", ")} WHERE ${matches.join(" AND ")}`, [...counters, ...key]];
  }
  const ttl = count("output.ttl", 0, 0);
  const timestamp = count("output.timestamp", 0, 0);
  const using = [ttl && `TTL ${ttl}`, timestamp && `TIMESTAMP ${timestamp}`].filter(Boolean).join(" AND ");
  const ending = `${flag("output.ifNotExists") ? " IF NOT EXISTS" : ""}${using && ` USING ${using}`}`;
  return [
    `INSERT INTO ${quoted} (${names(columns, String).join(", ")}) VALUES (${names(columns, () => "?").join(", ")})${ending}`,
    columns,
  ];
}

export async function openWriter(request: CassandraRequest): Promise<RecordWriter> {
  const table = await findTable(request, "write");
  const columns = columnsOf(table, request);
  const [statement, order] = statementOf(table, columns);
  const cql = forLayout(table, statement);
  const isIdempotent = !columns.some(isCounter);
  const ignoresNulls = flag("output.ignoreNulls");
  const options = { prepare: true, isIdempotent, consistency: consistency("output.consistency.level", "LOCAL_QUORUM") };

  function valuesOf(record: unknown): unknown[] {
    if (Array.isArray(record) ? record.length !== columns.length : typeof record !== "object" || record === null) {
      throw new StorageError(
        `a row of ${table.title} has to be an object, or an array of ${columns.map(({ name }) => name).join(", ")}`,
      );
    }
    const row = new Map(
      Array.isArray(record) ? columns.map(({ name }, at) => [name, record[at]]) : Object.entries(record as object),
    );
    if (!request.columns) for (const name of row.keys()) columnNamed(table, name);
    return order.map(({ name, type }) => {
      const value = row.get(name);
      if ((value ?? null) === null && table.primaryKey.includes(name)) {
        throw new StorageError(`a row has no ${name}, which is part of the primary key of ${table.title}`);
      }
      return fromPlain(
        value === null && (ignoresNulls || !isIdempotent) ? undefined : value,
        type,
        `the column ${name} of ${table.title}`,
      );
    });
  }

  return {
    async write(records) {
      await inParallel(records.map(valuesOf), count("output.concurrent.writes", 32), (values) =>
        withClient(`write ${table.title}`, (client) => client.execute(cql, values, options), isIdempotent),
      );
    },
    async close(complete) {
      if (complete) await checkNotReplaced(request, table, "write");
    },
  };
}
