import type { Executor } from "./executor";

interface Waiter {
  signal: AbortSignal;
  resolve(executor: Executor | undefined): void;
}

/** First in, first out, at any length: `Array.shift` copies a long array. */
class Queue {
  #waiters: Waiter[] = [];
  #head = 0;

  push(waiter: Waiter): void {
    this.#waiters.push(waiter);
  }

  shift(): Waiter | undefined {
    if (this.#head < this.#waiters.length) return this.#waiters[this.#head++];
    this.takeAll();
    return undefined;
  }

  takeAll(): Waiter[] {
    const rest = this.#waiters.slice(this.#head);
    this.#waiters = [];
    this.#head = 0;
    return rest;
  }
}

/** Lends executors to tasks, one task each at a time. */
export class ExecutorPool {
  /** Each living executor, with the tasks that wait for it in particular. */
  readonly #queues = new Map<Executor, Queue>();
  readonly #anywhere = new Queue();
  readonly #idle = new Set<Executor>();

  get executors(): Executor[] {
    return [...this.#queues.keys()];
  }

  add(executor: Executor): void {
    this.#queues.set(executor, new Queue());
    this.release(executor);
  }

  remove(executor: Executor): void {
    const waiters = this.#queues.get(executor)?.takeAll() ?? [];
    this.#queues.delete(executor);
    this.#idle.delete(executor);
    for (const { signal, resolve } of waiters) void this.acquire(undefined, signal).then(resolve);
  }

  /** Waits for the preferred executor, or for any. Gives undefined if the task has been abandoned meanwhile. */
  acquire(preferred: Executor | undefined, signal: AbortSignal): Promise<Executor | undefined> {
    if (signal.aborted) return Promise.resolve(undefined);
    const own = preferred && this.#queues.get(preferred);
    const free = own ? preferred : this.#firstIdle();
    if (free && this.#idle.delete(free)) return Promise.resolve(free);
    return new Promise((resolve) => (own ?? this.#anywhere).push({ signal, resolve }));
  }

  /** Prefers an idle executor whose thread has started already. */
  #firstIdle(): Executor | undefined {
    return this.#idle.values().find((executor) => executor.channel) ?? this.#idle.values().next().value;
  }

  release(executor: Executor): void {
    const own = this.#queues.get(executor);
    if (!own) return;
    const next = own.shift() ?? this.#anywhere.shift();
    if (next) next.resolve(executor);
    else this.#idle.add(executor);
  }

  /** Answers the waiters whose signals have been aborted. */
  dropAbandoned(): void {
    for (const queue of [this.#anywhere, ...this.#queues.values()]) {
      for (const waiter of queue.takeAll()) {
        if (waiter.signal.aborted) waiter.resolve(undefined);
        else queue.push(waiter);
      }
    }
  }
}
