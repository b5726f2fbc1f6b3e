// What all back ends share: they keep jobs, blobs and added files, and emit events.
import { join } from "node:path";
import { spoolIn } from "../../storage/listing/spool";
import type { Batch } from "../../storage/portable/chunks";
import { summarize, topicOf } from "../../storage/portable/problems/problem";
import type { JvmAddress } from "../../storage/remote/access";
import { describeProblem } from "../../storage/text/places";
import type { Page } from "../executor/channel";
import { ASIDE, type SparkEvent, type SparkExecutorInfo, type Status, type Storage } from "../protocol/events";
import { type Failure, plainFailure } from "../protocol/failure";
import type { Job } from "../protocol/plan";
import type {
  Backend,
  CachedSize,
  CommonServices,
  ContextInfo,
  Implementation,
  JobProgress,
  JobSelector,
  Resource,
} from "../protocol/services";
import { AddedFiles } from "./added-files";
import type { CachedBlocks } from "./cached-blocks";
import { JobState } from "./job-state";
import { outline } from "./outline";
import { makeScratch, removeScratch } from "./scratch";
import type { LocalSettings } from "./settings";
import type { ShuffleState } from "./shuffles";
import { StatusStore } from "./status";

/** What a back end needs of the program around it. */
export interface Surroundings extends Implementation<Omit<CommonServices, "addedFile" | "readAddedFile">> {
  onEvent?(event: SparkEvent): void;
  /** Explains a long pause to someone who is watching. It does not belong in a log. */
  onSlowStep?(message: string): void;
}

const BATCHES_PER_PAGE = 16;

export const pagesOfBlob = (batches: Batch[]): Batch[][] =>
  Array.from({ length: Math.ceil(batches.length / BATCHES_PER_PAGE) || 1 }, (_, page) =>
    batches.slice(page * BATCHES_PER_PAGE, (page + 1) * BATCHES_PER_PAGE),
  );

function isSelected({ id, job, stageIds }: JobState, selector: JobSelector): boolean {
  if ("job" in selector) return id === selector.job;
  if ("stage" in selector) return stageIds.has(selector.stage);
  if ("group" in selector) return job.properties["spark.jobGroup.id"] === selector.group;
  return "all" in selector || job.tags.includes(selector.tag);
}

export abstract class BaseBackend implements Implementation<Backend> {
  readonly files: AddedFiles;
  readonly scratch: string;
  protected readonly settings: LocalSettings;
  protected readonly surroundings: Surroundings;
  protected abstract readonly blocks: Pick<CachedBlocks, "learn" | "sizeOf" | "describe">;
  protected abstract readonly shuffles: Map<number, ShuffleState>;
  /** The pages of each slice. */
  protected readonly blobs = new Map<number, Batch[][][]>();
  /** Jobs whose outcomes the driver has not yet fetched. */
  protected readonly jobs = new Map<number, JobState>();
  readonly #status = new StatusStore();
  /** Jobs that are running, and executors that are stopping. */
  readonly #unsettled = new Set<Promise<void>>();
  readonly #nextIds = { job: 0, stage: 0, task: 0, aside: 0 };

  constructor(settings: LocalSettings, surroundings: Surroundings) {
    this.settings = settings;
    this.surroundings = surroundings;
    this.scratch = makeScratch(settings.localDirectory);
    spoolIn(this.scratch);
    this.files = new AddedFiles(join(this.scratch, "files"), [], (copy, isAgain) => this.share?.(copy, isAgain));
  }

  abstract info(): ContextInfo | Promise<ContextInfo>;
  /** The address of the JVM that runs Hadoop's client. */
  abstract jvm(): Promise<JvmAddress>;
  abstract release(resource: Resource): void;
  abstract killExecutor(executorId: string): boolean | Promise<boolean>;
  abstract killTask(taskId: number): boolean | Promise<boolean>;
  abstract requestExecutors(count: number, isTotal: boolean): boolean | Promise<boolean>;
  protected abstract executors(): SparkExecutorInfo[];
  /** Calls `announce` once the job's shuffles are known. It settles when none of the job's tasks is running. */
  protected abstract run(state: JobState): Promise<void>;
  protected abstract shutDown(): Promise<void>;
  /** Sends the copy of an added file to executors on other machines. */
  protected share?(copy: string, isAgain: boolean): void;

