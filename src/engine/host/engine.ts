// The engine as its embedder sees it: the services behind `sc`, across however many contexts are started and stopped.
import { randomUUID } from "node:crypto";
import { connectorOf } from "../../storage/connectors/registry";
import { confinement } from "../../storage/file-systems/confinement";
import { fileSystemOf } from "../../storage/file-systems/registry";
import { planSplits, settleOptions } from "../../storage/input";
import { beginOutput, endOutput } from "../../storage/output";
import type { Notice } from "../../storage/portable/problems/kinds";
import { warningOf } from "../../storage/portable/problems/wording";
import { access, stoppedBy } from "../../storage/remote/access";
import { dispatch } from "../protocol/dispatch";
import { type EngineServices, type Implementation, INTERRUPTION, type Resource } from "../protocol/services";
import { SparkBackend } from "../spark/spark-backend";
import type { BaseBackend, Surroundings } from "./base-backend";
import { LocalBackend } from "./local-backend";
import { Saves } from "./saves";
import { removeScratch } from "./scratch";
import { driverMemory, isCluster, localSettings, SettingError } from "./settings";

/** The settings that say how much of the machine a context takes, and where. */
const RESOURCES = /^spark\.(master|local\.dir|\w+\.memory|memory\..*)$/;

export class Engine {
  /** The settings of the latest context. */
  settings: Record<string, string>;
  readonly #defaults: Record<string, string>;
  readonly #surroundings: Surroundings;
  readonly #saves = new Saves();
  #interruption = new AbortController();
  /** Started with the engine, so that its threads load beside the driver. Once stopped, it still reports status. */
  #backend: BaseBackend;
  #claimed = false;
  readonly #warn = (message: string): void => void this.#surroundings.warn(message);
  readonly #notify = (notice: Notice): void => this.#warn(warningOf(notice));

  /** `defaults` are the settings of the first context. */
  constructor(defaults: Record<string, string>, surroundings: Surroundings) {
    this.settings = this.#defaults = defaults;
    this.#surroundings = surroundings;
    this.#backend = this.#newBackend(defaults);
    access.jvm = () => this.#backend.jvm();
  }

  /** The services that may have to wait for a remote store. */
  readonly #storage = {
    planSplits: (source) => planSplits(source, this.#notify),
    settleOptions: (source) => settleOptions(source, this.#notify),
    planCheck: async (source) => {
      const notices: Notice[] = [];
      const keep = (notice: Notice): void => void notices.push(notice);
      return { splits: await planSplits(source, keep), options: await settleOptions(source, keep), notices };
    },
    columnNames: async (source) => (await import("../../storage/sniffing/column-names")).columnNamesOf(source),
    sniff: async (...args) => (await import("../../storage/sniffing/sniff")).sniff(...args, this.#notify),
    planStore: async (request, minPartitions) => (await connectorOf(request)).plan(request, minPartitions),
    beginStoreSave: async (request) => {
      const connector = await connectorOf(request);
      await connector.beginSave(request);
      return this.#saves.add(async (succeeded) => connector.endSave?.(request, succeeded));
    },
    beginOutput: async (format, path, options) => {
      const output = await beginOutput(format, path, options, this.#warn);
      return { output, save: this.#saves.add((succeeded) => endOutput(output, succeeded, this.#warn)) };
    },
    addFile: (path, recursive) => this.#backend.addFile(path, recursive),
    addArchive: (path) => this.#backend.addArchive(path),
    makeUniqueDirectory: async (parent) => {
      const fileSystem = fileSystemOf(parent);
      const path = `${fileSystem.normalize(parent)}/${randomUUID()}`;
      await fileSystem.makeDirectory(path);
      return fileSystem.qualify(path);
    },
  } satisfies Partial<Implementation<EngineServices>>;

  readonly services: Implementation<EngineServices> = {
    ...this.#interruptible(this.#storage),
    defaultSettings: () => this.#defaults,
    start: (settings) => this.#start(settings),
    configure: (hadoop) => void (access.settings = { spark: this.settings, hadoop }),
    qualify: (path) =>
      path.includes("://") && !path.startsWith("file:")
        ? fileSystemOf(path).normalize(path)
        : `file:${fileSystemOf(path).normalize(path)}`,
    endSave: (save, succeeded) => this.#saves.end(save, succeeded),

    info: () => this.#backend.info(),
    putBlob: (blob, slices) => this.#backend.putBlob(blob, slices),
    submitJob: (job, withEvents) => this.#backend.submitJob(job, withEvents),
    awaitJob: (job, timeout) => this.#backend.awaitJob(job, timeout),
    cancelJobs: (selector, reason) => this.#backend.cancelJobs(selector, reason),
    cachedSize: (key) => this.#backend.cachedSize(key),
    release: (resource) => this.release(resource),
    killExecutor: (id) => this.#backend.killExecutor(id),
    killTask: (id) => this.#backend.killTask(id),
    requestExecutors: (count, isTotal) => this.#backend.requestExecutors(count, isTotal),
    status: () => this.#backend.status(),
    storage: () => this.#backend.storage(),
    addedFile: (name) => this.#backend.files.pathOf(name),
    readAddedFile: (name) => this.#backend.files.read(name),
    stop: () => this.#backend.stop(),
  };

  #newBackend(settings: Record<string, string>): BaseBackend {
    // The driver's heap was sized when the process started.
    const memory = driverMemory(this.#defaults);
    if (!isCluster(settings)) {
      return new LocalBackend({ ...localSettings(settings), driverMemory: memory }, this.#surroundings);
    }
    if (confinement()) throw new SettingError("a cluster is not allowed under --restricted");
    return new SparkBackend(settings, memory, this.#surroundings);
  }

  async #start(settings: Record<string, string>): Promise<void> {
    if (!this.#claimed) return void (this.#claimed = true);
    const changed =
      confinement() &&
      Object.keys(settings).find((key) => RESOURCES.test(key) && settings[key] !== this.#defaults[key]);
    if (changed) throw new Error(`${changed} cannot be changed under --restricted`);
    const previous = this.#backend;
    const chosen = confinement() ? { ...this.#defaults, ...settings } : settings;
    this.#backend = this.#newBackend(chosen);
    this.settings = chosen;
    await previous.stop();
  }

  #interruptible<Services extends object>(services: Services): Services {
    const wrap =
      (name: string) =>
      (...args: unknown[]) =>
        stoppedBy(this.#interruption.signal, () => dispatch(services, name, args));
    return Object.fromEntries(Object.keys(services).map((name) => [name, wrap(name)])) as Services;
  }

  get backend(): Pick<BaseBackend, "info" | "status" | "storage" | "killExecutor"> {
    return this.#backend;
  }

  release(resource: Resource): void {
    this.#backend.release(resource);
  }

  /** Cancels every job, and removes what unfinished saves have written. */
  async interrupt(patience = 400): Promise<void> {
    this.#interruption.abort(new Error(INTERRUPTION));
    this.#interruption = new AbortController();
    await this.#backend.interrupt("by an interrupt");
    await this.#saves.abandonAll(patience);
  }

  async close(): Promise<void> {
    await this.interrupt(2000);
    await this.#backend.stop();
  }

  /** Cleans up at a forced exit, when there is no time to wait for the executors. */
  removeTemporaryFiles(): void {
    removeScratch(this.#backend.scratch);
  }
}
