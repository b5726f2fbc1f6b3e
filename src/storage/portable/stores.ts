// What the engine asks of remote stores and of connectors.
import type { DataType } from "./tables/data-types";

/** The settings for reaching remote stores. They hold secrets, so they travel beside tasks and are in no plan. */
export interface StoreSettings {
  spark: Record<string, string>;
  hadoop: Record<string, string>;
}

/** A store of records and not of bytes, with what its connector is to do there. */
export type StoreRequest = CassandraRequest | HadoopRequest;

export interface CassandraRequest {
  store: "cassandra";
  keyspace: string;
  table: string;
  columns?: string[];
  where?: [cql: string, values: unknown[]][];
}

export interface HadoopRequest {
  store: "hadoop";
  /** For messages: the files, the table or the format. */
  subject: string;
  isNewApi: boolean;
  /** They name the format too. */
  settings: Record<string, string>;
  /** Of the pairs that are to be saved, where the settings do not name both classes. */
  recordType?: DataType;
}

/** One partition of a store's records. A connector adds fields of its own. */
export interface StorePart {
  hosts: string[];
  /** The file that it is a piece of, if any. */
  file?: string;
}
