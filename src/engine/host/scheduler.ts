// Runs a job's stages in the order of their shuffles, and again wherever output has been lost.
import { existsSync } from "node:fs";
import { unlessStopped } from "../../storage/remote/access";
import { plainFailure } from "../protocol/failure";
import type { Job, Stage } from "../protocol/plan";
import type { JobState } from "./job-state";
import { ShuffleState } from "./shuffles";
import { type Cluster, isBarrier, type StageOrigin, StageRun, type TaskSlot } from "./stage-run";

/** How often in a row a stage may find its input lost without getting any further. */
const MOST_FRUITLESS_ATTEMPTS = 16;

const slotFor = (partition: number, onSuccess: TaskSlot["onSuccess"]): TaskSlot => ({
  partition,
  attempts: 0,
  failures: 0,
  onSuccess,
});

export class Scheduler {
  readonly shuffles = new Map<number, ShuffleState>();
  readonly #cluster: Cluster;

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  learnShuffles(job: Job): void {
    for (const [id, stage] of job.shuffles) {
      const known = this.shuffles.get(id);
      // A failed job's partial output is discarded, since the variables that it captured may have changed.
      if (!known?.running && !known?.isComplete) this.shuffles.set(id, new ShuffleState(stage));
    }
  }

  run(state: JobState): Promise<void> {
    const { job } = state;
    const slots = job.partitions.map((partition, position) =>
      slotFor(partition, ({ results, accumulators }) => {
        state.addResult(position, results);
        state.addUpdates(Infinity, position, accumulators);
      }),
    );
    return this.#runStage(state, job.result, slots);
  }

  async #runStage(
    job: JobState,
    stage: Stage,
    slots: TaskSlot[],
    origin: StageOrigin = { isRerun: false },
  ): Promise<void> {
    if (isBarrier(stage)) this.#checkBarrier(stage, slots);
    let stageId: number | undefined;
    let lost: number[] = [];
    for (let attempt = 0, fruitless = 0; slots.length > 0; attempt++) {
      const inputs = new Set([...this.#cluster.blocks.shufflesNeeded(stage), ...lost]);
      await Promise.all(inputs.values().map((shuffle) => this.#complete(job, shuffle)));
      if (job.signal.aborted) return;
      job.stageIds.add((stageId ??= this.#cluster.nextId("stage", job.job)));

      const run = new StageRun(this.#cluster, job, stage, stageId, attempt);
      const left = await run.run(slots, origin);
      if (job.signal.aborted) return;
      fruitless = left.length < slots.length ? 0 : fruitless + 1;
      if (fruitless > MOST_FRUITLESS_ATTEMPTS + this.#cluster.maxFailures) {
        throw new Error(
          `stage ${stageId} lost its input ${fruitless} times in a row; is spark.local.dir being cleaned?`,
        );
      }
      slots = left;
      lost = [...run.lostShuffles];
      for (const shuffle of lost) this.shuffles.get(shuffle)?.forgetUnless(existsSync);
    }
  }

  /** Runs whichever of a shuffle's tasks have no output. If another job is running them, this one waits. */
  async #complete(job: JobState, id: number): Promise<void> {
    await undefined; // Starts from an empty stack, however many shuffles lie behind.
    for (let shuffle; !job.signal.aborted && !(shuffle = this.#find(id)).isComplete;) {
      if (shuffle.running) {
        await unlessStopped(shuffle.running, job.signal).catch(() => {}); // Only an abort rejects, and that ends the loop.
        continue;
      }
      const running = this.#runStage(job, shuffle.stage, this.#slotsOf(job, id, shuffle), {
        shuffleId: id,
        isRerun: shuffle.counted.size > 0,
      });
      const state = shuffle;
      state.running = running
        .catch((error: Error) => job.fail(plainFailure(error.message)))
        .finally(() => (state.running = undefined));
      await state.running;
    }
  }

  #find(id: number): ShuffleState {
    const shuffle = this.shuffles.get(id);
    if (!shuffle) throw new Error(`shuffle ${id} is no longer known`);
    return shuffle;
  }

  #slotsOf(job: JobState, id: number, shuffle: ShuffleState): TaskSlot[] {
    if (isBarrier(shuffle.stage)) shuffle.forget();
    return shuffle.missingTasks().map((partition) =>
      slotFor(partition, ({ output, accumulators }, executor) => {
        shuffle.record(partition, executor, output);
        if (!shuffle.counted.has(partition)) job.addUpdates(id, partition, accumulators);
        shuffle.counted.add(partition);
      }),
    );
  }

  #checkBarrier({ nodes }: Stage, slots: TaskSlot[]): void {
    const threads = this.#cluster.pool.executors.length;
    const whole = nodes.every(
      (node) => !("barrier" in node.operation && node.operation.barrier) || node.partitions === slots.length,
    );
    if (!whole) {
      throw new Error(
        "A barrier stage runs one task for each partition, so it cannot serve take, first, union or coalesce",
      );
    }
    if (slots.length > threads) {
      throw new Error(
        `A barrier stage needs a thread for each of its ${slots.length} partitions, but there are ${threads}`,
      );
    }
  }
}
