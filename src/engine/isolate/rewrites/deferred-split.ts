// Rule: `map(l => l.split(","))` is put off until a later step needs the array, which `unread-parts.ts` may spare.
//
// Applies where the record is known to be a string, and the function does nothing but tidy it (trim, change case) and
// perhaps split it at one character. None of that can fail or have an effect.
import type { Step } from "../task/fusion";
import type { LoopWriter, Value } from "../task/loop-writer";
import { asSplit, type Syntax, tidying } from "./syntax";

export const tidied = (loop: LoopWriter, calls: string): Value =>
  calls === "" ? loop.current : { code: loop.constant(loop.use() + calls), made: true, span: "whole" };

export function deferSplit(loop: LoopWriter, { kind }: Step, syntax: Syntax): Value | undefined {
  const split = asSplit(syntax.result);
  const calls = tidying(syntax, split?.receiver ?? syntax.result);
  if (kind !== "map" || !loop.current.span || calls === undefined) return undefined;
  const of = tidied(loop, calls);
  if (!split) return of;
  const { separator } = split;
  return { code: `${of.code}.split(${JSON.stringify(separator)})`, fields: { of, separator } };
}
