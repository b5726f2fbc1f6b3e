// Rule: `map(w => [w, 1])` is not called. The pair stays in two parts, so that a word which `words-in-place.ts` has
// found in the table of keys is neither made nor looked up again.
//
// Applies where the function returns its parameter and a number literal, and does nothing else.
import type { Step } from "../task/fusion";
import { type LoopWriter, pairOf, type Value, variable } from "../task/loop-writer";
import { isParameter, type Syntax } from "./syntax";

export function constantPair(loop: LoopWriter, { kind }: Step, syntax: Syntax): Value | undefined {
  const { result } = syntax;
  if (kind !== "map" || result?.type !== "ArrayExpression" || result.elements.length !== 2) return undefined;
  const [key, value] = result.elements;
  const fits = key && isParameter(syntax, key) && value?.type === "Literal" && typeof value.value === "number";
  return fits ? pairOf(loop.current, variable(loop.constant(String(value.value)))) : undefined;
}