  /** The shell's own jobs get negative ids, and so leave no gaps in the numbers that the user sees. */
  protected nextId(kind: "job" | "stage" | "task", job: Job): number {
    return job.properties[ASIDE] ? -++this.#nextIds.aside : this.#nextIds[kind]++;
  }

  protected emit(event: SparkEvent): void {
    this.#status.record(event);
    this.surroundings.onEvent?.(event);
    for (const job of "jobId" in event ? [this.jobs.get(event.jobId)] : this.jobs.values()) job?.addEvent(event);
  }

  protected track(work: Promise<void>): void {
    this.#unsettled.add(work);
    void work.finally(() => this.#unsettled.delete(work));
  }

  protected sayCompiling(): void {
    this.surroundings.onSlowStep?.("Compiling tshell's way to the JVM, once for this Spark...");
  }

  protected readBlob(blob: number, slice: number, page: number): Page {
    const pages = this.blobs.get(blob)?.[slice];
    if (!pages) throw new Error("Attempted to use a broadcast after it was destroyed, or its context was stopped");
    return { batches: pages[page], last: page === pages.length - 1 };
  }

  putBlob(blob: number, slices: Batch[][]): void {
    this.blobs.set(blob, slices.map(pagesOfBlob));
  }

  submitJob(job: Job, withEvents: boolean): number {
    const state = new JobState(this.nextId("job", job), job, withEvents, this.settings);
    for (const stage of [...job.shuffles.map(([, each]) => each), job.result]) this.blocks.learn(stage);
    this.jobs.set(state.id, state);
    this.track(
      this.run(state)
        .catch((error: Error) => state.fail(plainFailure(error.message)))
        .then(() => this.#conclude(state)),
    );
    return state.id;
  }

  protected announce({ id: jobId, job: { site, properties, tags, result } }: JobState): void {
    this.emit({ type: "JobStart", jobId, name: site, properties, tags, stages: outline(result, this.shuffles) });
  }

  async #conclude(state: JobState): Promise<void> {
    const { id: jobId, job, signal } = state;
    this.emit({
      type: "JobEnd",
      jobId,
      succeeded: !signal.aborted,
      cancelled: state.cancelled,
      reason: (signal.reason as Failure | undefined)?.message,
    });
    for (const problem of signal.aborted ? [] : summarize(state.problems.take())) {
      this.surroundings.warn(await describeProblem(problem), `${job.site} ${topicOf(problem)} ${problem.path}`);
    }
    state.end(job.shuffles.flatMap(([id]) => (this.shuffles.get(id)?.isComplete ? [id] : [])));
  }

  async awaitJob(id: number, timeout?: number): Promise<JobProgress> {
    const progress = await this.jobs.get(id)?.fetch(timeout);
    if (progress?.end) this.jobs.delete(id);
    const failure = plainFailure(`Job ${id} cancelled`);
    return progress ?? { events: [], results: [], end: { failure, accumulators: [], finishedShuffles: [] } };
  }

  cancelJobs(selector: JobSelector, reason: string): void {
    for (const state of this.jobs.values()) {
      if (isSelected(state, selector)) state.cancel(reason);
    }
  }

  /** Cancels every job, and waits until no task is running. */
  async interrupt(reason: string): Promise<void> {
    this.cancelJobs({ all: true }, reason);
    await Promise.all(this.#unsettled);
  }

  cachedSize(key: number): CachedSize {
    return this.blocks.sizeOf(key);
  }

  status(): Status {
    return {
      jobs: [...this.#status.jobs.values()],
      stages: [...this.#status.stages.values()],
      executors: this.executors(),
    };
  }

  storage(): Storage {
    return { rdds: this.blocks.describe(), shuffles: [...this.shuffles].map(([id, shuffle]) => shuffle.describe(id)) };
  }

  addFile(path: string, recursive: boolean): Promise<string> {
    return this.files.add(path, recursive);
  }

  addArchive(path: string): Promise<string> {
    return this.files.addArchive(path);
  }

  async stop(): Promise<void> {
    await this.interrupt("because the SparkContext was shut down");
    await this.shutDown();
    removeScratch(this.scratch);
  }
}
