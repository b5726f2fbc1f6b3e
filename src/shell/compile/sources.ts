// Every piece of the user's code that has been compiled, and the mapping from stack frames back to it.
import { createRequire } from "node:module";
import type * as TraceMapping from "@jridgewell/trace-mapping";
import type { Frame, Location } from "../../engine/protocol/failure";
import { BoundedMap } from "../../storage/portable/bounded-map";
import type { Edits } from "./edits";
import { locationAt, type Transpiled } from "./typescript";

export interface Unit {
  file: string;
  original: string;
  transpiled: Transpiled;
  /** Each pass's edits to the transpiled code, in order. `final` is the result. */
  edits: Edits[];
  final: string;
  /** The globals that it declares. */
  names: string[];
  trace?: TraceMapping.TraceMap;
}

/** A function in a checkpoint carries the id of its unit, which must not be taken for one of this run's. */
const RUN = Math.random().toString(36).slice(2, 7);

function offsetOf(text: string, from: number, lines: number, column: number): number {
  for (; lines > 0; lines--) from = text.indexOf("\n", from) + 1;
  return from + column - 1;
}

/** Maps an offset in the transpiled code to the place that the user wrote. */
export function originalLocation(
  unit: Pick<Unit, "file" | "original" | "transpiled" | "trace">,
  offset: number,
): Location {
  const mapping = createRequire(import.meta.url)("@jridgewell/trace-mapping") as typeof TraceMapping;
  const trace = (unit.trace ??= new mapping.TraceMap(Buffer.from(unit.transpiled.map, "base64").toString()));
  const { line, column } = locationAt("", unit.transpiled.code, offset);
  const found = ([mapping.GREATEST_LOWER_BOUND, mapping.LEAST_UPPER_BOUND] as const)
    .map((bias) => mapping.originalPositionFor(trace, { line, column: column - 1, bias }))
    .find((position) => position.line !== null);
  return locationAt(
    unit.file,
    unit.original,
    offsetOf(unit.original, 0, (found?.line ?? 1) - 1, (found?.column ?? 0) + 1),
  );
}

/** Makes the same unit each time that it is called. */
type UnitMaker = (id: string) => Unit;

/** A unit is many times the size of its text, so only the latest are kept. An older one is compiled again. */
export class Sources {
  readonly #makers = new Map<string, UnitMaker>();
  readonly #recent = new BoundedMap<string, Unit>(128);

  add(make: UnitMaker): { unit: Unit; script: string } {
    const id = `${RUN}${this.#makers.size}`;
    const unit = this.#recent.obtain(id, () => make(id));
    this.#makers.set(id, make);
    return { unit, script: `user:${id}` };
  }

  /** A script is named `user:UNIT`, or `user:UNIT:OFFSET` for a function that has travelled. */
  locate({ script, line, column, functionName }: Frame): Location[] {
    const [, id, start] = script.split(":");
    const make = this.#makers.get(id);
    if (!make || line < 2) return [];
    const unit = this.#recent.obtain(id, () => make(id));
    const { edits, final } = unit;
    // A travelled function's text begins its script's second line.
    const offset =
      start === undefined
        ? offsetOf(final, 0, line - 1, column)
        : offsetOf(final, edits[edits.length - 1].forward(Number(start)), line - 2, column);
    const location = originalLocation(
      unit,
      edits.reduceRight((at, edit) => edit.backward(at), offset),
    );
    return [{ ...location, functionName: functionName === "eval" ? undefined : functionName }];
  }
}
