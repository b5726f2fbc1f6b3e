// What the host and the workers on a cluster say to each other. It passes through Spark as bytes.
import { Deserializer, Serializer } from "node:v8";
import type { Batch } from "../../storage/portable/chunks";
import type { Problem } from "../../storage/portable/problems/problem";
import type { StoreSettings } from "../../storage/portable/stores";
import type { ExecutorSettings } from "../executor/channel";
import type { TaskMetrics } from "../protocol/events";
import type { Stage } from "../protocol/plan";

/** A segment's output is a job's result, a shuffle, or a block of Spark's cache. */
export type Role = "result" | "shuffle" | "cache";

export interface Payload {
  role: Role;
  /** Of the shuffle, or the key of the cached node. */
  id: number;
  stage: Stage;
  stores: StoreSettings;
  settings: Omit<ExecutorSettings, "directory">;
}

/** What holds for one job. A segment may be run again by a later one. */
export interface JobContext {
  job: number;
  properties: Record<string, string>;
  /** The blobs that are Spark's broadcasts, and the names that `SparkFiles` knows. */
  broadcasts: number[];
  files: string[];
}

/** Of a segment that has succeeded. */
export interface Report extends Pick<Payload, "role" | "id"> {
  job: number;
  taskId: number;
  partition: number;
  metrics: TaskMetrics;
  problems: Problem[];
  accumulators?: Batch;
}

/** Not by `v8.serialize`, whose byte arrays come back at any offset. A batch's has to be aligned. */
export function pack(value: unknown): Buffer {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  return serializer.releaseBuffer();
}

export function unpack<T>(bytes: Buffer): T {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
