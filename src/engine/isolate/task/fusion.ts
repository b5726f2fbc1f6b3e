// Writes one loop for a run of steps, so that a record passes through them all with no call or iterator between.
import type { StepKind } from "../../protocol/plan";
import { evaluate } from "../platform/scripts";
import { recipeOf } from "../values/kernels";
import { markOf } from "../values/marks";
import { asIterable, blame, notAPair, promised } from "./blame";
import type { Piece } from "./pieces";

export interface Step {
  kind: StepKind;
  fn?: unknown;
  /** Absent for the engine's own steps, whose errors are put down to the node around them. */
  site?: string;
}

/** The variables that hold the current record. A pair stays in two until something needs the array. */
export type Current = { record: string } | { key: string; value: string };

/** The end of a loop, as code. Its variable `state` is the caller's; `return true` stops the whole run. */
export interface Sink {
  name: string;
  before?: string;
  each(loop: LoopWriter): void;
  after?: string;
  /** Makes the loop a generator. */
  yields?: boolean;
}

export type Loop<Result> = (piece: Piece, steps: Step[], state: unknown) => Result;

export class LoopWriter {
  current: Current = { record: "record" };
  /** An expression for the operator to blame. The sink's is left to the node that runs the loop. */
  site = "undefined";
  readonly #lines: string[] = [];
  #depth = 0;
  #variables = 0;

  line(code: string): void {
    this.#lines.push(code);
  }

  /** Starts a block that the rest of the loop is inside. */
  open(header: string): void {
    this.line(`${header} {`);
    this.#depth++;
  }

  variable(): string {
    return `v${this.#variables++}`;
  }

  /** An expression for the whole record, which may build it. */
  get expression(): string {
    return "record" in this.current ? this.current.record : `[${this.current.key}, ${this.current.value}]`;
  }

  record(): string {
    if (!("record" in this.current)) this.current = { record: this.constant(this.expression) };
    return this.current.record;
  }

  pair(): { key: string; value: string } {
    if ("key" in this.current) return this.current;
    const { record } = this.current;
    this.line(`if (!isArray(${record}) || ${record}.length !== 2) throw notAPair(${this.site}, ${record});`);
    return (this.current = { key: this.constant(`${record}[0]`), value: this.constant(`${record}[1]`) });
  }

  constant(expression: string): string {
    const name = this.variable();
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  /** Code that may run the user's. A `try` costs nothing until it catches. */
  guard(code: string): void {
    this.line(`try { ${code} } catch (error) { throw blame(error, ${this.site}, ${this.expression}); }`);
  }

  call(expression: string): string {
    const name = this.variable();
    this.line(`let ${name};`);
    this.guard(`${name} = ${expression};`);
    return name;
  }

  /** Opens a loop over an array, by index, or over any other iterable, lazily. Returns the element's variable. */
  iterate(items: string): string {
    const iterator = this.call(`isArray(${items}) ? undefined : asIterable(${items})[iteratorKey]()`);
    const [index, item] = [this.variable(), this.variable()];
    this.open(`for (let ${index} = 0; ; ${index}++)`);
    this.line(`let ${item};`);
    this.line(
      `if (${iterator} === undefined) { if (${index} >= ${items}.length) break; ${item} = ${items}[${index}]; }`,
    );
    this.line("else");
    this.guard(`const next = ${iterator}.next(); if (next.done) break; ${item} = next.value;`);
    return item;
  }

  toString(): string {
    return this.#lines.join("\n") + "}".repeat(this.#depth);
  }
}

const HEADS: Record<Piece["shape"], (loop: LoopWriter) => void> = {
  rows(loop) {
    loop.open("for (let i = 0, { rows } = piece; i < rows.length; i++)");
    loop.current = { record: loop.constant("rows[i]") };
  },
  pairs(loop) {
    loop.open("for (let i = 0, { keys, values } = piece; i < keys.length; i++)");
    loop.current = { key: loop.constant("keys[i]"), value: loop.constant("values[i]") };
  },
  iterable(loop) {
    loop.open("for (const record of piece.items)");
  },
  lines(loop) {
    loop.line("const { text } = piece, { length } = text;");
    loop.open("for (let start = 0, lf = -1, cr = -1; start < length; )");
    loop.line(`if (lf < start && (lf = text.indexOf("\\n", start)) < 0) lf = length;`);
    loop.line(`if (cr < start && (cr = text.indexOf("\\r", start)) < 0) cr = length;`);
    loop.current = { record: loop.constant("text.slice(start, cr < lf ? cr : lf)") };
    loop.line("start = (cr + 1 < lf ? cr : lf) + 1;");
  },
};

const STEPS: Record<StepKind, (loop: LoopWriter, fn: string) => Current> = {
  map: (loop, fn) => ({ record: loop.call(`${fn}(${loop.record()})`) }),
  flatMap: (loop, fn) => ({ record: loop.iterate(loop.call(`${fn}(${loop.record()})`)) }),
  keyBy: (loop, fn) => ({ key: loop.call(`${fn}(${loop.record()})`), value: loop.record() }),
  keys: (loop) => ({ record: loop.pair().key }),
  values: (loop) => ({ record: loop.pair().value }),
  mapValues: (loop, fn) => ({ key: loop.pair().key, value: loop.call(`${fn}(${loop.pair().value})`) }),
  flatMapValues: (loop, fn) => ({
    key: loop.pair().key,
    value: loop.iterate(loop.call(`${fn}(${loop.pair().value})`)),
  }),
  filter(loop, fn) {
    const keep = loop.call(`${fn}(${loop.record()})`);
    loop.line(`if (!${keep}) continue;`);
    loop.guard(`if (${keep} !== true && ${keep} instanceof Promise) throw promised();`);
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

function compile(shape: Piece["shape"], steps: Step[], sink: Sink, signature: string): Loop<unknown> {
  const loop = new LoopWriter();
  HEADS[shape](loop);
  for (const [index, step] of steps.entries()) {
    loop.site = `steps[${index}].site`;
    loop.current = STEPS[step.kind](loop, `f${index}`);
  }
  loop.site = "undefined";
  sink.each(loop);
  const code = `({ ${Object.keys(RUNTIME).join()} }) => function${sink.yields ? "*" : ""} (piece, steps, state) {
    "use strict"; ${JSON.stringify(signature)};
    ${steps.map((_, index) => `const f${index} = steps[${index}].fn;`).join(" ")}
    ${sink.before ?? ""}
    try { ${loop} } catch (error) { throw piece.site ? blame(error, piece.site) : error; }
    ${sink.after ?? ""}
  }`;
  return evaluate<(runtime: object) => Loop<unknown>>(code, "tshell:stage")(RUNTIME);
}

/** Tells functions of different text apart. */
export function codeOf(fn: unknown): string {
  return typeof fn === "function" ? (markOf(fn)?.site ?? recipeOf(fn)?.[0] ?? fn.name) : "";
}

const loops = new Map<string, Loop<unknown>>();

/** Each set of functions gets a loop of its own, so that V8 sees one callee at each call and inlines it. */
export function fuse<Result>(shape: Piece["shape"], steps: Step[], sink: Sink): Loop<Result> {
  const signature = [shape, ...steps.map(({ kind, fn }) => `${kind} ${codeOf(fn)}`), sink.name].join();
  let loop = loops.get(signature);
  if (!loop) {
    if (loops.size >= 512) loops.clear();
    loops.set(signature, (loop = compile(shape, steps, sink, signature)));
  }
  return loop as Loop<Result>;
}
