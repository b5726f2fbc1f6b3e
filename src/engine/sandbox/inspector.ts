import type { InspectorSession, Isolate } from "isolated-vm";

/** V8's inspector, the one way to reach an isolate while it is busy. */
export class Inspector {
  readonly #session: InspectorSession;
  readonly #waiting = new Map<number, (result: Record<string, number>) => void>();
  #lastId = 0;

  constructor(isolate: Isolate) {
    this.#session = isolate.createInspectorSession();
    this.#session.onNotification = () => {};
    this.#session.onResponse = (id, message) => {
      this.#waiting.get(id)?.((JSON.parse(message) as { result?: Record<string, number> }).result ?? {});
      this.#waiting.delete(id);
    };
  }

  #send(method: string, params = {}): Promise<Record<string, number>> {
    const id = ++this.#lastId;
    return new Promise((resolve) => {
      this.#waiting.set(id, resolve);
      this.#session.dispatchProtocolMessage(JSON.stringify({ id, method, params }));
    });
  }

  /** Stops the running code, even a regular expression, past any `catch` or `finally`. The variables stay. */
  async terminate(): Promise<void> {
    await this.#send("Runtime.terminateExecution");
  }

  async collectGarbage(): Promise<void> {
    // The first context is isolated-vm's own, which still has `gc`.
    await this.#send("Runtime.evaluate", { expression: "gc()", contextId: 1 });
  }

  async heapUsed(): Promise<number> {
    const { usedSize = 0, backingStorageSize = 0 } = await this.#send("Runtime.getHeapUsage");
    return usedSize + backingStorageSize;
  }

  dispose(): void {
    this.#session.dispose();
  }
}
