// The notices that follow a job: its line under `--verbose`, a hint about skew, and what it recomputed.
import { durationOf, type JobActivity } from "./activity";
import type { Session } from "../session";
import { counted, duration, whole } from "../views/numbers";

const LEAST_SKEWED = 10_000;
const SKEW = 5;

function skewOf({ stages }: JobActivity): string | undefined {
  for (const { id, metrics, largest, tasks } of stages) {
    const all = metrics.shuffleRecordsRead + metrics.recordsRead;
    const isSkewed =
      largest.records >= LEAST_SKEWED && largest.records * (tasks.done - 1) >= SKEW * (all - largest.records);
    if (tasks.done < 2 || metrics.shuffleRecordsRead === 0 || metrics.cachedBlocksRead > 0 || !isSkewed) continue;
    return `partition ${largest.partition} of stage ${id} got ${whole(largest.records)} of ${whole(all)} records; reduceByKey, or a salt on its commonest key, would even that out`;
  }
  return undefined;
}

function listed(partitions: number[], count: number): string {
  return `partition${count === 1 ? "" : "s"} ${partitions.toSorted((a, b) => a - b).join(", ")}${count > partitions.length ? ` and ${count - partitions.length} more` : ""}`;
}

/** Describes what a job recomputed after an executor or a cached partition was lost. */
function recoveryOf({ stages, outlines }: JobActivity): string[] {
  return stages.flatMap(({ id, name, isRerun, shuffleId, tasks, metrics, partitions, cachedPartitions }) => {
    const outline = outlines.find((each) => each.shuffleId === shuffleId);
    const cached = outline?.operators.flatMap(({ cached, rdd }) => (cached && rdd ? rdd : [])).join(" or ");
    const kept =
      metrics.cachedBlocksRead > 0 ? `; ${counted(metrics.cachedBlocksRead, "other")} came from the cache` : "";
    return [
      ...(tasks.failed > 0 ? [`stage ${id} ran ${counted(tasks.failed, "lost task")} again`] : []),
      ...(isRerun
        ? [
            `stage ${id} wrote the shuffle of ${name} again for ${listed(partitions, tasks.done)} of ${outline?.numPartitions ?? "its input"}`,
          ]
        : []),
      ...(metrics.cachedBlocksWritten > 0
        ? [`stage ${id} computed ${listed(cachedPartitions, metrics.cachedBlocksWritten)} of ${cached}${kept}`]
        : []),
    ];
  });
}

export function announceJobEnd(job: JobActivity, session: Session, verbose: boolean): void {
  const { output } = session;
  if (verbose) {
    output.notice(
      `job ${job.id}, ${job.name}, ${job.status} in ${duration(durationOf(job))} and ${counted(job.stages.length, "stage")}`,
    );
  }
  if (job.status !== "succeeded") return;
  const skew = skewOf(job);
  if (skew) output.hint("skew", skew);
  if (!session.awaitsRecovery) return;
  const recovery = recoveryOf(job);
  for (const line of recovery.length > 0 ? recovery : [`nothing, since job ${job.id} needed none of what was lost`]) {
    output.notice(line, "recomputed");
  }
  session.awaitsRecovery = false;
}
