// Writes one loop for a run of steps, so that a record passes through them all with no call or iterator between.
import { BoundedMap } from "../../../storage/portable/bounded-map";
import type { StepKind } from "../../protocol/plan";
import { promised } from "../platform/promises";
import { evaluate } from "../platform/scripts";
import { argumentFor, REWRITE_RUNTIME, rewriteStep } from "../rewrites";
import { recipeOf } from "../values/kernels";
import { markOf } from "../values/marks";
import { asIterable, blame, notAPair } from "./blame";
import { LoopWriter, pairOf, slice, type Value, variable } from "./loop-writer";
import type { Piece, Strip } from "./pieces";

export interface Step {
  kind: StepKind;
  /** Without one, the step takes what it is given as the result. */
  fn?: unknown;
  /** Absent for the engine's own steps, whose errors are put down to the node around them. */
  site?: string;
}

/** The end of a loop, as code. Its variable `state` is the caller's; `return true` stops the whole run. */
export interface Sink {
  name: string;
  before?: string;
  each(loop: LoopWriter): void;
  after?: string;
  /** Makes the loop a generator. */
  yields?: boolean;
  /** An expression for the `KeyTable` that the records' keys end up in. */
  table?: string;
  ignoresRecords?: boolean;
}

export type Loop<Result> = (piece: Piece, steps: Step[], state: unknown) => Result;

const formOf = (strip: Strip): string => ("lengths" in strip ? "text" : strip.constructor.name);

/** Pieces of one form can share a loop. */
export function formOfPiece(piece: Piece): string {
  if (piece.shape === "pairs") return `${formOf(piece.keys)} ${formOf(piece.values)}`;
  return piece.shape === "rows" ? formOf(piece.rows) : piece.shape;
}

function element(loop: LoopWriter, strip: Strip, name: string): Value {
  loop.setUp.push(`const ${name} = piece.${name};`);
  if (!("lengths" in strip)) return variable(loop.constant(`${name}[i]`));
  loop.setUp.push(`const { text: ${name}Text, lengths: ${name}Lengths } = ${name}; let ${name}At = 0;`);
  const start = loop.constant(`${name}At`);
  return slice({ text: `${name}Text`, start, end: loop.constant(`${name}At += ${name}Lengths[i]`) });
}

function head(loop: LoopWriter, piece: Piece): Value {
  switch (piece.shape) {
    case "rows":
      loop.open("for (let i = 0; i < rows.length; i++)");
      return element(loop, piece.rows, "rows");
    case "pairs":
      loop.open("for (let i = 0; i < keys.length; i++)");
      return pairOf(element(loop, piece.keys, "keys"), element(loop, piece.values, "values"));
    case "lines":
      loop.open("for (let i = 0, { text, bounds } = piece; i < bounds.length; i += 2)");
      return slice({ text: "text", start: loop.constant("bounds[i]"), end: loop.constant("bounds[i + 1]") });
    case "iterable":
      loop.open("for (const record of piece.items)");
      return variable("record");
  }
}

/** `apply` calls the step's function on a value. */
const STEPS: Record<StepKind, (loop: LoopWriter, apply: (value: Value) => Value) => Value> = {
  map: (loop, apply) => apply(loop.current),
  flatMap: (loop, apply) => loop.iterate(apply(loop.current)),
  keyBy: (loop, apply) => pairOf(apply(loop.current), loop.current),
  keys: (loop) => loop.pair()[0],
  values: (loop) => loop.pair()[1],
  mapValues(loop, apply) {
    const [key, value] = loop.pair();
    return pairOf(key, apply(value));
  },
  flatMapValues(loop, apply) {
    const [key, value] = loop.pair();
    loop.use(key);
    return pairOf(key, loop.iterate(apply(value)));
  },
  filter(loop, apply) {
    loop.line(`if (!${apply(loop.current).code}) continue;`);
    return loop.current;
  },
};

const RUNTIME = {
  isArray: Array.isArray,
  iteratorKey: Symbol.iterator,
  Promise,
  asIterable,
  blame,
  notAPair,
  promised,
};

/** Writes a loop up to its sink. */
export function writeSteps(piece: Piece, steps: Step[], table?: string): LoopWriter {
  const loop = new LoopWriter();
  loop.table = table;
  loop.current = head(loop, piece);
  for (const [index, step] of steps.entries()) {
    loop.site = `steps[${index}].site`;
    loop.setUp.push(`const f${index} = steps[${index}].fn;`);
    const apply = (value: Value): Value => {
      if (step.fn === undefined) return value;
      const result = loop.call(`f${index}(${argumentFor(loop, step.fn, value)})`);
      loop.guard(`if (typeof ${result.code} === "object" && ${result.code} instanceof Promise) throw promised();`);
      return result;
    };
    loop.current = rewriteStep(loop, step) ?? STEPS[step.kind](loop, apply);
  }
  return loop;
}

function compile(piece: Piece, steps: Step[], sink: Sink, signature: string): Loop<unknown> {
  const loop = writeSteps(piece, steps, sink.table);
  loop.site = "undefined";
  sink.each(loop);
  const runtime = { ...RUNTIME, ...REWRITE_RUNTIME };
  const code = `({ ${Object.keys(runtime).join()} }) => function${sink.yields ? "*" : ""} (piece, steps, state) {
    "use strict"; ${JSON.stringify(signature)};
    ${sink.before ?? ""}
    try { ${loop} } catch (error) { throw piece.site ? blame(error, piece.site) : error; }
    ${sink.after ?? ""}
  }`;
  return evaluate<(runtime: object) => Loop<unknown>>(code, "tshell:stage")(runtime);
}

/** Tells functions of different text apart. */
export function codeOf(fn: unknown): string {
  return typeof fn === "function" ? (markOf(fn)?.site ?? recipeOf(fn)?.[0] ?? fn.name) : "";
}

const loops = new BoundedMap<string, Loop<unknown>>(512);

/** Each set of functions gets a loop of its own, so that V8 sees one callee at each call and inlines it. */
export function fuse<Result>(piece: Piece, steps: Step[], sink: Sink): Loop<Result> {
  const signature = [
    formOfPiece(piece),
    ...steps.map(({ kind, fn }) => `${kind} ${fn !== undefined && codeOf(fn)}`),
    sink.name,
  ].join();
  return loops.obtain(signature, () => compile(piece, steps, sink, signature)) as Loop<Result>;
}
