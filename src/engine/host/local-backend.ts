// The back end for `local` masters: executors are threads of this process.
import { userInfo } from "node:os";
import { join } from "node:path";
import type { Batch } from "../../storage/specs";
import { confinement } from "../../storage/confinement";
import type { HadoopProcess } from "../../storage/jvm/hadoop-process";
import { access, type JvmAddress } from "../../storage/remote/access";
import { spoolIn } from "../../storage/spool";
import type { Page } from "../executor/channel";
import { ASIDE, type SparkEvent, type Status, type Storage } from "../protocol/events";
import { plainFailure } from "../protocol/failure";
import type { Job } from "../protocol/plan";
import type { Backend, CachedSize, CommonServices, ContextInfo, Implementation } from "../protocol/services";
import type { JobProgress, JobSelector, Resource } from "../protocol/services";
import { sizeYoungGenerations } from "../sandbox/sandbox";
import { AddedFiles } from "./added-files";
import { CachedBlocks } from "./cached-blocks";
import { Executor } from "./executor";
import { JobState } from "./job-state";
import { ExecutorPool } from "./pool";
import { Scheduler } from "./scheduler";
import { makeScratch, removeScratch } from "./scratch";
import type { LocalSettings } from "./settings";
import { StatusStore } from "./status";

/** What a back end needs of the program around it. */
export interface Surroundings extends Implementation<Omit<CommonServices, "addedFile" | "readAddedFile">> {
  onEvent?(event: SparkEvent): void;
}

/** Starting a thread takes tens of milliseconds, so this many start before the first job, and the rest on demand. */
const WARM_EXECUTORS = 2;
const BATCHES_PER_PAGE = 16;

function userName(): string {
  try {
    return process.env.SPARK_USER ?? userInfo().username;
  } catch {
    return "unknown"; // A container may run under an id that has no name.
  }
}

function isSelected({ id, job, stageIds }: JobState, selector: JobSelector): boolean {
  if ("job" in selector) return id === selector.job;
  if ("stage" in selector) return stageIds.has(selector.stage);
  if ("group" in selector) return job.properties["spark.jobGroup.id"] === selector.group;
  return "all" in selector || job.tags.includes(selector.tag);
}

export class LocalBackend implements Implementation<Backend> {
  readonly files: AddedFiles;
  readonly scratch: string;
  readonly #settings: LocalSettings;
  readonly #surroundings: Surroundings;
  readonly #applicationId = `local-${Date.now()}`;
  readonly #pool = new ExecutorPool();
  readonly #blocks = new CachedBlocks();
  readonly #status = new StatusStore();
  readonly #scheduler: Scheduler;
  readonly #blobs = new Map<number, Batch[][]>();
  /** Jobs whose ends the driver has not fetched. */
  readonly #jobs = new Map<number, JobState>();
  /** Jobs that are running, and executors that are stopping. */
  readonly #unsettled = new Set<Promise<void>>();
  readonly #nextIds = { job: 0, stage: 0, task: 0, executor: 0, aside: 0 };
  #hadoop: Promise<HadoopProcess> | undefined;

