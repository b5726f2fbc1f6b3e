// The state behind a SparkContext.
import type { SparkEvents } from "../../protocol/events";
import type { SetUp } from "../../protocol/plan";
import type { ContextInfo } from "../../protocol/services";
import { Configuration, watchers } from "../core/configuration";
import { host } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { WeakValues } from "../platform/weak-values";
import type { Lineage } from "./lineage";

/** Any of `onJobStart`, `onJobEnd`, `onStageSubmitted`, `onStageCompleted`, `onTaskStart`, `onTaskEnd` and so on. */
export type SparkListener = { [Type in keyof SparkEvents as `on${Type}`]?: (event: SparkEvents[Type]) => void };

export class Context {
  static active: Context | undefined;

  readonly settings: Record<string, string>;
  readonly hadoop = new Configuration();
  readonly startTime = Date.now();
  readonly properties = new Map<string, string>();
  readonly tags = new Set<string>();
  readonly cancelledGroups = new Set<string>();
  readonly listeners = new Set<SparkListener>();
  readonly setUps: SetUp[] = [];
  /** The broadcasts that those use. */
  readonly heldForSetUps: object[] = [];
  readonly files: string[] = [];
  readonly archives = new Set<string>();
  /** Weak, as in Spark: an RDD that nothing refers to loses its cache. */
  readonly persistent = new WeakValues<number, Lineage>();
  checkpointDirectory: string | undefined;
  /** How many RDDs are marked for a checkpoint that has not been made. */
  pendingCheckpoints = 0;
  #nextRddId = 0;
  #info: ContextInfo | undefined;
  readonly #adopted: Record<string, string> = {};

  constructor(settings: Record<string, string>) {
    host.start(settings);
    this.settings = { ...settings };
    for (const [key, value] of Object.entries(settings)) {
      if (key.startsWith("spark.hadoop.")) this.hadoop.set(key.slice("spark.hadoop.".length), value);
    }
    watchers.set(this.hadoop, () => this.#configure());
    this.#configure();
    Context.active = this;
    const listed = (key: string): string[] => settings[key]?.split(",").filter(Boolean) ?? [];
    for (const path of listed("spark.files")) this.files.push(host.addFile(path, true));
    for (const path of listed("spark.archives")) this.archives.add(host.addArchive(path));
  }

  #configure(): void {
    host.configure({ ...this.#adopted, ...Object.fromEntries(this.hadoop) });
  }

  /** As in Hadoop, how one call says to reach a file system holds for later calls too. The context's own keys outrank it. */
  adoptFileSystemKeys(settings: Configuration): void {
    for (const [key, value] of settings) if (/^d?fs\./.test(key) && !this.hadoop.get(key)) this.#adopted[key] = value;
    this.#configure();
  }

  /** A cluster has to have started for this, and its parallelism changes with its executors. */
  get info(): ContextInfo {
    const isFixed = this.stopped || /^local(\[|$)/.test(this.settings["spark.master"]);
    return (this.#info = (isFixed && this.#info) || host.info());
  }

  get stopped(): boolean {
    return Context.active !== this;
  }

  /** Takes the next id. A `count` also uses up the ids of RDDs that Spark makes on the way and we do not. */
  newRddId(count = 1): number {
    return (this.#nextRddId += count) - count;
  }

  assertRunning(): void {
    if (!this.stopped) return;
    throw new SparkException(
      "Cannot call methods on a stopped SparkContext, or on its RDDs. Start another with new SparkContext(), " +
        "and make the RDDs again",
    );
  }

  stop(): void {
    if (this.stopped) return;
    Context.active = undefined;
    host.stop();
  }
}

/** An RDD or a context that has travelled to a task leaves its state behind. */
export function driverOnly(what: string): SparkException {
  return new SparkException(
    `${what} can be used only by the driver, not inside a task's function (SPARK-5063). ` +
      "Collect or broadcast the value first, or use a join",
  );
}
