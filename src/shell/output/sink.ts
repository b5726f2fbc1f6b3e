// The one outlet. Everything that a session shows goes to a `Sink`, so another front end is a mode with its own sink.
import type { Location } from "../../engine/protocol/failure";
import type { SparkStageInfo } from "../../engine/protocol/events";
import type { Picture } from "../views/pictures";

export type Stream = "out" | "err";

export type Style = "dim" | "red" | "green" | "yellow";

/** The kind of a notice, which is shown before its text. */
export type Label = "error" | "warning" | "hint" | "recomputed";

/** An error or a warning about the user's code. */
export interface Diagnostic {
  label: "error" | "warning";
  message: string;
  /** The place at fault, and then its callers. It may be empty. */
  locations: Location[];
}

/** Calls are shown in the order in which they are made, provided that each promise is awaited. */
export interface Sink {
  /** What the user's code or a system command printed, unchanged. It waits while a slow reader is behind. */
  text(stream: Stream, text: string): Promise<void>;
  /** The echo of a value, or a command's answer. */
  result(text: string, style?: Style): void;
  /** A message from the shell itself, which is no part of a result. */
  notice(text: string, label?: Label): void;
  diagnostic(diagnostic: Diagnostic): Promise<void>;
  /** A table, a chart or a command's report. */
  draw(picture: Picture): Promise<void>;
  /** Shows how far these stages are, in place of those shown before. An empty list removes the display. */
  progress(stages: SparkStageInfo[]): void;
  /** The width of the terminal that the stream goes to: 0 if it does not say, and undefined if there is no terminal. */
  columns(stream: Stream): number | undefined;
}
