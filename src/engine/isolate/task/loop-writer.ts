// Builds the text of a fused loop. Values are lazy: a string is not cut from its chunk, nor a pair or a split's array
// built, until some step needs it.
import type { Rule } from "../../protocol/inspections";

/** A stretch of a string, as the names of three variables. */
export interface Span {
  text: string;
  start: string;
  end: string;
}

/** A value that the loop can name. */
export interface Value {
  /** Code that makes it, with no side effects. Once it has been made, this is a variable. */
  code: string;
  made?: boolean;
  /** Present where it is known to be a string. */
  span?: Span | "whole";
  /** Present where it has been looked up: variables with a `KeyTable`, and its index there or -1. */
  found?: { table: string; index: string };
  /** Present where it is a pair that has not been built. */
  parts?: [key: Value, value: Value];
  /** Present where a `ColumnReader` makes it: that reader's variable. Its index there is `i`. */
  reader?: string;
  /** Code for the value as an error shows it, if that is not the value itself. */
  shown?: string;
  /** Present where it is the array of a `split` that has not been run. */
  fields?: { of: Value; separator: string };
}

export const variable = (code: string): Value => ({ code, made: true });

export const slice = (span: Span): Value => ({ code: `${span.text}.slice(${span.start}, ${span.end})`, span });

export const pairOf = (key: Value, value: Value): Value => ({ code: "", parts: [key, value] });

const shownAs = (value: Value): string =>
  value.parts ? `[${value.parts.map(shownAs).join(", ")}]` : (value.shown ?? value.code);

export class LoopWriter {
  /** The record, at this point in the loop. */
  current: Value = variable("record");
  /** An expression for the operator to blame. The sink's is left to the node that runs the loop. */
  site = "undefined";
  /** Where the loop ends in a table of keys, an expression for that. */
  table: string | undefined;
  /** Code that runs once for each page, before the loop. */
  readonly setUp: string[] = [];
  /** The rewrites that wrote some of it. */
  readonly rules = new Set<Rule>();
  readonly #lines: string[] = [];
  #depth = 0;
  #variables = 0;

  line(code: string): void {
    this.#lines.push(code);
  }

  madeBy<T>(rule: Rule, result: T): T {
    this.rules.add(rule);
    return result;
  }

  /** Starts a block that the rest of the loop is inside. */
  open(header: string): void {
    this.line(`${header} {`);
    this.#depth++;
  }

  name(): string {
    return `v${this.#variables++}`;
  }

  constant(expression: string): string {
    const name = this.name();
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  /** Makes the value, if it has not been made, and returns its variable. */
  use(value: Value = this.current): string {
    if (value.made) return value.code;
    const code = value.parts ? `[${value.parts.map((part) => this.use(part)).join(", ")}]` : value.code;
    // Whoever is given an array may change it, so from here on only the array itself says what it holds.
    Object.assign(value, { code: this.constant(code), made: true, parts: undefined, fields: undefined });
    return value.code;
  }

  /** Where a value that is known to be a string lies. */
  spanOf(value: Value): Span {
    if (typeof value.span === "object") return value.span;
    const text = this.use(value);
    return (value.span = { text, start: "0", end: this.constant(`${text}.length`) });
  }

  pair(): [key: Value, value: Value] {
    if (this.current.parts) return this.current.parts;
    const record = this.use();
    this.line(`if (!isArray(${record}) || ${record}.length !== 2) throw notAPair(${this.site}, ${record});`);
    return [variable(this.constant(`${record}[0]`)), variable(this.constant(`${record}[1]`))];
  }

  /** Code that may run the user's. A `try` costs nothing until it catches. */
  guard(code: string): void {
    this.line(`try { ${code} } catch (error) { throw blame(error, ${this.site}, ${shownAs(this.current)}); }`);
  }

  call(expression: string): Value {
    const name = this.name();
    this.line(`let ${name};`);
    this.guard(`${name} = ${expression};`);
    return variable(name);
  }

  /** Opens a loop over an array, by index, or over any other iterable, lazily. Returns the element. */
  iterate({ code: items }: Value): Value {
    const iterator = this.call(`isArray(${items}) ? undefined : asIterable(${items})[iteratorKey]()`).code;
    const index = this.name();
    const item = this.name();
    this.open(`for (let ${index} = 0; ; ${index}++)`);
    this.line(`let ${item};`);
    this.line(
      `if (${iterator} === undefined) { if (${index} >= ${items}.length) break; ${item} = ${items}[${index}]; }`,
    );
    this.line("else");
    this.guard(`const next = ${iterator}.next(); if (next.done) break; ${item} = next.value;`);
    return variable(item);
  }

  toString(): string {
    return [...this.setUp, ...this.#lines].join("\n") + "}".repeat(this.#depth);
  }
}
