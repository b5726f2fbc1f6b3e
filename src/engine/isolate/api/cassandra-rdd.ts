import type { CassandraRequest } from "../../../storage/portable/stores";
import { expect } from "../platform/arguments";
import type { Context } from "../driver/context";
import { checkColumns, scan } from "../operators/cassandra";
import { bridge, outside } from "../platform/bridge";
import { rddOf } from "../driver/handles";
import type { RDD } from "./rdd";

/** A Cassandra table, which can be narrowed on the server before it is read. */
export interface CassandraRDD<out Row> extends RDD<Row> {
  /** Reads only these columns. */
  select<Name extends keyof Row & string>(...columns: Name[]): CassandraRDD<Pick<Row, Name>>;
  /** Reads only the rows that meet a condition in CQL, with a value for each `?`. */
  where(cql: string, ...values: unknown[]): CassandraRDD<Row>;
}

/** @internal */
export function cassandraRdd<Row>(context: Context, request: CassandraRequest): CassandraRDD<Row> {
  const select = (...columns: string[]): unknown =>
    cassandraRdd(context, { ...request, columns: checkColumns(columns) });
  function where(cql: string, ...values: unknown[]): unknown {
    expect(typeof cql === "string" && cql.trim() !== "", "a condition in CQL", cql);
    return cassandraRdd(context, {
      ...request,
      where: [...(request.where ?? []), [cql, outside(() => bridge.clone(values))]],
    });
  }
  return Object.defineProperties(rddOf(scan(context, request)), {
    select: { value: select },
    where: { value: where },
  }) as CassandraRDD<Row>;
}
