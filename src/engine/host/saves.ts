import { setTimeout as sleep } from "node:timers/promises";
import { stoppedBy } from "../../storage/remote/access";

/** Saves that have begun. An interrupted driver cannot end them itself. */
export class Saves {
  readonly #open = new Map<number, (succeeded: boolean) => Promise<void>>();
  readonly #ending = new Set<Promise<unknown>>();
  #lastId = 0;

  add(end: (succeeded: boolean) => Promise<void>): number {
    this.#open.set(++this.#lastId, end);
    return this.#lastId;
  }

  /** An interrupt does not stop this: half a commit would be worse than either outcome. */
  async end(id: number, succeeded: boolean): Promise<void> {
    const end = this.#open.get(id);
    this.#open.delete(id);
    const ending = stoppedBy(undefined, async () => end?.(succeeded));
    const settled = ending.catch(() => {}).finally(() => this.#ending.delete(settled));
    this.#ending.add(settled);
    return succeeded ? ending : settled;
  }

  /** Cleanup that takes longer than `patience`, as when a server is down, continues in the background. */
  async abandonAll(patience: number): Promise<void> {
    for (const id of this.#open.keys()) void this.end(id, false);
    if (this.#ending.size > 0) await Promise.race([Promise.all(this.#ending), sleep(patience)]);
  }
}
