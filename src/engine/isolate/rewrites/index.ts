// Rewrites use a function's source to spare work. None changes a result, a side effect or a message, and
// `spark.tshell.rewrites=false` turns them all off. Each rule's file states its conditions.
import type { Pushdown } from "../../../storage/portable/chunks";
import type { Rule } from "../../protocol/inspections";
import type { Sink, Step } from "../task/fusion";
import type { LoopWriter, Value } from "../task/loop-writer";
import { settings } from "../task/current";
import { type AnyFunction, functionText } from "../values/marks";
import { constantPair } from "./constant-pairs";
import { deferSplit } from "./deferred-split";
import { withInnerSplits } from "./inner-split";
import { onlyMeasures } from "./lengths-only";
import { requiredText } from "./required-text";
import { type Syntax, syntaxOf } from "./syntax";
import { standIn } from "./unread-parts";
import { classTable, wordsInPlace } from "./words-in-place";

/** What the code that rules write may call. */
export const REWRITE_RUNTIME = { classTable };

/** A glance at the text comes first, so that a job which no rule can help never loads the parser. */
function study(fn: unknown, clue: RegExp): Syntax | undefined {
  return settings.rewrites && typeof fn === "function" && clue.test(functionText(fn as AnyFunction))
    ? syntaxOf(fn)
    : undefined;
}

const STEP_RULES = [
  ["words-in-place", wordsInPlace],
  ["deferred-split", deferSplit],
  ["constant-pairs", constantPair],
] satisfies [Rule, unknown][];

/** Writes the step into the loop without calling its function, and returns its result, if a rule knows how. */
export function rewriteStep(loop: LoopWriter, step: Step): Value | undefined {
  const syntax = loop.current.span && study(step.fn, /\.(split|trim|to\w+Case)|, \d/);
  for (const [name, rule] of syntax ? STEP_RULES : []) {
    const result = rule(loop, step, syntax as Syntax);
    if (result) return loop.madeBy(name, result);
  }
  return undefined;
}

function measuresOnly(fn: unknown): boolean {
  const syntax = study(fn, /\.length/);
  return syntax !== undefined && onlyMeasures(syntax);
}

/** The code for what a step's function is given. */
export function argumentFor(loop: LoopWriter, fn: unknown, value: Value): string {
  const { span, parts, fields } = value;
  if (typeof span === "object" && measuresOnly(fn)) {
    return loop.madeBy("lengths-only", `{ length: ${span.end} - ${span.start} }`);
  }
  const syntax = (parts ?? fields) && study(fn, /\[|length/);
  const code = syntax && standIn(loop, syntax, value);
  return code ? loop.madeBy("unread-parts", code) : loop.use(value);
}

/** The function to run in place of a step's own. */
export function rewriteFunction(fn: unknown): unknown {
  const syntax = study(fn, /\.split\(/);
  return (syntax && withInnerSplits(fn as AnyFunction, syntax)) ?? fn;
}

/** What a reader may leave out. */
export function pushdownOf(steps: Step[], sink: Pick<Sink, "ignoresRecords">): Pushdown {
  if (!settings.rewrites) return {};
  const user = steps.find(({ kind, fn }) => kind !== "filter" || !measuresOnly(fn));
  if (user ? user.kind === "map" && measuresOnly(user.fn) : sink.ignoresRecords) {
    return { only: steps.length > 0 ? "lengths" : "count" };
  }
  const syntax = steps[0]?.kind === "filter" ? study(steps[0].fn, /includes|With|indexOf|test|===/) : undefined;
  return { containing: syntax && requiredText(steps[0].fn as object, syntax) };
}
