// The isolate that runs the user's code, and the engine behind it.
import type { Engine } from "../engine/host/engine";
import { Leases } from "../engine/host/leases";
import { dispatch } from "../engine/protocol/dispatch";
import { plainFailure } from "../engine/protocol/failure";
import type { DriverServices, Implementation } from "../engine/protocol/services";
import { formatBytes } from "../engine/protocol/units";
import { Sandbox } from "../engine/sandbox/sandbox";
import type { Completion, DriverExports, Input, ShellServices } from "./protocol";

export interface DriverOptions {
  engine: Engine;
  services: Omit<Implementation<DriverServices>, keyof Engine["services"]>;
  memory: number;
  args: string[];
  onUnhandledRejection(error: unknown): void;
}

/** Thrown where the driver was stopped from outside. It has no completion if the user interrupted. */
export class Stopped extends Error {
  readonly completion: Completion | undefined;

  constructor(completion?: Completion) {
    super("stopped");
    this.completion = completion;
  }
}

export class Driver {
  readonly #engine: Engine;
  readonly #sandbox: Sandbox<DriverExports>;
  readonly #leases: Leases;
  readonly #timers = new Map<number, () => void>();
  #running: { id: number; complete(completion: Completion): void } | undefined;
  /** Rejects whatever is being waited for. */
  #abandon: ((reason: Stopped) => void) | undefined;
  #stopping: Promise<void> | undefined;
  #lastId = 0;

  constructor({ engine, services, memory, args, onUnhandledRejection }: DriverOptions) {
    const own: Implementation<ShellServices> = {
      completed: (id, completion) => void (this.#running?.id === id && this.#running.complete(completion)),
      sleep: (timer, milliseconds) => this.#sleep(timer, milliseconds),
      wake: (timer) => this.#timers.get(timer)?.(),
    };
    const all = { ...engine.services, ...services, ...own };
    const outOfMemory =
      `the driver ran out of memory: it has ${formatBytes(memory)}. Keep large data in RDDs, set variables that ` +
      "hold some to undefined, or raise --driver-memory";
    this.#engine = engine;
    this.#leases = new Leases(
      (resource) => engine.release(resource),
      () => this.#sandbox.collectGarbage(),
    );
    this.#sandbox = new Sandbox({
      bundle: "driver",
      memory,
      settings: { args },
      serve: (name, args) => {
        this.#leases.sweepSoon();
        return dispatch(all, name, args);
      },
      onLease: (resource) => this.#leases.grant(resource),
      onOutOfMemory: () => void this.interrupt(new Stopped({ failure: plainFailure(outOfMemory) })),
      onUnhandledRejection,
    });
  }

  #sleep(timer: number, milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timeout);
        this.#timers.delete(timer);
        resolve();
      };
      const timeout = setTimeout(wake, milliseconds);
      this.#timers.set(timer, wake);
    });
  }

  /** Waits for work in the isolate, unless it is stopped first. */
  async #guard<T>(work: () => Promise<T>): Promise<T> {
    await this.#stopping;
    const stopWatching = this.#sandbox.watchHeap();
    try {
      return await new Promise<T>((resolve, reject) => {
        this.#abandon = reject;
        // Being stopped also makes the work fail, but `#abandon` has given the reason by then.
        work().then(resolve, reject);
      });
    } finally {
      this.#abandon = undefined;
      stopWatching();
      await this.#stopping;
      this.#leases.sweepSoon();
    }
  }

  call<Name extends keyof DriverExports>(
    name: Name,
    ...args: Parameters<DriverExports[Name]>
  ): Promise<ReturnType<DriverExports[Name]>> {
    return this.#guard(() => this.#sandbox.call(name, ...args));
  }

  run(input: Omit<Input, "id">): Promise<Completion> {
    return this.#guard(async () => {
      const { promise, resolve } = Promise.withResolvers<Completion>();
      const running = {
        id: ++this.#lastId,
        ended: false,
        complete: (completion: Completion) => {
          running.ended = true;
          resolve(completion);
        },
      };
      this.#running = running;
      await this.#sandbox.call("run", { ...input, id: running.id });
      const stuck = { failure: plainFailure("this awaits a promise that nothing is left to settle") };
      const isOver = (): boolean => running.ended || this.#running !== running || this.#stopping !== undefined;
      return running.ended ? promise : Promise.race([promise, this.#idle(isOver).then(() => stuck)]);
    });
  }

  /** Waits for timers and for jobs in the background. */
  finishBackgroundWork(): Promise<void> {
    let isOver = false;
    return this.#guard(() => this.#idle(() => isOver || this.#stopping !== undefined)).finally(() => (isOver = true));
  }

  async #idle(isMoot: () => boolean): Promise<void> {
    while (!isMoot() && !(await this.#sandbox.call("isIdle"))) {
      await Promise.all(this.#sandbox.requests);
      await new Promise(setImmediate);
    }
  }

  /** Whether any of the user's code is running, or waiting for a timer or a job. */
  get isAtWork(): boolean {
    return this.#abandon !== undefined || this.#sandbox.requests.size > 0;
  }

  /** Stops the running code and every job. The variables stay. */
  interrupt(reason: Stopped): Promise<void> {
    this.#stopping ??= this.#sandbox
      .interrupt()
      .then(() => this.#engine.interrupt())
      .finally(() => (this.#stopping = undefined));
    this.#abandon?.(reason);
    return this.#stopping;
  }

  dispose(): Promise<void> {
    return this.#sandbox.dispose();
  }
}
