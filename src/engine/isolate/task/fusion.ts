// Writes one loop for a run of steps, so that a record passes through them all with no call or iterator between.
import { BoundedMap } from "../../../storage/portable/bounded-map";
import type { StepKind } from "../../protocol/plan";
import { promised } from "../platform/promises";
import { evaluate } from "../platform/scripts";
import { argumentFor, REWRITE_RUNTIME, rewriteStep } from "../rewrites";
import { capturedValuesUsed } from "../rewrites/constants";
import { recipeOf } from "../values/kernels";
import { markOf } from "../values/marks";
import { asIterable, blame, notAPair } from "./blame";
import { columnRow, formOfColumns } from "./column-rows";
import { LoopWriter, pairOf, slice, type Value, variable } from "./loop-writer";
import type { RecordPage, PageColumn } from "./pages";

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
  /** A function that gets each record as its second argument, if nothing else gets any. */
  folds?: unknown;
}

export type Loop<Result> = (page: RecordPage, steps: Step[], state: unknown) => Result;

const formOf = (column: PageColumn): string =>
  "lengths" in column ? "text" : "form" in column ? "reader" : column.constructor.name;

/** Pages of one form can share a loop. */
export function formOfPage(page: RecordPage): string {
  if (page.shape === "pairs") return `${formOf(page.keys)} ${formOf(page.values)}`;
  if (page.shape === "columns") return formOfColumns(page);
  return page.shape === "rows" ? formOf(page.rows) : page.shape;
}

function element(loop: LoopWriter, column: PageColumn, name: string): Value {
  loop.setUp.push(`const ${name} = page.${name};`);
  if ("form" in column) return { code: `${name}.at(i)`, reader: name };
  if (!("lengths" in column)) return variable(loop.constant(`${name}[i]`));
  loop.setUp.push(`const { text: ${name}Text, lengths: ${name}Lengths } = ${name}; let ${name}At = 0;`);
  const start = loop.constant(`${name}At`);
  return slice({ text: `${name}Text`, start, end: loop.constant(`${name}At += ${name}Lengths[i]`) });
}

function head(loop: LoopWriter, page: RecordPage): Value {
  switch (page.shape) {
    case "rows":
      loop.open("for (let i = 0; i < rows.length; i++)");
      return element(loop, page.rows, "rows");
    case "pairs":
      loop.open("for (let i = 0; i < keys.length; i++)");
      return pairOf(element(loop, page.keys, "keys"), element(loop, page.values, "values"));
    case "lines":
      loop.open("for (let i = 0, { text, bounds } = page; i < bounds.length; i += 2)");
      return slice({ text: "text", start: loop.constant("bounds[i]"), end: loop.constant("bounds[i + 1]") });
    case "columns":
      return columnRow(loop, page);
    case "iterable":
      loop.open("for (const record of page.items)");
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
export function writeSteps(page: RecordPage, steps: Step[], table?: string): LoopWriter {
  const loop = new LoopWriter();
  loop.table = table;
  loop.current = head(loop, page);
  if (page.whole) loop.current.shown = "page.whole(i)";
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

function compile(loop: LoopWriter, sink: Sink, signature: string): Loop<unknown> {
  const runtime = { ...RUNTIME, ...REWRITE_RUNTIME };
  const code = `({ ${Object.keys(runtime).join()} }) => function${sink.yields ? "*" : ""} (page, steps, state) {
    "use strict"; ${JSON.stringify(signature)};
    ${sink.before ?? ""}
    try { ${loop} } catch (error) { throw page.site ? blame(error, page.site) : error; }
    ${sink.after ?? ""}
  }`;
  return evaluate<(runtime: object) => Loop<unknown>>(code, "tshell:stage")(runtime);
}

/** Where a function was written, which tells functions of different text apart. */
export function originOf(fn: unknown): string {
  return typeof fn === "function" ? (markOf(fn)?.site ?? recipeOf(fn)?.[0] ?? fn.name) : "";
}

interface Compiled {
  loop: Loop<unknown>;
  /** The loop's text, if captured values went into it. It is then written again each time, and compared. */
  text?: string;
}

const loops = new BoundedMap<string, { compiled?: Compiled }>(512);

/** Each set of functions gets a loop of its own, so that V8 sees one callee at each call and inlines it. */
export function fuse<Result>(page: RecordPage, steps: Step[], sink: Sink): Loop<Result> {
  const signature = [
    formOfPage(page),
    page.whole !== undefined,
    ...steps.map(({ kind, fn }) => `${kind} ${fn !== undefined && originOf(fn)}`),
    sink.name,
  ].join();
  const entry = loops.obtain(signature, () => ({}));
  if (entry.compiled && entry.compiled.text === undefined) return entry.compiled.loop as Loop<Result>;

  const usedBefore = capturedValuesUsed;
  const writer = writeSteps(page, steps, sink.table);
  writer.site = "undefined";
  sink.each(writer);
  const text = capturedValuesUsed === usedBefore ? undefined : String(writer);
  if (!entry.compiled || entry.compiled.text !== text) {
    entry.compiled = { loop: compile(writer, sink, signature), text };
  }
  return entry.compiled.loop as Loop<Result>;
}
