// Which executor is computing which partition for the cache. As with Spark's lock on a block, a second task that needs
// the partition waits for the first, so that a job never sees two versions of it.
import type { Executor } from "./executor";

export class Claims {
  readonly #owners = new Map<string, Executor>();
  readonly #awaited = new Map<Executor, string>();
  #change = Promise.withResolvers<void>();

  /** Returns when the partition is cached, or when it is this executor's turn to compute it. */
  async claim(executor: Executor, key: number, partition: number, isCached: () => boolean): Promise<void> {
    const name = `${key}/${partition}`;
    const { running } = executor;
    while (running && !running.isOver && !isCached()) {
      const owner = this.#owners.get(name);
      if (!owner) this.#owners.set(name, executor);
      if (!owner || this.#waitsFor(owner, executor)) return;
      this.#awaited.set(executor, name);
      await this.#change.promise;
    }
  }

  #waitsFor(first: Executor, last: Executor): boolean {
    const next = this.#owners.get(this.#awaited.get(first) ?? "");
    return first === last || (next !== undefined && this.#waitsFor(next, last));
  }

  release(key: number, partition: number): void {
    if (this.#owners.delete(`${key}/${partition}`)) this.#wake();
  }

  releaseAll(executor: Executor): void {
    for (const [name, owner] of this.#owners) if (owner === executor) this.#owners.delete(name);
    this.#wake();
  }

  #wake(): void {
    if (this.#awaited.size === 0) return;
    this.#awaited.clear();
    this.#change.resolve();
    this.#change = Promise.withResolvers();
  }
}
