// Stack traces, with the user's frames only and at the places where the user wrote them.
import { BoundedMap } from "../../../storage/portable/bounded-map";
import type { Call } from "../../protocol/events";
import type { Frame, Location } from "../../protocol/failure";
import { services } from "./bridge";

interface V8Frame {
  getScriptNameOrSourceURL(): string | undefined;
  getFunctionName(): string | null;
  getLineNumber(): number;
  getColumnNumber(): number;
}

const V8Error = Error as unknown as {
  stackTraceLimit: number;
  prepareStackTrace(error: object, frames: V8Frame[]): unknown;
  captureStackTrace(target: object): void;
};

type Place = Pick<Call, "file" | "line">;

const errorLocations = new WeakMap<object, Location[]>();

const isOurs = (frame: V8Frame): boolean => frame.getScriptNameOrSourceURL()?.startsWith("tshell:") ?? false;
const isUsers = (frame: V8Frame): boolean => frame.getScriptNameOrSourceURL()?.startsWith("user:") ?? false;

function toFrame(frame: V8Frame): Frame {
  return {
    script: frame.getScriptNameOrSourceURL() ?? "",
    line: frame.getLineNumber(),
    column: frame.getColumnNumber(),
    functionName: frame.getFunctionName() ?? undefined,
  };
}

/** V8 calls this when `stack` is first read, so an error that is caught and dropped costs nothing. */
function formatStack(error: object, frames: V8Frame[]): string {
  const locations = services.locate(frames.filter(isUsers).map(toFrame));
  errorLocations.set(error, locations);
  const lines = locations.map(({ file, line, column, functionName }) =>
    functionName ? `    at ${functionName} (${file}:${line}:${column})` : `    at ${file}:${line}:${column}`,
  );
  return [Error.prototype.toString.call(error), ...lines].join("\n");
}

export function installStackTraces(): void {
  V8Error.stackTraceLimit = 24;
  V8Error.prepareStackTrace = formatStack;
}

export function locationsOf(thrown: unknown): Location[] {
  if (!(thrown instanceof Error)) return [];
  void thrown.stack;
  return errorLocations.get(thrown) ?? [];
}

/** Which method of the API is running, and where the user called it: Spark's `textFile at <console>:1`. */
export class CallSite {
  /** What `sc.setCallSite` gave. */
  static override: string | undefined;

  readonly operation: string;
  readonly #caller: Frame | undefined;
  #place: Place | undefined;
  #name = CallSite.override;

  constructor() {
    const frames = currentFrames();
    const caller = frames.findIndex(isUsers);
    const entry = frames.slice(0, caller < 0 ? undefined : caller).findLast(isOurs);
    // The bundler may have put an underscore before a class's name.
    this.operation = entry?.getFunctionName()?.replace(/^(get |_)/, "") ?? "<unknown>";
    this.#caller = caller < 0 ? undefined : toFrame(frames[caller]);
  }

  /** For work that the shell does on the user's behalf. */
  static named(text: string): CallSite {
    const site = new CallSite();
    site.#name = text;
    return site;
  }

  /** Undefined if the site has been given a name, or if no code of the user's made the call. */
  get call(): Call | undefined {
    if (this.#name !== undefined || !this.#caller) return undefined;
    const place = (this.#place ??= placeOf(this.#caller));
    return place && { operation: this.operation, ...place };
  }

  toString(): string {
    if (this.#name !== undefined) return this.#name;
    const { file = "<unknown>", line = 0 } = this.call ?? {};
    return `${this.operation} at ${file}:${line}`;
  }
}

/** Whether our running function was called by one of the language's own, such as `Array.prototype.forEach`. */
export function isCalledByBuiltIn(): boolean {
  const caller = currentFrames().find((frame) => !isOurs(frame));
  return caller !== undefined && !caller.getScriptNameOrSourceURL();
}

function currentFrames(): V8Frame[] {
  const holder: { stack?: V8Frame[] } = {};
  const installed = V8Error.prepareStackTrace;
  V8Error.prepareStackTrace = (_, frames) => frames;
  V8Error.captureStackTrace(holder);
  const frames = holder.stack ?? [];
  V8Error.prepareStackTrace = installed;
  return frames;
}

/** A loop makes RDDs at the same few places again and again. */
const places = new BoundedMap<string, Place | undefined>(256);

function placeOf(frame: Frame): Place | undefined {
  return places.obtain(`${frame.script}:${frame.line}:${frame.column}`, () => {
    const location = services.locate([frame]).at(0);
    return location && { file: location.file.replace(/^.*[\\/]/, ""), line: location.line };
  });
}
