// Persistence: the cache, and checkpoints, which cut an RDD off from its parents.
import { StorageLevel } from "../core/storage-level";
import { expect, refuse } from "../platform/arguments";
import type { Context } from "../driver/context";
import { runPlan } from "../driver/job";
import type { Checkpoint, Lineage } from "../driver/lineage";
import { type Plan, postOrder } from "../driver/plan";
import { host } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import type { Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { counting } from "./narrow";
import { files } from "./reading";
import { save } from "./saving";
import { generated } from "./sources";

const withDisk = ({ useMemory, useOffHeap, deserialized, replication }: StorageLevel): StorageLevel =>
  new StorageLevel(true, useMemory, useOffHeap, deserialized, replication);

export function persist(rdd: Lineage, level: StorageLevel): void {
  expect(level instanceof StorageLevel, "a StorageLevel, such as StorageLevel.MEMORY_AND_DISK", level);
  const isLocalCheckpoint = rdd.checkpoint?.local;
  if (!isLocalCheckpoint && rdd.level.isValid && !rdd.level.equals(level)) {
    throw refuse("Cannot change storage level of an RDD after it was already assigned a level; unpersist it first");
  }
  rdd.setLevel(isLocalCheckpoint ? withDisk(level) : level);
  if (rdd.level.isValid) rdd.context.persistent.set(rdd.id, rdd);
}

export function unpersist(rdd: Lineage): void {
  rdd.setLevel(StorageLevel.NONE);
  rdd.context.persistent.delete(rdd.id);
}

export function cleanShuffles(rdd: Lineage): void {
  const { plan: root } = rdd;
  const behind = (plan: Plan): Plan[] =>
    plan !== root && plan.cache ? [] : plan.shuffle ? [plan.shuffle.writer] : plan.parents;
  for (const { shuffle } of postOrder(root, behind)) if (shuffle) host.release({ outputsOfShuffle: shuffle.id });
}

export function markForCheckpoint(rdd: Lineage, local: boolean): void {
  if (!local && rdd.context.checkpointDirectory === undefined) {
    throw refuse("Checkpoint directory has not been set in the SparkContext; call sc.setCheckpointDir(path) first");
  }
  if (rdd.checkpoint && (rdd.checkpoint.done || !local)) return;
  if (!rdd.checkpoint) rdd.context.pendingCheckpoints++;
  const state: Checkpoint = { local, done: false, make: () => makeCheckpoint(rdd, state) };
  rdd.checkpoint = state;
  if (local) persist(rdd, rdd.level.isValid ? rdd.level : StorageLevel.MEMORY_AND_DISK);
}

export function checkpointFile(context: Context, path: string): Lineage {
  expect(typeof path === "string", "a path", path);
  return files(context, "ReliableCheckpointRDD", { format: "checkpoint", paths: [path], options: {} });
}

const missingBlock = kernel("missingBlock", (id: number): Transform => (_, partition) => {
  throw new SparkException(
    `Checkpoint block rdd_${id}_${partition} not found: its executor has gone, or the RDD was unpersisted. ` +
      "checkpoint() survives both, where localCheckpoint() does not",
  );
});

function makeCheckpoint(rdd: Lineage, state: Checkpoint): void {
  const { context, plan } = rdd;
  if (state.local) {
    if (rdd.cachedSize.partitions < plan.partitions) runPlan({ context, plan, transform: counting() });
    rdd.cutOff(generated(context, "LocalCheckpointRDD", plan.partitions, missingBlock(rdd.id)));
  } else {
    state.file = save(context, () => plan, "objects", `${context.checkpointDirectory}/rdd-${rdd.id}`);
    rdd.cutOff(checkpointFile(context, state.file));
  }
  state.done = true;
  context.pendingCheckpoints--;
}
