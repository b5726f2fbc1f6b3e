// An RDD's stages, from its lineage and with no job run.
import type { ExplainedStage } from "../../protocol/inspections";
import type { Partitioner } from "../core/partitioner";
import type { Lineage } from "../driver/lineage";
import { type Plan, postOrder, type Shuffle } from "../driver/plan";
import { rulesFor } from "./applied-rules";

/** The nodes that one RDD adds to the plans of its parents. */
function ownNodes(rdd: Lineage, plan: Plan): Plan[] {
  const theirs = new Set(rdd.parents.map((parent) => parent.rdd.knownPlan));
  return postOrder(plan, ({ parents, shuffle }) =>
    (shuffle ? [shuffle.writer] : parents).filter((node) => !theirs.has(node)),
  );
}

/** The RDD's shuffles, in the order of the parents that they read. */
export const shufflesOf = (rdd: Lineage): Shuffle[] =>
  rdd.knownPlan ? ownNodes(rdd, rdd.knownPlan).flatMap(({ shuffle }) => shuffle ?? []) : [];

const nameOf = (partitioner: Partitioner | undefined): string =>
  partitioner?.constructor.name.replace(/^_/, "") ?? "Partitioner";

const KEYED = /ByKey|[jJ]oin|cogroup|groupWith|distinct/;

export function explain(root: Lineage): ExplainedStage[] {
  root.partitionsIfCheap();
  const isWhollyCached = (rdd: Lineage): boolean =>
    rdd.cachedSize.partitions > 0 && rdd.cachedSize.partitions === rdd.knownPlan?.partitions;
  const narrowParents = (rdd: Lineage): Lineage[] =>
    rdd.parents.flatMap(({ rdd, kind }) => (kind === "shuffle" ? [] : [rdd]));
  const stages: (ExplainedStage & { last: Lineage })[] = [{ last: root, rdds: [], rules: [], isBehindCache: false }];
  const seen = new Set<Lineage>();
  for (const [index, stage] of stages.entries()) {
    const needed = new Set(postOrder(stage.last, (rdd) => (isWhollyCached(rdd) ? [] : narrowParents(rdd))));
    stage.tasks = stage.last.partitionsIfCheap();
    const plans = [...needed].flatMap((rdd) => (isWhollyCached(rdd) ? [] : (rdd.knownPlan ?? [])));
    if (root.context.settings["spark.tshell.rewrites"]?.toLowerCase() !== "false") stage.rules = rulesFor(plans);
    for (const rdd of postOrder(stage.last, narrowParents)) {
      const { operation } = rdd.site;
      const inPlace = rdd.parents.filter(
        ({ kind, rdd: parent }) =>
          kind !== "shuffle" && parent.site.operation !== operation && parent.partitioner?.equals(rdd.partitioner),
      );
      const spared =
        inPlace.length === rdd.parents.length ? "no shuffle: its keys are in place" : "one side's keys are in place";
      stage.rdds.push({
        operation,
        title: `${rdd.className}[${rdd.id}] ${rdd.name ?? ""}`.trimEnd(),
        cached: rdd.level.isValid
          ? { partitions: rdd.cachedSize.partitions, of: rdd.knownPlan?.partitions }
          : undefined,
        isSkipped: !needed.has(rdd),
        note: inPlace.length > 0 && KEYED.test(operation) ? spared : rdd.checkpoint?.done ? "checkpointed" : undefined,
      });
      if (seen.has(rdd)) continue;
      seen.add(rdd);
      const shuffles = shufflesOf(rdd);
      for (const [at, parent] of rdd.parents.filter(({ kind }) => kind === "shuffle").entries()) {
        const shuffle = {
          to: index,
          operation,
          partitioner: nameOf(parent.partitioner ?? rdd.partitioner),
          id: shuffles[at]?.finished ? shuffles[at].id : undefined,
        };
        stages.push({
          last: parent.rdd,
          rdds: [],
          rules: [],
          shuffle,
          isBehindCache: !needed.has(rdd) || isWhollyCached(rdd),
        });
      }
    }
  }
  // Parents come first.
  const last = stages.length - 1;
  return stages
    .toReversed()
    .map(({ last: _, shuffle, ...stage }) => ({ ...stage, shuffle: shuffle && { ...shuffle, to: last - shuffle.to } }));
}
