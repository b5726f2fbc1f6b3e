// The back end for a cluster's master: Spark schedules, shuffles, caches and retries, and our workers run the stages.
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fromFrames, toFrames } from "../../storage/formats/frames";
import type { Peer } from "../../storage/jvm/peer";
import type { Batch } from "../../storage/portable/chunks";
import { access, type JvmAddress, unlessStopped } from "../../storage/remote/access";
import { BaseBackend, pagesOfBlob, type Surroundings } from "../host/base-backend";
import { type JobState, resultSize } from "../host/job-state";
import { localSettings } from "../host/settings";
import { ShuffleState } from "../host/shuffles";
import { dispatch } from "../protocol/dispatch";
import { addMetrics, noMetrics, type SparkExecutorInfo } from "../protocol/events";
import { type Failure, plainFailure } from "../protocol/failure";
import type { Job } from "../protocol/plan";
import type { ContextInfo, Resource } from "../protocol/services";
import { ClusterView } from "./cluster-view";
import { type JobContext, type Report, pack, unpack } from "./messages";
import { segmentsOf } from "./segments";

/** How long the start waits for a first executor, and a cancelled job for its tasks to stop. */
const EXECUTOR_PATIENCE = 30_000;
const CANCEL_PATIENCE = 600;

interface Progress {
  /** Spark has ended it; and its listener has told so, which is after all its other events. */
  ended: PromiseWithResolvers<void>;
  told: PromiseWithResolvers<void>;
  /** The latest failure of a task. */
  failure?: Failure;
}

