// Rule: `map(l => l.split(","))` is put off until a later step needs the array, which `unread-parts.ts` may spare.
//
// Applies where the record is known to be a string, and the function does nothing but tidy it (trim, change case) and
// perhaps split it at one character. None of that can fail or have an effect.
import type { AnyNode } from "acorn";
import type { Step } from "../task/fusion";
import type { LoopWriter, Value } from "../task/loop-writer";
import { stringOf } from "./constants";
import { asMethodCall, type Syntax, tidying } from "./syntax";

/** `RECEIVER.split("c")`, with a separator of one character and no limit. */
export function asSplit(
  syntax: Syntax,
  node: AnyNode | undefined,
): { receiver: AnyNode; separator: string } | undefined {
  const call = asMethodCall(node);
  const separator = call?.method === "split" && call.args.length === 1 ? stringOf(syntax, call.args[0]) : undefined;
  return call && separator?.length === 1 ? { receiver: call.receiver, separator } : undefined;
}

export const tidied = (loop: LoopWriter, calls: string): Value =>
  calls === "" ? loop.current : { code: loop.constant(loop.use() + calls), made: true, span: "whole" };

export function deferSplit(loop: LoopWriter, { kind }: Step, syntax: Syntax): Value | undefined {
  const split = asSplit(syntax, syntax.result);
  const calls = tidying(syntax, split?.receiver ?? syntax.result);
  if (kind !== "map" || !loop.current.span || calls === undefined) return undefined;
  const of = tidied(loop, calls);
  if (!split) return of;
  const { separator } = split;
  return { code: `${of.code}.split(${JSON.stringify(separator)})`, fields: { of, separator } };
}
