import type { MapOutput, ShuffleInput } from "../executor/channel";
import type { StoredShuffle } from "../protocol/events";
import type { Stage } from "../protocol/plan";

type Executor = { id: string };

/** A shuffle's stage, and where each of its tasks has put its output. */
export class ShuffleState {
  readonly stage: Stage;
  /** Set while some job runs the stage. It never rejects. */
  running: Promise<void> | undefined;
  /** Tasks whose accumulator updates have been counted. */
  readonly counted = new Set<number>();
  readonly #outputs = new Map<number, { executor: Executor; output: MapOutput | undefined }>();
  #index: { files: string[]; byPartition: Map<number, number[]> } | undefined;

  constructor(stage: Stage) {
    this.stage = stage;
  }

  get #taskCount(): number {
    return this.stage.nodes[this.stage.nodes.length - 1].partitions;
  }

  get isComplete(): boolean {
    return this.#outputs.size === this.#taskCount;
  }

  missingTasks(): number[] {
    return [...Array(this.#taskCount).keys()].filter((task) => !this.#outputs.has(task));
  }

  /** `output` is undefined for a task that wrote no records. */
  record(task: number, executor: Executor, output: MapOutput | undefined): void {
    this.#outputs.set(task, { executor, output });
    this.#index = undefined;
  }

  /** Forgets the outputs of one executor, or of all. */
  forget(lost?: Executor): void {
    for (const [task, { executor }] of this.#outputs) if (executor === (lost ?? executor)) this.#outputs.delete(task);
  }

  /** Forgets outputs whose files fail the test, as when something else has cleaned the temporary directory. */
  forgetUnless(isThere: (file: string) => boolean): void {
    for (const [task, { output }] of this.#outputs) if (output && !isThere(output.file)) this.#outputs.delete(task);
  }

  describe(id: number): StoredShuffle {
    const outputs = [...this.#outputs].map(([partition, { executor, output }]) => {
      const bytes = output?.segments.reduce((sum, field, at) => sum + (at % 3 === 2 ? field : 0), 0) ?? 0;
      return { partition, executorId: executor.id, bytes };
    });
    return { id, site: this.stage.nodes[this.stage.nodes.length - 1].site, numPartitions: this.#taskCount, outputs };
  }

  /** In task order, so that the same job always reads the same records in the same order. */
  find(partition: number): ShuffleInput | undefined {
    if (!this.isComplete) return undefined;
    const { files, byPartition } = (this.#index ??= this.#invert());
    return { files, segments: byPartition.get(partition) ?? [] };
  }

  #invert(): { files: string[]; byPartition: Map<number, number[]> } {
    const files: string[] = [];
    const byPartition = new Map<number, number[]>();
    for (let task = 0; task < this.#taskCount; task++) {
      const { file, segments = [] } = this.#outputs.get(task)?.output ?? {};
      if (file === undefined) continue;
      const index = files.includes(file) ? files.indexOf(file) : files.push(file) - 1;
      for (let at = 0; at < segments.length; at += 3) {
        if (!byPartition.has(segments[at])) byPartition.set(segments[at], []);
        byPartition.get(segments[at])?.push(index, segments[at + 1], segments[at + 2]);
      }
    }
    return { files, byPartition };
  }
}
