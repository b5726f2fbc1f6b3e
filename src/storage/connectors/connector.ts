import type { Reporter } from "../portable/problems/problem";
import type { StorePart, StoreRequest } from "../portable/stores";

export interface RecordWriter {
  write(records: unknown[]): Promise<void>;
  close(complete: boolean): Promise<void>;
}

/** Where records live that are in no file of ours: a database, or whatever one of Hadoop's formats reaches. */
export interface Connector<Request extends StoreRequest = StoreRequest, Part extends StorePart = StorePart> {
  plan(request: Request, minPartitions: number): Promise<Part[]>;
  read(request: Request, part: Part, partition: number, report: Reporter): AsyncIterable<unknown[]>;
  /** Refuses, before anything is computed, a save that cannot work. */
  beginSave(request: Request): Promise<void>;
  /** `attempt` is a number that no other task of the save has. */
  openWriter(request: Request, partition: number, attempt: number): Promise<RecordWriter>;
  endSave?(request: Request, succeeded: boolean): Promise<void>;
}
