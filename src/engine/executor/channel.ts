// Calls between the host and an executor's thread, in both directions.
import type { Batch } from "../../storage/portable/chunks";
import type { Problem } from "../../storage/portable/problems/problem";
import type { JvmAddress } from "../../storage/remote/access";
import { dispatch } from "../protocol/dispatch";
import type { TaskMetrics } from "../protocol/events";
import type { CommonServices, Implementation, Task, TaskOutcome, TaskSettings } from "../protocol/services";

export interface ExecutorSettings extends TaskSettings {
  /** The directory for this executor's temporary files. It is made on first use. */
  directory: string;
  memory: number;
  /** The setting that raises `memory`, to name in messages. */
  memorySetting: string;
  cacheMemory: number;
  /** Added to the environment of piped commands. */
  environment: Record<string, string>;
  /** The only directory that the user's code may reach, under `--restricted`, which also forbids commands. */
  confinement?: string;
}

/** What one task wrote of a shuffle. */
export interface MapOutput {
  file: string;
  /** A partition, an offset and a length for each segment, flat. */
  segments: number[];
}

/** Where one partition of a shuffle lies. */
export interface ShuffleInput {
  files: string[];
  /** An index into `files`, an offset and a length for each segment, flat. */
  segments: number[];
}

export type TaskEnding =
  | TaskOutcome
  /** Some of the task's input was lost with an executor. The task runs again once that is recomputed. */
  | { kind: "input-lost"; shuffle?: number }
  /** The task was stopped from outside, which does not count as a failure. */
  | { kind: "killed" };

export type TaskReport = TaskEnding & { metrics?: TaskMetrics; output?: MapOutput; problems?: Problem[] };

export interface BlockSize {
  memory: number;
  disk: number;
}

/** One page of batches, from data that is too large to send at once. */
export interface Page {
  batches: Batch[];
  last: boolean;
}

export interface ThreadCalls {
  runTask(task: Task): TaskReport;
  killTask(taskId: number): void;
  /** Undefined if the block has been dropped. */
  readCached(key: number, partition: number, page: number): Page | undefined;
  dropCached(key: number, partition?: number): void;
  dropShuffle(shuffle: number): void;
  shutDown(): void;
}

export interface HostCalls extends CommonServices {
  jvm(): JvmAddress;
  readBlob(blob: number, slice: number, page: number): Page;
  /** Undefined if part of the shuffle's output is missing. */
  findShuffle(shuffle: number, partition: number): ShuffleInput | undefined;
  /** Reads a cached block from whichever executor has it. */
  readCached: ThreadCalls["readCached"];
  /** Reports a cached block's size. No size means that the block has been dropped. */
  cacheChanged(key: number, partition: number, size?: BlockSize): void;
  sendResult(batches: Batch[]): void;
  barrier(message: string): string[];
}

export type Host = Pick<Channel<ThreadCalls, HostCalls>, "call" | "notify">;

type Message = { id: number; name: string; args: unknown[] } | { id: number; value?: unknown; error?: string };

interface Port {
  postMessage(message: Message): void;
  on(event: "message", listener: (message: Message) => void): unknown;
}

type Calls<T> = Record<keyof T, (...args: never[]) => unknown>;

export class Channel<Ours, Theirs extends Calls<Theirs>> {
  readonly #port: Port;
  readonly #waiting = new Map<number, PromiseWithResolvers<unknown>>();
  #lastId = 0;

  constructor(port: Port, services: Implementation<Ours>) {
    this.#port = port;
    port.on("message", async (message) => {
      const { id } = message;
      if ("name" in message) {
        try {
          const value = await dispatch(services, message.name, message.args);
          if (id !== 0) port.postMessage({ id, value });
        } catch (error) {
          if (id !== 0) port.postMessage({ id, error: (error as Error).message });
        }
        return;
      }
      const waiter = this.#waiting.get(id);
      this.#waiting.delete(id);
      if (message.error === undefined) waiter?.resolve(message.value);
      else waiter?.reject(new Error(message.error));
    });
  }

  call<Name extends keyof Theirs & string>(
    name: Name,
    ...args: Parameters<Theirs[Name]>
  ): Promise<ReturnType<Theirs[Name]>> {
    const waiter = Promise.withResolvers<unknown>();
    this.#waiting.set(++this.#lastId, waiter);
    this.#port.postMessage({ id: this.#lastId, name, args });
    return waiter.promise as Promise<ReturnType<Theirs[Name]>>;
  }

  notify<Name extends keyof Theirs & string>(name: Name, ...args: Parameters<Theirs[Name]>): void {
    this.#port.postMessage({ id: 0, name, args });
  }

  /** Rejects the calls that will now never be answered. */
  close(reason: Error): void {
    for (const waiter of this.#waiting.values()) waiter.reject(reason);
    this.#waiting.clear();
  }
}