export class SparkBackend extends BaseBackend {
  readonly #view = new ClusterView(
    (event) => this.emit(event),
    (id) => this.jobs.get(id),
  );
  protected readonly blocks = this.#view.blocks;
  protected readonly shuffles = this.#view.shuffles;
  readonly #progress = new Map<number, Progress>();
  readonly #broadcasts = new Set<number>();
  readonly #probed = Promise.withResolvers<string | null>();
  readonly #ending = new AbortController();
  readonly #driver: Promise<Peer>;

  constructor(settings: Record<string, string>, driverMemory: number, surroundings: Surroundings) {
    super({ ...localSettings(settings), driverMemory }, surroundings);
    this.#driver = this.#start(settings);
    // Whatever needs it says why it is not there.
    void this.#driver
      .then(({ gone }) => gone)
      .catch(() => {})
      .then(() => this.#ending.abort(new Error("Spark's driver has gone")));
  }

  async #start(settings: Record<string, string>): Promise<Peer> {
    const { submit } = await import("./submit");
    const serve = (name: string, args: unknown[]): unknown =>
      dispatch({ ...this.#view.listener, ...this.#calls }, name, args);
    const driver = await submit({
      settings,
      workerMemory: this.settings.executorMemory,
      serve,
      onCompiling: () => this.sayCompiling(),
      signal: this.#ending.signal,
    });
    this.emit({ type: "ApplicationStart", appId: (await driver.call<ContextInfo>("info")).applicationId });
    await driver.call("probe");
    const fault = await Promise.race([
      this.#probed.promise,
      driver.gone,
      sleep(EXECUTOR_PATIENCE, false, { ref: false }),
    ]);
    if (fault) throw new Error(`tshell cannot run on this cluster: ${fault}`);
    if (fault === false) {
      this.surroundings.warn(
        "the cluster has given no executor yet, so jobs will wait. Has it workers with --executor-memory and a core to spare?",
      );
    }
    return driver;
  }

  async #call<Answer = void>(name: string, ...args: unknown[]): Promise<Answer> {
    try {
      return await (await this.#driver).call<Answer>(name, ...args);
    } catch (error) {
      if (!this.#ending.signal.aborted) throw error;
      throw new Error(
        `${(error as Error).message}\nTo try again: sc.stop(); const sc = new SparkContext(), or :reset`,
        { cause: error },
      );
    }
  }

  #tell(name: string, ...args: unknown[]): void {
    this.#call(name, ...args).catch(() => {});
  }

  /** Driver.scala and Link.scala call these. */
  readonly #calls = {
    probed: (fault: string | null) => this.#probed.resolve(fault),
    told: (id: number) => this.#progress.get(id)?.told.resolve(),

    result: (id: number, position: number, parts: Buffer[]): void => {
      const batches = parts.flatMap(fromFrames);
      this.jobs.get(id)?.countResult(resultSize(batches));
      this.jobs.get(id)?.addResult(position, batches);
    },

    ended: (id: number, reason: string | null, isOurs: boolean): void => {
      const progress = this.#progress.get(id);
      if (reason !== null) this.jobs.get(id)?.fail((isOurs && progress?.failure) || plainFailure(reason));
      progress?.ended.resolve();
    },

    reports: (packed: Buffer[]) => this.#count(packed.map((each) => unpack<Report>(each))),

    call: async (request: Buffer): Promise<Buffer> => {
      const [job, name, args] = unpack<[number, string, unknown[]]>(request);
      const { print, warn, locate, resolveModule, compileModule } = this.surroundings;
      const services = {
        ...{ print, locate, resolveModule, compileModule },
        warn: (message: string, cause = message) => warn(message, `${this.jobs.get(job)?.job.site} ${cause}`),
        readBlob: (blob: number, slice: number, page: number) => this.readBlob(blob, slice, page),
        failed: (failure: Failure) => void Object.assign(this.#progress.get(job) ?? {}, { failure }),
      };
      return pack(
        await Promise.try(() => dispatch(services, name, args)).then(
          (value) => ({ value }),
          (error: Error) => ({ error: error.message }),
        ),
      );
    },
  };

  /** One task's reports: those of the blocks that it cached, and last its own. Spark would count a stage that runs again twice. */
  #count(reports: Report[]): void {
    const { role, id, job, taskId, partition } = reports[reports.length - 1];
    const state = this.jobs.get(job);
    const total = noMetrics();
    const counted = role === "shuffle" ? this.shuffles.get(id)?.counted : undefined;
    for (const { role: own, metrics, problems, accumulators } of reports) {
      addMetrics(total, metrics);
      if (own === "cache") {
        total.cachedBlocksRead--; // The task read it back, which is no hit.
        total.cachedBlocksWritten++;
      }
      for (const problem of problems) state?.problems.settle(problem);
      if (!counted?.has(partition)) state?.addUpdates(role === "shuffle" ? id : Infinity, partition, accumulators);
    }
    counted?.add(partition);
    this.#view.metrics.set(taskId, total);
  }

  /** `fresh` are the shuffles that Spark does not know yet. */
  #submit({ id, job }: JobState, fresh: Job["shuffles"]): Promise<void> {
    const { executorMemory: memory, spillAfter, rewrites } = this.settings;
    const settings = {
      memory,
      memorySetting: "spark.tshell.worker.memory",
      cacheMemory: 0,
      spillAfter,
      rewrites,
      environment: {},
    };
    const segments = [...fresh, [undefined, job.result] as const].flatMap(([shuffle, stage]) =>
      segmentsOf(stage, shuffle, { settings, stores: access.settings }),
    );
    const context: JobContext = {
      job: id,
      properties: job.properties,
      broadcasts: [...this.#broadcasts],
      files: this.files.names,
    };
    const properties = { ...job.properties, "tshell.job": String(id), "tshell.context": JSON.stringify(context) };
    return this.#call("job", id, job.site, properties, segments, job.partitions);
  }

  protected async run(state: JobState): Promise<void> {
    const { id, job, signal } = state;
    const progress: Progress = { ended: Promise.withResolvers(), told: Promise.withResolvers() };
    const isInUse = (shuffle: number): boolean =>
      [...this.#progress.keys()].some((other) => this.jobs.get(other)?.job.shuffles.some(([each]) => each === shuffle));
    const fresh = job.shuffles.filter(([shuffle]) => !this.shuffles.get(shuffle)?.isComplete && !isInUse(shuffle));
    for (const [shuffle, stage] of fresh) this.shuffles.set(shuffle, new ShuffleState(stage));
    this.#progress.set(id, progress);
    this.announce(state);

    try {
      await unlessStopped(this.#submit(state, fresh), signal);
      await unlessStopped(progress.ended.promise, AbortSignal.any([signal, this.#ending.signal]));
      // Spark's listener may drop events under load.
      await Promise.race([progress.told.promise, sleep(2000, undefined, { ref: false })]);
      if (progress.failure) {
        this.surroundings.warn(
          `a task of ${job.site} failed on partition ${progress.failure.partition} and was tried again: ${progress.failure.message}`,
        );
      }
    } catch (error) {
      // Any call to a driver that has gone says why it has.
      const cause =
        this.#ending.signal.aborted && !signal.aborted ? await this.info().catch((reason: unknown) => reason) : error;
      state.fail(plainFailure((cause as Error).message));
      this.#tell("cancel", id);
      for (const until = Date.now() + CANCEL_PATIENCE; this.#view.hasTasksOf(id) && Date.now() < until;) {
        await sleep(10);
      }
    } finally {
      this.#progress.delete(id);
      this.#view.forgetJob(id);
    }
  }

  info(): Promise<ContextInfo> {
    return this.#call("info");
  }

  jvm(): Promise<JvmAddress> {
    return this.#call("jvm");
  }

  protected executors(): SparkExecutorInfo[] {
    return this.#view.executors;
  }

  /** What every task may read travels once to each executor. A collection's slices are fetched one by one. */
  override putBlob(blob: number, slices: Batch[][]): void {
    if (slices.length > 1) return super.putBlob(blob, slices);
    this.#broadcasts.add(blob);
    this.#tell(
      "broadcast",
      blob,
      pagesOfBlob(slices[0] ?? []).map((page) => toFrames(page)),
    );
  }

  release(resource: Resource): void {
    if ("cache" in resource) {
      if (resource.partition !== undefined) {
        throw new Error("Spark has no way to drop one partition; :kill an executor instead");
      }
      this.blocks.forgetKey(resource.cache);
      this.#tell("unpersist", resource.cache);
    } else if ("blob" in resource) {
      this.blobs.delete(resource.blob);
      if (this.#broadcasts.delete(resource.blob)) this.#tell("destroyBroadcast", resource.blob);
    } else if ("copiesOfBlob" in resource) {
      this.#tell("unpersistBroadcast", resource.copiesOfBlob);
    } else if ("shuffle" in resource) {
      if (this.shuffles.delete(resource.shuffle)) this.#tell("forgetShuffle", resource.shuffle);
    } else {
      this.shuffles.get(resource.outputsOfShuffle)?.forget();
      this.#tell("cleanShuffle", resource.outputsOfShuffle);
    }
  }

  killExecutor(executorId: string): Promise<boolean> {
    return this.#call("killExecutor", executorId);
  }

  killTask(taskId: number): Promise<boolean> {
    return this.#call("killTask", taskId);
  }

  requestExecutors(count: number, isTotal: boolean): Promise<boolean> {
    return this.#call("requestExecutors", count, isTotal);
  }

  protected override share(copy: string, isAgain: boolean): void {
    if (isAgain) this.surroundings.warn(`${basename(copy)} has been added before, and the executors keep the first`);
    else this.#tell("addFile", copy);
  }

  protected async shutDown(): Promise<void> {
    this.#ending.abort(new Error("the context has been stopped"));
    await Promise.race([this.#driver.then(({ gone }) => gone).catch(() => {}), sleep(1500)]);
  }
}
