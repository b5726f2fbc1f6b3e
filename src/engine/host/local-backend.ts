// The back end for `local` masters: executors are threads of this process.
import { userInfo } from "node:os";
import { join } from "node:path";
import { confinement } from "../../storage/file-systems/confinement";
import type { HadoopProcess } from "../../storage/jvm/hadoop-process";
import { access, type JvmAddress } from "../../storage/remote/access";
import type { SparkExecutorInfo } from "../protocol/events";
import type { ContextInfo, Resource } from "../protocol/services";
import { sizeYoungGenerations } from "../sandbox/sandbox";
import { BaseBackend, type Surroundings } from "./base-backend";
import { CachedBlocks } from "./cached-blocks";
import { Claims } from "./claims";
import { Executor } from "./executor";
import type { JobState } from "./job-state";
import { ExecutorPool } from "./pool";
import { Scheduler } from "./scheduler";
import { removeScratch } from "./scratch";
import type { LocalSettings } from "./settings";
import type { ShuffleState } from "./shuffles";

/** Starting a thread takes tens of milliseconds, so this many start before the first job, and the rest on demand. */
const WARM_EXECUTORS = 2;

function userName(): string {
  try {
    return process.env.SPARK_USER ?? userInfo().username;
  } catch {
    return "unknown"; // A container may run under an id that has no name.
  }
}

export class LocalBackend extends BaseBackend {
  protected readonly blocks = new CachedBlocks<Executor>();
  protected readonly shuffles: Map<number, ShuffleState>;
  readonly #applicationId = `local-${Date.now()}`;
  readonly #pool = new ExecutorPool();
  readonly #claims = new Claims();
  readonly #scheduler: Scheduler;
  #nextExecutorId = 0;
  #hadoop: Promise<HadoopProcess> | undefined;

  constructor(settings: LocalSettings, surroundings: Surroundings) {
    super(settings, surroundings);
    sizeYoungGenerations(settings.executorMemory);
    this.#scheduler = new Scheduler({
      pool: this.#pool,
      blocks: this.blocks,
      maxFailures: settings.maxFailures,
      nextId: (kind, job) => this.nextId(kind, job),
      emit: (event) => this.emit(event),
      warn: surroundings.warn,
    });
    this.shuffles = this.#scheduler.shuffles;
    this.emit({ type: "ApplicationStart", appId: this.#applicationId });
    for (let thread = 0; thread < settings.threads; thread++) this.#addExecutor();
    for (const executor of this.#pool.executors.slice(0, WARM_EXECUTORS)) executor.start();
  }

  #addExecutor(): void {
    const id = String(this.#nextExecutorId++);
    const { executorMemory: memory, cacheMemory, spillAfter, rewrites, environment } = this.settings;
    const { print, locate, resolveModule, compileModule } = this.surroundings;
    const executor: Executor = new Executor(
      id,
      {
        directory: join(this.scratch, `executor-${id}`),
        memory,
        memorySetting: "--executor-memory",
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
        readBlob: (blob, slice, page) => this.readBlob(blob, slice, page),
        findShuffle: (shuffle, partition) => this.shuffles.get(shuffle)?.find(partition),
        readCached: async (key, partition, page) => {
          if (page === 0) {
            await this.#claims.claim(executor, key, partition, () => !!this.blocks.holder(key, partition));
          }
          const holder = this.blocks.holder(key, partition);
          return holder?.channel?.call("readCached", key, partition, page).catch(() => undefined);
        },
        cacheChanged: (key, partition, size) => {
          this.blocks.update(key, partition, executor, executor.alive ? size : undefined);
          this.#claims.release(key, partition);
        },
      },
      this.#claims,
      (reason) => this.#replace(executor, reason),
    );
    this.#pool.add(executor);
    this.emit({ type: "ExecutorAdded", executorId: id });
  }

  #replace(executor: Executor, reason: string): void {
    if (!executor.alive) return;
    this.track(executor.stop().then(() => removeScratch(executor.settings.directory)));
    this.#pool.remove(executor);
    this.blocks.forgetExecutor(executor);
    for (const shuffle of this.shuffles.values()) shuffle.forget(executor);
    this.emit({ type: "ExecutorRemoved", executorId: executor.id, reason });
    this.#addExecutor();
  }

  async jvm(): Promise<JvmAddress> {
    this.#hadoop ??= import("../../storage/jvm/hadoop-process").then(
      ({ HadoopProcess }) => new HadoopProcess(access.settings.spark, this.scratch, () => this.sayCompiling()),
    );
    return (await this.#hadoop).address();
  }

  info(): ContextInfo {
    return {
      applicationId: this.#applicationId,
      defaultParallelism: this.settings.defaultParallelism,
      user: userName(),
    };
  }

  protected run(state: JobState): Promise<void> {
    this.#scheduler.learnShuffles(state.job);
    this.announce(state);
    return this.#scheduler.run(state);
  }

  release(resource: Resource): void {
    const { executors } = this.#pool;
    if ("cache" in resource) {
      this.blocks.forgetKey(resource.cache, resource.partition);
      for (const { channel } of executors) channel?.notify("dropCached", resource.cache, resource.partition);
    } else if ("blob" in resource || "copiesOfBlob" in resource) {
      if ("blob" in resource) this.blobs.delete(resource.blob);
      for (const executor of executors) {
        executor.releaseBlob("blob" in resource ? resource.blob : resource.copiesOfBlob);
      }
    } else {
      const id = "shuffle" in resource ? resource.shuffle : resource.outputsOfShuffle;
      if (this.shuffles.get(id)?.running) return;
      this.shuffles.get(id)?.forget();
      if ("shuffle" in resource) this.shuffles.delete(id);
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

  requestExecutors(): boolean {
    this.surroundings.warn("Requesting executors is not supported by a local master; start with --master local[N]");
    return false;
  }

  protected executors(): SparkExecutorInfo[] {
    return this.#pool.executors.map((executor) => ({
      executorId: executor.id,
      numRunningTasks: executor.running ? 1 : 0,
      cacheSize: this.blocks.memoryOf(executor),
      maxCacheSize: executor.settings.cacheMemory,
    }));
  }

  protected async shutDown(): Promise<void> {
    await Promise.all(this.#pool.executors.map((executor) => executor.stop()));
    (await this.#hadoop)?.stop();
  }
}
