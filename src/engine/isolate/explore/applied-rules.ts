// Which rewrites a stage's tasks will apply. It writes the loops as a task would, and runs none of them.
import { FORMATS } from "../../../storage/formats/descriptors";
import type { Rule } from "../../protocol/inspections";
import { steadyVariablesOf } from "../driver/captures";
import type { Plan } from "../driver/plan";
import { fieldsOf, pushdownOf, rewriteFunction } from "../rewrites";
import { setSteadyVariables } from "../task/current";
import { type Step, writeSteps } from "../task/fusion";
import { type RecordPage, toPage } from "../task/pages";
import { recipeOf } from "../values/kernels";

const LINES: RecordPage = { shape: "lines", text: "", bounds: new Int32Array() };
const ROWS: RecordPage = { shape: "rows", rows: [] };

const isText = ({ operation }: Plan): boolean => operation.kind === "source" && operation.source.format === "text";

/** The node whose records these are, if this one only hands them on. */
function behind(plan: Plan): Plan {
  const handsOn = !plan.cache && typeof plan.fn === "function" && recipeOf(plan.fn)?.[0] === "unchanged";
  return handsOn ? plan.parents[0] : plan;
}

/** The steps that share a loop with the last of them, and the node that the loop reads. */
function runEndingAt(last: Plan): { input: Plan; steps: Step[]; rewritesFunction: boolean } {
  const steps: Step[] = [];
  let rewritesFunction = false;
  let input = last;
  for (; input.operation.kind === "step" && (input === last || !input.cache); [input] = input.parents) {
    const fn = rewriteFunction(input.fn);
    rewritesFunction ||= fn !== input.fn;
    steps.unshift({ kind: input.operation.step, fn });
  }
  return { input: behind(input), steps, rewritesFunction };
}

/** A page of the form in which a node's records come, as far as the plan shows that. */
function formOf(plan: Plan): RecordPage {
  const { operation } = plan;
  if (isText(behind({ ...plan, cache: undefined }))) return LINES;
  if (operation.kind === "shuffle" || plan.parents[0]?.operation.kind === "shuffle") {
    return { shape: "pairs", keys: [], values: [] };
  }
  if (operation.kind === "union" || operation.kind === "regroup") {
    return plan.parents[0] ? formOf(plan.parents[0]) : ROWS;
  }
  const batch = operation.kind === "collection" ? operation.slices?.flat()[0] : undefined;
  if (operation.kind !== "step") return batch ? toPage(batch) : ROWS;
  const { input, steps } = runEndingAt(plan);
  return writeSteps(formOf(input), steps).current.span ? LINES : ROWS;
}

/** `plans` are those of the stage's RDDs. */
export function rulesFor(plans: Plan[]): Rule[] {
  const stepPlans = plans.filter(({ operation }) => operation.kind === "step");
  const continued = new Set(stepPlans.map(({ parents }) => parents[0]));
  const rules = new Set<Rule>();
  setSteadyVariables(steadyVariablesOf(plans.map(({ fn }) => fn)));
  for (const last of stepPlans.filter((plan) => plan.cache || !continued.has(plan))) {
    const { input, steps, rewritesFunction } = runEndingAt(last);
    if (isText(input) && !input.cache && pushdownOf(steps, {}).containing) rules.add("required-text");
    const isTable = input.operation.kind === "source" && FORMATS[input.operation.source.format].isTable;
    if (isTable && fieldsOf(steps, {})) rules.add("unread-fields");
    for (const rule of writeSteps(formOf(input), steps).rules) rules.add(rule);
    if (rewritesFunction) rules.add("inner-split");
  }
  return [...rules];
}