  constructor(settings: LocalSettings, surroundings: Surroundings) {
    this.#settings = settings;
    this.#surroundings = surroundings;
    sizeYoungGenerations(settings.executorMemory);
    this.scratch = makeScratch(settings.localDirectory);
    spoolIn(this.scratch);
    this.files = new AddedFiles(join(this.scratch, "files"));
    this.#scheduler = new Scheduler({
      pool: this.#pool,
      blocks: this.#blocks,
      maxFailures: settings.maxFailures,
      nextId: (kind, job) => this.#nextId(kind, job),
      emit: (event) => this.#emit(event),
      warn: surroundings.warn,
    });
    this.#emit({ type: "ApplicationStart", appId: this.#applicationId });
    for (let thread = 0; thread < settings.threads; thread++) this.#addExecutor();
    for (const executor of this.#pool.executors.slice(0, WARM_EXECUTORS)) executor.start();
  }

  /** The shell's own jobs count down, and so leave no gaps in the numbers that the user sees. */
  #nextId(kind: "job" | "stage" | "task", job: Job): number {
    return job.properties[ASIDE] ? -++this.#nextIds.aside : this.#nextIds[kind]++;
  }

  #emit(event: SparkEvent): void {
    this.#status.record(event);
    this.#surroundings.onEvent?.(event);
    for (const job of "jobId" in event ? [this.#jobs.get(event.jobId)] : this.#jobs.values()) job?.addEvent(event);
  }

  #track(work: Promise<void>): void {
    this.#unsettled.add(work);
    void work.finally(() => this.#unsettled.delete(work));
  }

  #addExecutor(): void {
    const id = String(this.#nextIds.executor++);
    const { executorMemory: memory, cacheMemory, spillAfter, rewrites, environment } = this.#settings;
    const { print, locate, resolveModule, compileModule } = this.#surroundings;
    const executor: Executor = new Executor(
      id,
      {
        directory: join(this.scratch, `executor-${id}`),
        memory,
        cacheMemory,
        spillAfter,
        rewrites,
        environment,
        confinement: confinement(),
      },
      {
        print,
        locate,
        resolveModule,
        compileModule,
        jvm: () => this.jvm(),
        addedFile: (name) => this.files.pathOf(name),
        readAddedFile: (name) => this.files.read(name),
        readBlob: (blob, slice, page) => this.#readBlob(blob, slice, page),
        findShuffle: (shuffle, partition) => this.#scheduler.shuffles.get(shuffle)?.find(partition),
        readCached: (key, partition, page) => {
          const holder = this.#blocks.holder(key, partition);
          return holder?.channel?.call("readCached", key, partition, page).catch(() => undefined);
        },
        cacheChanged: (key, partition, size) =>
          this.#blocks.update(key, partition, executor, executor.alive ? size : undefined),
      },
      (reason) => this.#replace(executor, reason),
    );
    this.#pool.add(executor);
    this.#emit({ type: "ExecutorAdded", executorId: id });
  }

  #replace(executor: Executor, reason: string): void {
    if (!executor.alive) return;
    this.#track(executor.stop().then(() => removeScratch(executor.settings.directory)));
    this.#pool.remove(executor);
    this.#blocks.forgetExecutor(executor);
    for (const shuffle of this.#scheduler.shuffles.values()) shuffle.forget(executor);
    this.#emit({ type: "ExecutorRemoved", executorId: executor.id, reason });
    this.#addExecutor();
  }

  #readBlob(blob: number, slice: number, page: number): Page {
    const batches = this.#blobs.get(blob)?.[slice];
    if (!batches) throw new Error("Attempted to use a broadcast after it was destroyed, or its context was stopped");
    const end = (page + 1) * BATCHES_PER_PAGE;
    return { batches: batches.slice(end - BATCHES_PER_PAGE, end), last: end >= batches.length };
  }

  async jvm(): Promise<JvmAddress> {
    const notify = (message: string): unknown =>
      process.stderr.isTTY && this.#surroundings.print("err", `${message}\n`);
    this.#hadoop ??= import("../../storage/jvm/hadoop-process").then(
      ({ HadoopProcess }) => new HadoopProcess(access.settings.spark, this.scratch, notify),
    );
    return (await this.#hadoop).address();
  }

  info(): ContextInfo {
    return {
      applicationId: this.#applicationId,
      defaultParallelism: this.#settings.defaultParallelism,
      user: userName(),
    };
  }

  putBlob(blob: number, slices: Batch[][]): void {
    this.#blobs.set(blob, slices);
  }

  submitJob(job: Job, withEvents: boolean): number {
    const state = new JobState(this.#nextId("job", job), job, withEvents, this.#settings);
    for (const stage of [...job.shuffles.map(([, each]) => each), job.result]) this.#blocks.learn(stage);
    this.#jobs.set(state.id, state);
    this.#track(this.#scheduler.run(state));
    return state.id;
  }

  async awaitJob(id: number, timeout?: number): Promise<JobProgress> {
    const progress = await this.#jobs.get(id)?.fetch(timeout);
    if (progress?.end) this.#jobs.delete(id);
    const failure = plainFailure(`Job ${id} cancelled`);
    return progress ?? { events: [], results: [], end: { failure, accumulators: [], finishedShuffles: [] } };
  }

  cancelJobs(selector: JobSelector, reason: string): void {
    for (const state of this.#jobs.values()) {
      if (isSelected(state, selector)) state.fail(plainFailure(`Job ${state.id} cancelled ${reason}`));
    }
  }

  /** Cancels every job, and waits until no task is running. */
  async interrupt(reason: string): Promise<void> {
    this.cancelJobs({ all: true }, reason);
    await Promise.all(this.#unsettled);
  }

  cachedSize(key: number): CachedSize {
    return this.#blocks.sizeOf(key);
  }

  release(resource: Resource): void {
    const { executors } = this.#pool;
    if ("cache" in resource) {
      this.#blocks.forgetKey(resource.cache, resource.partition);
      for (const { channel } of executors) channel?.notify("dropCached", resource.cache, resource.partition);
    } else if ("blob" in resource || "copiesOfBlob" in resource) {
      if ("blob" in resource) this.#blobs.delete(resource.blob);
      for (const executor of executors)
        executor.releaseBlob("blob" in resource ? resource.blob : resource.copiesOfBlob);
    } else {
      const id = "shuffle" in resource ? resource.shuffle : resource.outputsOfShuffle;
      if (this.#scheduler.shuffles.get(id)?.running) return;
      this.#scheduler.shuffles.get(id)?.forget();
      if ("shuffle" in resource) this.#scheduler.shuffles.delete(id);
      for (const { channel } of executors) channel?.notify("dropShuffle", id);
    }
  }

  killExecutor(executorId: string): boolean {
    const executor = this.#pool.executors.find(({ id }) => id === executorId);
    if (executor) this.#replace(executor, "killed by the driver");
    return executor !== undefined;
  }

  killTask(taskId: number): boolean {
    const executor = this.#pool.executors.find(({ running }) => running?.taskId === taskId);
    executor?.killTask();
    return executor !== undefined;
  }

  status(): Status {
    const executors = this.#pool.executors.map((executor) => ({
      executorId: executor.id,
      numRunningTasks: executor.running ? 1 : 0,
      cacheSize: this.#blocks.memoryOf(executor),
      maxCacheSize: executor.settings.cacheMemory,
    }));
    return { jobs: [...this.#status.jobs.values()], stages: [...this.#status.stages.values()], executors };
  }

  storage(): Storage {
    return {
      rdds: this.#blocks.describe(),
      shuffles: [...this.#scheduler.shuffles].map(([id, shuffle]) => shuffle.describe(id)),
    };
  }

  addFile(path: string, recursive: boolean): Promise<string> {
    return this.files.add(path, recursive);
  }

  addArchive(path: string): Promise<string> {
    return this.files.addArchive(path);
  }

  async stop(): Promise<void> {
    await this.interrupt("because the SparkContext was shut down");
    await Promise.all(this.#pool.executors.map((executor) => executor.stop()));
    (await this.#hadoop)?.stop();
    removeScratch(this.scratch);
  }
}
