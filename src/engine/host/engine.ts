// The engine as its embedder sees it: the services behind `sc`, across however many contexts are started and stopped.
import { randomUUID } from "node:crypto";
import { confinement } from "../../storage/confinement";
import { fileSystemOf } from "../../storage/file-systems/registry";
import { planSplits, settleOptions } from "../../storage/input";
import { abortOutput, beginOutput, commitOutput } from "../../storage/output";
import type { Output } from "../../storage/specs";
import type { EngineServices, Implementation, Resource } from "../protocol/services";
import { LocalBackend, type Surroundings } from "./local-backend";
import { removeScratch } from "./scratch";
import { driverMemory, localSettings } from "./settings";

/** The settings that say how much of the machine a context takes, and where. */
const RESOURCES = /^spark\.(master|local\.dir|\w+\.memory|memory\..*)$/;

export class Engine {
  /** Of the latest context. */
  settings: Record<string, string>;
  readonly #defaults: Record<string, string>;
  readonly #surroundings: Surroundings;
  /** Saves that have begun, by staging directory. An interrupted driver cannot end them itself. */
  readonly #outputs = new Map<string, Output>();
  /** It starts with the engine, so that its threads load while the driver does. A stopped one stays for its status. */
  #backend: LocalBackend;
  #claimed = false;
  readonly #warn = (message: string): void => void this.#surroundings.warn(message);

  /** `defaults` are the settings of the first context. */
  constructor(defaults: Record<string, string>, surroundings: Surroundings) {
    this.settings = this.#defaults = defaults;
    this.#surroundings = surroundings;
    this.#backend = new LocalBackend(localSettings(defaults), surroundings);
  }

  readonly services: Implementation<EngineServices> = {
    defaultSettings: () => this.#defaults,
    start: (settings) => this.#start(settings),
    planSplits: (source) => planSplits(source, this.#warn),
    settleOptions: (source) => settleOptions(source, this.#warn),
    sniff: async (...args) => (await import("../../storage/sniff")).sniff(...args, this.#warn),
    beginOutput: async (format, path, options) => {
      const output = await beginOutput(format, path, options, this.#warn);
      this.#outputs.set(output.staging, output);
      return output;
    },
    endOutput: (output, succeeded) => this.#endOutput(output, succeeded),
    makeUniqueDirectory: async (parent) => {
      const fileSystem = fileSystemOf(parent);
      const path = `${fileSystem.normalize(parent)}/${randomUUID()}`;
      await fileSystem.makeDirectory(path);
      return fileSystem.qualify(path);
    },

    info: () => this.#backend.info(),
    putBlob: (blob, slices) => this.#backend.putBlob(blob, slices),
    submitJob: (job, withEvents) => this.#backend.submitJob(job, withEvents),
    awaitJob: (job, timeout) => this.#backend.awaitJob(job, timeout),
    cancelJobs: (selector, reason) => this.#backend.cancelJobs(selector, reason),
    cachedSize: (key) => this.#backend.cachedSize(key),
    release: (resource) => this.release(resource),
    killExecutor: (id) => this.#backend.killExecutor(id),
    killTask: (id) => this.#backend.killTask(id),
    status: () => this.#backend.status(),
    storage: () => this.#backend.storage(),
    addFile: (path, recursive) => this.#backend.addFile(path, recursive),
    addArchive: (path) => this.#backend.addArchive(path),
    addedFile: (name) => this.#backend.files.pathOf(name),
    readAddedFile: (name) => this.#backend.files.read(name),
    stop: () => this.#backend.stop(),
  };

  async #start(settings: Record<string, string>): Promise<void> {
    if (!this.#claimed) return void (this.#claimed = true);
    const changed =
      confinement() &&
      Object.keys(settings).find((key) => RESOURCES.test(key) && settings[key] !== this.#defaults[key]);
    if (changed) throw new Error(`${changed} cannot be changed under --restricted`);
    this.settings = confinement() ? { ...this.#defaults, ...settings } : settings;
    // The driver's heap was sized when the process started.
    const chosen = { ...localSettings(this.settings), driverMemory: driverMemory(this.#defaults) };
    const previous = this.#backend;
    this.#backend = new LocalBackend(chosen, this.#surroundings);
    await previous.stop();
  }

  async #endOutput(output: Output, succeeded: boolean): Promise<string> {
    try {
      if (succeeded) await commitOutput(output);
    } finally {
      await abortOutput(output);
      this.#outputs.delete(output.staging);
    }
    return fileSystemOf(output.path).qualify(output.path);
  }

  get backend(): Pick<LocalBackend, "info" | "status" | "storage" | "killExecutor"> {
    return this.#backend;
  }

  release(resource: Resource): void {
    this.#backend.release(resource);
  }

  /** Cancels every job, and removes what unfinished saves have written. */
  async interrupt(): Promise<void> {
    await this.#backend.interrupt("by an interrupt");
    for (const output of this.#outputs.values()) await this.#endOutput(output, false);
  }

  async close(): Promise<void> {
    await this.interrupt();
    await this.#backend.stop();
  }

  /** For when there is no time to wait for the executors. */
  removeTemporaryFiles(): void {
    removeScratch(this.#backend.scratch);
  }
}
