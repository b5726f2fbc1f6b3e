import type { Batch } from "../../storage/portable/chunks";

/** A place in compiled code, as V8 reports it. */
export interface Frame {
  script: string;
  line: number;
  column: number;
  functionName?: string;
}

/** The same place in what the user wrote. */
export interface Location {
  file: string;
  line: number;
  column: number;
  /** The whole line. */
  text: string;
  functionName?: string;
}

/** Why a task, a job or an input failed. */
export interface Failure {
  name: string;
  message: string;
  /** The user's frames only, innermost first. */
  locations: Location[];
  /** For an action that failed: the error in the task, which `message` quotes. */
  cause?: Pick<Failure, "name" | "message">;
  /** The thrown value itself, where it can travel. */
  thrown?: Batch;
  /** The operator that was running, and a preview of the record that it had. */
  site?: string;
  record?: string;
  partition?: number;
  attempts?: number;
}

export function plainFailure(message: string): Failure {
  return { name: "SparkException", message, locations: [] };
}

/** The engine's own messages need no name before them, and a thrown value that is no error has none. */
export function headlineOf({ name, message }: Pick<Failure, "name" | "message">): string {
  return name === "SparkException" ? message : `${name}${name === "Uncaught" ? "" : ":"} ${message}`;
}
