// Rewrites use a function's source to spare work. None changes a result, a side effect or a message, and
// `spark.tshell.rewrites=false` turns them all off. Each rule's file states its conditions.
import type { Pushdown } from "../../../storage/portable/chunks";
import type { Rule } from "../../protocol/inspections";
import type { Sink, Step } from "../task/fusion";
import type { LoopWriter, Value } from "../task/loop-writer";
import { settings, steadyVariables } from "../task/current";
import { variablesOf } from "../values/functions";
import { type AnyFunction, functionText, markOf } from "../values/marks";
import { constantPair } from "./constant-pairs";
import { helperOf } from "./constants";
import { deferSplit } from "./deferred-split";
import { withInnerSplits } from "./inner-split";
import { onlyMeasures } from "./lengths-only";
import { requiredText } from "./required-text";
import { type Syntax, syntaxOf, tidying } from "./syntax";
import { fieldsUsed } from "./unread-fields";
import { standIn } from "./unread-parts";
import { classTable, wordsInPlace } from "./words-in-place";

/** What the code that rules write may call. */
export const REWRITE_RUNTIME = { classTable };

/** Whether the function's text, or that of a helper which it names, has the clue. */
function hasClue(fn: unknown, clue: RegExp, depth = 2): boolean {
  const mark = typeof fn === "function" && markOf(fn);
  if (!mark) return false;
  const text = functionText(fn as AnyFunction);
  if (clue.test(text)) return true;
  const named = depth > 0 && /[\w)]\(/.test(text) ? variablesOf(mark.scope()) : [];
  // An imported helper is a field of a small object that the compiler makes.
  const values = named.flatMap(({ name, value }) =>
    /_\d+$/.test(name) && steadyVariables.has(name) ? Object.values(value as object) : [value],
  );
  return values.some((value) => hasClue(value, clue, depth - 1));
}

/** A glance at the text comes first, so that a job which no rule can help never loads the parser. */
const study = (fn: unknown, clue: RegExp): Syntax | undefined =>
  settings.rewrites && hasClue(fn, clue) ? syntaxOf(fn) : undefined;

/** Where a function only hands its record, perhaps tidied, to a helper: that helper. */
function throughHelpers(syntax: Syntax): Syntax {
  const { result } = syntax;
  const tidiedBy =
    result?.type === "CallExpression" && result.arguments.length === 1
      ? tidying(syntax, result.arguments[0])
      : undefined;
  const helper = tidiedBy === undefined ? undefined : helperOf(syntax, result);
  return helper ? throughHelpers({ ...helper, tidiedBy: tidiedBy as string }) : syntax;
}

const STEP_RULES = [
  ["words-in-place", wordsInPlace],
  ["deferred-split", deferSplit],
  ["constant-pairs", constantPair],
] satisfies [Rule, unknown][];

/** Writes the step into the loop without calling its function, and returns its result, if a rule knows how. */
export function rewriteStep(loop: LoopWriter, step: Step): Value | undefined {
  const syntax = loop.current.span && study(step.fn, /\.(split|match|trim|to\w+Case)|, \d/);
  for (const [name, rule] of syntax ? STEP_RULES : []) {
    const result = rule(loop, step, throughHelpers(syntax as Syntax));
    if (result) return loop.madeBy(name, result);
  }
  return undefined;
}

function measuresOnly(fn: unknown): boolean {
  const syntax = study(fn, /\.length/);
  return syntax !== undefined && onlyMeasures(throughHelpers(syntax));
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
  return (syntax && withInnerSplits(syntax)) ?? fn;
}

/** What a reader may leave out. */
export function pushdownOf(steps: Step[], sink: Pick<Sink, "ignoresRecords">): Pushdown {
  if (!settings.rewrites) return {};
  const user = steps.find(({ kind, fn }) => kind !== "filter" || !measuresOnly(fn));
  if (user ? user.kind === "map" && measuresOnly(user.fn) : sink.ignoresRecords) {
    return { only: steps.length > 0 ? "lengths" : "count" };
  }
  const syntax = steps[0]?.kind === "filter" ? study(steps[0].fn, /includes|With|indexOf|test|===/) : undefined;
  return { containing: syntax && requiredText(throughHelpers(syntax)) };
}

/** The only fields of rows that the steps and the sink read, if that is certain. */
export const fieldsOf = (steps: Step[], sink: Pick<Sink, "ignoresRecords" | "folds">): string[] | undefined =>
  settings.rewrites ? fieldsUsed(steps, sink) : undefined;
