// Cuts a plan into stages at its shuffles.
import type { SetUp, Stage } from "../../protocol/plan";
import { recipeOf } from "../values/kernels";
import { packFunctions } from "./captures";
import { type Plan, postOrder, type Shuffle } from "./plan";

/** The kernels that Spark, too, takes to be sensitive to the order of their input. */
const ORDER_SENSITIVE = /^(dealing|sampling|between)/;

export interface Stages {
  result: Stage;
  /** Those that have not finished before, each with the stage that writes it. */
  shuffles: Map<Shuffle, Stage>;
}

/** The plan's nodes, less those behind finished shuffles. */
function unfinishedNodes(root: Plan): Plan[] {
  return postOrder(root, ({ parents, shuffle }) => (shuffle && !shuffle.finished ? [shuffle.writer] : parents));
}

function packStage(last: Plan, action: string, holds: object[], setUps: SetUp[]): Stage {
  const plans = postOrder(last, ({ parents }) => parents);
  const indexes = new Map(plans.map((plan, index) => [plan, index]));
  const nodes = plans.map(({ key, operation, partitions, parents, site, rdd, cache, fn }) => ({
    key,
    operation,
    partitions,
    parents: parents.map((parent) => indexes.get(parent) as number),
    site: String(site),
    call: site.call,
    rdd,
    cache,
    dependsOnOrder: typeof fn === "function" && ORDER_SENSITIVE.test(recipeOf(fn)?.[0] ?? ""),
  }));
  const { functions, reusable, steady, broadcasts } = packFunctions(
    plans.map(({ fn }) => fn),
    nodes.map(({ site }) => site),
    action,
  );
  for (const broadcast of broadcasts) if (!holds.includes(broadcast)) holds.push(broadcast);
  return { nodes, functions, reusable, steady, setUps };
}

export function prepare(plan: Plan): void {
  if (plan.prepare) plan.fn = plan.prepare();
  plan.prepare = undefined;
}

export function cutStages(root: Plan, setUps: SetUp[]): Stages {
  // Preparing may run jobs, and so finish shuffles: it comes first.
  for (const plan of unfinishedNodes(root)) prepare(plan);
  const action = String(root.site);
  const shuffles = new Map<Shuffle, Stage>();
  for (const { shuffle } of unfinishedNodes(root)) {
    if (shuffle && !shuffle.finished) shuffles.set(shuffle, packStage(shuffle.writer, action, shuffle.holds, setUps));
  }
  return { result: packStage(root, action, [], setUps), shuffles };
}
