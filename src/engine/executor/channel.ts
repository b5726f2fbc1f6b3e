// Calls between the host and an executor's thread, in both directions.
import type { Batch } from "../../storage/portable/chunks";
import type { Problem } from "../../storage/portable/problems/problem";
import type { JvmAddress } from "../../storage/remote/access";
import { dispatch } from "../protocol/dispatch";
import type { TaskMetrics } from "../protocol/events";
import type { CommonServices, Implementation, Task, TaskOutcome, TaskSettings } from "../protocol/services";

export interface ExecutorSettings extends TaskSettings {
  /** For this executor's temporary files. It is made on first use. */
  directory: string;
  memory: number;
  /** What raises it, for messages. */
  memorySetting: string;
  cacheMemory: number;
  /** Added to the environment of piped commands. */
  environment: Record<string, string>;
  /** The only directory that the user's code may reach, if there is such a rule. It then cannot run commands either. */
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
  /** Some of its input went with an executor. It runs again when that has been made anew. */
  | { kind: "input-lost"; shuffle?: number }
  /** It was stopped through no fault of its own. */
  | { kind: "killed" };

export type TaskReport = TaskEnding & { metrics?: TaskMetrics; output?: MapOutput; problems?: Problem[] };

export interface BlockSize {
  memory: number;
  disk: number;
}

/** Page `n` of something that is read in pages, and whether there is another. */
export interface Page {
  batches: Batch[];
  last: boolean;
}

export interface ThreadCalls {
  runTask(task: Task): TaskReport;
  killTask(taskId: number): void;
  /** Nothing, if the block has been dropped. */
  readCached(key: number, partition: number, page: number): Page | undefined;
  dropCached(key: number, partition?: number): void;
  dropShuffle(shuffle: number): void;
  shutDown(): void;
}

export interface HostCalls extends CommonServices {
  jvm(): JvmAddress;
  readBlob(blob: number, slice: number, page: number): Page;
  /** Nothing, if a part is missing. */
  findShuffle(shuffle: number, partition: number): ShuffleInput | undefined;
  /** From whichever executor has the block. */
  readCached: ThreadCalls["readCached"];
  /** Without a size, the block has been dropped. */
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
