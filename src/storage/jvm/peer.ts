import type { Writable } from "node:stream";
import { type MessageReader, toMessage } from "./wire";

/** Calls in both directions. A message is a name, a number for its answer or 0 for none, and the arguments. */
export class Peer {
  /** Settled when the other side has gone. */
  readonly gone: Promise<void>;
  readonly #output: Writable;
  readonly #waiting = new Map<number, PromiseWithResolvers<unknown>>();
  #lastId = 0;
  #reason: Error | undefined;

  /** `explain` says why the other side has gone. */
  constructor(
    input: MessageReader,
    output: Writable,
    serve: (name: string, args: unknown[]) => unknown,
    explain: () => Promise<Error>,
  ) {
    this.#output = output.on("error", () => {});
    this.gone = this.#listen(input, serve).then(async () => {
      this.#reason = await explain();
      for (const { reject } of this.#waiting.values()) reject(this.#reason);
    });
  }

  async #listen(input: MessageReader, serve: (name: string, args: unknown[]) => unknown): Promise<void> {
    for (let message; (message = await input.next().catch(() => undefined));) {
      const [name, id, ...args] = message as [string, number, ...unknown[]];
      if (name === "answer") this.#waiting.get(id)?.resolve(args[0]);
      else if (name === "error") this.#waiting.get(id)?.reject(new Error(String(args[0])));
      else {
        void Promise.resolve(serve(name, args)).then(
          (answer) => id !== 0 && this.#output.write(toMessage(["answer", id, answer])),
        );
      }
      if (name === "answer" || name === "error") this.#waiting.delete(id);
    }
  }

  async call<Answer = void>(name: string, ...args: unknown[]): Promise<Answer> {
    if (this.#reason) throw this.#reason;
    const waiter = Promise.withResolvers<unknown>();
    const id = (this.#lastId = (this.#lastId % (2 ** 31 - 1)) + 1);
    this.#output.write(toMessage([name, id, ...args]));
    this.#waiting.set(id, waiter);
    return waiter.promise as Promise<Answer>;
  }

  tell(name: string, ...args: unknown[]): void {
    this.#output.write(toMessage([name, 0, ...args]));
  }
}
