import type { StageOutline } from "../protocol/events";
import type { Stage } from "../protocol/plan";
import type { ShuffleState } from "./shuffles";

/** An outline is only for display, so it keeps just the end of a very long lineage. */
const MOST_STAGES = 100;
const MOST_OPERATORS = 40;

function outlineOf({ nodes }: Stage, shuffleId?: number): StageOutline {
  const operators: StageOutline["operators"] = [];
  for (const { site, call, rdd, cache } of nodes.slice(-MOST_OPERATORS)) {
    // An RDD may take several nodes, of which the last has its name.
    if (operators.at(-1)?.site === site && !operators.at(-1)?.rdd) operators.pop();
    operators.push({ site, call, rdd, cached: cache !== undefined });
  }
  const reads = nodes.flatMap(({ operation }) => (operation.kind === "shuffle" ? operation.shuffle : []));
  return { shuffleId, reads, numPartitions: nodes[nodes.length - 1].partitions, operators };
}

/** A job's stages, parents first, as far back as the shuffles that are complete. */
export function outline(result: Stage, shuffles: Map<number, ShuffleState>): StageOutline[] {
  const stages = [outlineOf(result)];
  for (const { shuffleId, reads } of stages) {
    if (shuffleId !== undefined && shuffles.get(shuffleId)?.isComplete) continue;
    for (const id of reads) {
      const stage = shuffles.get(id)?.stage;
      if (stage && stages.length < MOST_STAGES && !stages.some((known) => known.shuffleId === id)) {
        stages.push(outlineOf(stage, id));
      }
    }
  }
  // A shuffle is numbered after those that it reads.
  return stages.sort((a, b) => (a.shuffleId ?? Infinity) - (b.shuffleId ?? Infinity));
}
