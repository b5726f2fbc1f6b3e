/** Where the tasks of a barrier stage wait for each other. */
export class Barrier {
  readonly #size: number;
  #round = Promise.withResolvers<string[]>();
  #messages = new Map<number, string>();
  #left = 0;

  constructor(size: number) {
    this.#size = size;
  }

  arrive(partition: number, message: string): Promise<string[]> {
    const { promise } = this.#round;
    this.#messages.set(partition, message);
    this.#check();
    return promise;
  }

  /** Call this when a task has ended, since tasks that wait for it would otherwise wait for ever. */
  leave(): void {
    this.#left++;
    this.#check();
  }

  #check(): void {
    if (this.#messages.size === 0 || this.#messages.size + this.#left < this.#size) return;
    const messages = [...this.#messages].sort(([a], [b]) => a - b).map(([, message]) => message);
    if (this.#left === 0) this.#round.resolve(messages);
    else {
      this.#round.reject(
        new Error("another task ended without reaching this barrier: each must call it equally often"),
      );
    }
    this.#round = Promise.withResolvers();
    this.#messages = new Map();
  }
}
