import type { InspectorSession, Isolate } from "isolated-vm";

/** V8's inspector, the one way to reach an isolate while it is busy. */
export class Inspector {
  readonly #session: InspectorSession;
  #answer: ((result: Record<string, number>) => void) | undefined;
  #latest: Promise<Record<string, number>> = Promise.resolve({});
  #disposed = false;

  constructor(isolate: Isolate) {
    this.#session = isolate.createInspectorSession();
    this.#session.onResponse = (_, message) => {
      this.#answer?.((JSON.parse(message) as { result?: Record<string, number> }).result ?? {});
    };
  }

  /** One message at a time: V8 would otherwise start on the second in the middle of the first. */
  #send(method: string, params = {}): Promise<Record<string, number>> {
    const send = (): Promise<Record<string, number>> =>
      new Promise((resolve) => {
        if (this.#disposed) return resolve({});
        this.#answer = resolve;
        this.#session.dispatchProtocolMessage(JSON.stringify({ id: 1, method, params }));
      });
    return (this.#latest = this.#latest.then(send));
  }

  /** Stops the running code, even a regular expression, past any `catch` or `finally`. The variables stay. */
  async terminate(): Promise<void> {
    await this.#send("Runtime.terminateExecution");
  }

  async collectGarbage(): Promise<void> {
    // The first context is isolated-vm's own, which still has `gc`. Dead array buffers are swept in the background, and
    // count as used until that is done. A second collection waits for it, and a minor one is enough.
    await this.#send("Runtime.evaluate", { expression: 'gc(); gc({ type: "minor" })', contextId: 1 });
  }

  async heapUsed(): Promise<number> {
    const { usedSize = 0, backingStorageSize = 0 } = await this.#send("Runtime.getHeapUsage");
    return usedSize + backingStorageSize;
  }

  /** Waits for the last answer, which V8 would otherwise send to freed memory. */
  async dispose(): Promise<void> {
    this.#disposed = true;
    await this.#latest;
    this.#session.dispose();
  }
}
