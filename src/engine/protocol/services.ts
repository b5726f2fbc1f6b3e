// Everything that code in an isolate can ask of the world outside. Arguments and results are copied.
import type { FormatName, Guess } from "../../storage/formats/descriptors";
import type { Batch, Chunk, Pushdown } from "../../storage/portable/chunks";
import type { Output, OutputOptions } from "../../storage/portable/output";
import type { Notice } from "../../storage/portable/problems/kinds";
import type { Problem } from "../../storage/portable/problems/problem";
import type { Place, Source, Split } from "../../storage/portable/source";
import type { StorePart, StoreRequest, StoreSettings } from "../../storage/portable/stores";
import type { SparkEvent, Status, Storage, TaskMetrics } from "./events";
import type { Drawing } from "./drawings";
import type { Failure, Frame, Location } from "./failure";
import type { CacheLevel, Job, Stage } from "./plan";

/** A set of services as the host implements them: each may also return a promise. */
export type Implementation<Services> = {
  [Name in keyof Services]: Services[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Result | Promise<Result>
    : never;
};

export interface ModuleCode {
  /** A function expression over `exports`, `require` and `module`. */
  code: string;
  /** Its name in stack traces. */
  script: string;
  isPackage: boolean;
}

/** What the driver and the executors both have. */
export interface CommonServices {
  /** `cause` says which messages are the same warning; the message itself, by default. */
  warn(message: string, cause?: string): void;
  print(stream: "out" | "err", text: string): void;
  /** The user's frames among these. */
  locate(frames: Frame[]): Location[];
  resolveModule(specifier: string, from: string): string;
  compileModule(path: string): ModuleCode;
  /** The path of a file given to `addFile`, and its content. */
  addedFile(name: string): string;
  readAddedFile(name: string): Uint8Array;
}

export interface ContextInfo {
  applicationId: string;
  defaultParallelism: number;
  user: string;
  /** The address of Spark's own web UI, on a cluster. */
  sparkUi?: string | null;
}

export interface CachedSize {
  partitions: number;
  memory: number;
  disk: number;
}

/** What has happened to a job since the driver last asked. */
export interface JobProgress {
  events: SparkEvent[];
  /** Results of finished tasks, by their position in `Job.partitions`. */
  results: [position: number, batches: Batch[]][];
  /** Present once the job has ended. */
  end?: { failure?: Failure; accumulators: Batch[]; finishedShuffles: number[] };
}

export type JobSelector = { job: number } | { stage: number } | { group: string } | { tag: string } | { all: true };

/** A resource that a back end holds for an object in the driver. */
export type Resource =
  | { blob: number }
  | { copiesOfBlob: number }
  | { shuffle: number }
  | { outputsOfShuffle: number }
  | { cache: number; partition?: number };

/** Runs jobs. The driver knows no more of local threads, or of a cluster, than this. */
export interface Backend {
  info(): ContextInfo;
  /** Keeps the slices of a collection, or a broadcast value. */
  putBlob(blob: number, slices: Batch[][]): void;
  /** Starts a job and returns its id. With `withEvents`, `awaitJob` also returns for each event. */
  submitJob(job: Job, withEvents: boolean): number;
  /** Waits until the job ends or has events to report, or `timeout` milliseconds have passed. */
  awaitJob(job: number, timeout?: number): JobProgress;
  cancelJobs(selector: JobSelector, reason: string): void;
  cachedSize(key: number): CachedSize;
  release(resource: Resource): void;
  killExecutor(executorId: string): boolean;
  killTask(taskId: number): boolean;
  /** `count` is how many executors to add, or with `isTotal` how many there are to be. */
  requestExecutors(count: number, isTotal: boolean): boolean;
  status(): Status;
  storage(): Storage;
  /** Returns the qualified path of the original. */
  addFile(path: string, recursive: boolean): string;
  addArchive(path: string): string;
  stop(): void;
}

export interface EngineServices extends Backend, Pick<CommonServices, "addedFile" | "readAddedFile"> {
  /** The settings from the command line. */
  defaultSettings(): Record<string, string>;
  /** Starts the back end that `spark.master` names, in place of any other. */
  start(settings: Record<string, string>): void;
  /** Passes on Hadoop's current settings, which say how to reach remote stores. */
  configure(hadoop: Record<string, string>): void;
  /** A path in its one spelling, with its scheme. */
  qualify(path: string): string;
  planStore(request: StoreRequest, minPartitions: number): StorePart[];
  /** Returns a number for `endSave`. */
  beginStoreSave(request: StoreRequest): number;
  planSplits(source: Source): Split[];
  settleOptions(source: Source): object;
  /** Does both, and returns the notices that those would give as warnings. */
  planCheck(source: Source): { splits: Split[]; options: object; notices: Notice[] };
  /** Of a table whose options have been settled, in its files' order. */
  columnNames(source: Source): string[];
  sniff(source: Source, format: string | undefined, inDetail: boolean): Guess;
  beginOutput(format: FormatName, path: string, options: OutputOptions): { output: Output; save: number };
  endSave(save: number, succeeded: boolean): void;
  /** Makes a new directory inside the given one and returns its qualified path. */
  makeUniqueDirectory(parent: string): string;
}

export interface DriverServices extends CommonServices, EngineServices {
  /** Whether a new context may take the place of the preloaded one, as it may in a script. */
  isScript(): boolean;
  showWarnings(shown: boolean): void;
  /** Advice that the user may have turned off. One of each kind is given for an input. `isSlip` shows it in scripts too. */
  hint(kind: string, message: string, isSlip?: boolean): void;
  draw(drawing: Drawing): void;
  uiWebUrl(): string | undefined;
}

export type BucketGroups = [bucket: number, batches: Batch[]][];

/** Something open in the executor's thread. What is still open when a task ends is closed then. */
export type Handle = number;

export interface ExecutorServices extends CommonServices {
  openSplit(source: Source, split: Split, pushdown: Pushdown): Handle;
  openStore(request: StoreRequest, part: StorePart, partition: number): Handle;
  openBlob(blob: number, slice: number): Handle;
  openShuffle(shuffle: number, partition: number): Handle;
  openSpill(spill: Handle, bucket: number, bytesAtOnce: number): Handle;
  /** Returns nothing if no executor has the block. */
  openCached(key: number, partition: number): Handle | undefined;
  /** The next chunks, or nothing at the end. */
  read(handle: Handle): Chunk[] | undefined;

  /** Notes faults in the input. The user is warned when the job ends, once for each kind. */
  report(problems: Problem[]): void;
  /** Returns the problems that the task has reported so far, and takes them out of the job's warnings. */
  takeProblems(): Problem[];
  /** Throws, naming the file and line. */
  failAt(place: Place, detail: string): void;

  createSpill(): Handle;
  writeSpill(spill: Handle, groups: BucketGroups): void;
  writeShuffle(shuffle: number, groups: BucketGroups): void;
  createCached(key: number, partition: number, level: CacheLevel): Handle;
  createPart(output: Output, partition: number): Handle;
  createStoreWriter(request: StoreRequest, partition: number): Handle;
  write(handle: Handle, chunks: Chunk[]): void;
  /** Completes a cached block or a part file. */
  commit(handle: Handle): void;
  sendResult(batches: Batch[]): void;
  taskMetrics(): TaskMetrics;

  spawn(command: string[], options: SpawnOptions): Handle;
  /** Gives a process more input (`null` for the end of it), and waits until it has output or wants more. */
  exchange(handle: Handle, input: string | null | undefined): { lines: string; hungry: boolean; done: boolean };
  /** Waits for every task of a barrier stage, and returns their messages. */
  barrier(message: string): string[];
}

export interface Task {
  stageId: number;
  stageAttempt: number;
  /** Left out where it is the stage of the executor's previous task. */
  stage?: Stage;
  taskId: number;
  partition: number;
  attempt: number;
  properties: Record<string, string>;
  /** Blobs that have gone since the executor's previous task. */
  releasedBlobs: number[];
  /** How to reach remote stores. They hold secrets, so the executor's thread keeps them from the isolate. */
  stores?: StoreSettings;
}

/** `results` are those that `sendResult` has not sent. */
export type TaskOutcome =
  | { kind: "success"; results: Batch[]; accumulators?: Batch; recordsRead: number }
  | { kind: "failure"; failure: Failure };

/** How `rdd.pipe` runs its command. */
export interface SpawnOptions {
  environment: Record<string, string>;
  /** Runs it in a directory of its own, which has a link to each entry of the working directory. */
  separateWorkingDir?: boolean;
  /** Of its input and its output, where that is not UTF-8. */
  encoding?: string;
  /** Takes its output whatever status it exits with. */
  ignoresStatus?: boolean;
}

/** The settings that code in an executor's isolate needs. */
export interface TaskSettings {
  /** Spill on holding this many records or keys, however much memory is free. */
  spillAfter: number;
  rewrites: boolean;
}

/** What an isolate is given when it starts. It stays private to our code there. */
export interface Bridge {
  /** Blocks until the service answers. A refusal comes back as `{ refusal: message }`. */
  call(name: string, args: unknown[]): unknown;
  /** Calls a service without blocking, and returns a promise of the answer. */
  request(name: string, args: unknown[]): Promise<unknown>;
  /** Calls a service without blocking, and drops the answer. */
  notify(name: string, args: unknown[]): void;
  /** The code of a bundled library. */
  library(name: string): string;
  clone<T>(value: T): T;
  heapUsed(): number;
  collectGarbage(options?: { type: "minor" }): void;
  /** Milliseconds for which the isolate has been at work. */
  busyTime(): number;
  /** An object whose collection tells the host to release the resource. */
  lease(resource: Resource): object;
  /** Shared with the host, to stop the isolate only where that is safe. See `sandbox/sandbox.ts`. */
  flags: Int32Array;
  /** The bytes that the heap may hold. */
  memory: number;
}

export const INTERRUPTED = 0;
export const IN_SERVICE = 1;

/** The message of what is thrown to unwind an isolate that is being stopped. Nobody is told of it. */
export const INTERRUPTION = "the isolate is being stopped";
