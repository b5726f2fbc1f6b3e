// An isolate with one of our bundles in it. The prompt has one, and so has each executor.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import type IsolatedVM from "isolated-vm";
import { withoutSecrets } from "../../storage/portable/secrets";
import { IN_SERVICE, INTERRUPTED, INTERRUPTION, type Resource } from "../protocol/services";
import { ANSWERED, BOOTSTRAP, LATER } from "./bootstrap";
import { Inspector } from "./inspector";

export const ivm = createRequire(import.meta.url)("isolated-vm") as typeof IsolatedVM;

/**
 * Most records die young, so the young generation is larger than isolated-vm would make it. V8 has only a flag for that,
 * which holds for every later heap of the process, a worker thread's too. So it is fitted to an executor's memory.
 */
export function sizeYoungGenerations(memory: number): void {
  setFlagsFromString(`--max-semi-space-size=${Math.min(16, Math.ceil(memory / 8 / 2 ** 20))}`);
}

export interface SandboxOptions {
  bundle: "driver" | "executor";
  /** The bytes that may stay alive on the heap. */
  memory: number;
  /** Answers a call. It may return an `ExternalCopy` that it keeps, to spare a copy. */
  serve(name: string, args: unknown[]): unknown;
  /** The second argument of the bundle's `start`. */
  settings: unknown;
  onOutOfMemory(): void;
  onUnhandledRejection?(error: unknown): void;
  /** Returns a token. The lease lasts until the token is garbage collected. */
  onLease?(resource: Resource): object;
}

const HEAP_CHECK_INTERVAL = 40;

const readBundle = (name: string): string => readFileSync(new URL(`isolate/${name}.js`, import.meta.url), "utf8");

const copyOf = (value: unknown): unknown => new ivm.ExternalCopy(value).copyInto({ release: true });

const transfer = (answer: unknown): unknown =>
  answer instanceof ivm.ExternalCopy ? answer.copyInto() : copyOf(answer);

const refusal = (error: unknown): unknown => copyOf({ refusal: withoutSecrets(String((error as Error).message)) });

export class Sandbox<Exports extends Record<keyof Exports, (...args: never[]) => unknown>> {
  /** Calls that the isolate made without blocking, and that have not been answered. */
  readonly requests = new Set<Promise<unknown>>();
  readonly #options: SandboxOptions;
  readonly #isolate: IsolatedVM.Isolate;
  readonly #context: IsolatedVM.Context;
  /** An inspector connects without locking the isolate, so it is made only once that has started and is idle. */
  #inspector: Inspector | undefined;
  readonly #exports: Promise<IsolatedVM.Reference>;
  readonly #functions = new Map<string, IsolatedVM.Reference>();
  readonly #flags = new Int32Array(new SharedArrayBuffer(12));
  /** The call that the isolate is blocked in, and then its answer. */
  #awaited: Promise<unknown> | undefined;
  #answer: unknown;
  #calls = 0;
  #checkingHeap = false;
  #interruption: Promise<void> | undefined;
  #disposal: Promise<void> | undefined;

  constructor(options: SandboxOptions) {
    this.#options = options;
    this.#isolate = new ivm.Isolate({
      // At this limit V8 may hang or end the process, so it is set far above the one that `watchHeap` enforces.
      memoryLimit: Math.ceil(options.memory / 2 ** 20) * 2 + 1024,
      inspector: true,
      onUnhandledRejection: (error: unknown) => {
        if ((error as Error | undefined)?.message !== INTERRUPTION) options.onUnhandledRejection?.(error);
      },
      // The isolate's thread is stuck for good. The launcher explains, and offers to replay.
      onCatastrophicError: () => process.kill(process.pid, "SIGKILL"),
    });
    this.#context = this.#isolate.createContextSync();
    this.#exports = this.#start();
    this.#exports.catch(() => {}); // The first call reports it, unless the isolate is disposed of before that.
  }

  async #start(): Promise<IsolatedVM.Reference> {
    const { bundle, memory, settings } = this.#options;
    const context = this.#context;
    const serve = new ivm.Reference(this.#serve.bind(this));
    const load = await context.eval(readBundle(bundle), { filename: `tshell:${bundle}`, reference: true });
    const args = [load.derefInto(), serve, ivm, this.#isolate, copyOf(this.#flags), memory, copyOf(settings)];
    const exports = await context.evalClosure(BOOTSTRAP, args, { filename: "bridge", result: { reference: true } });
    this.#inspector = new Inspector(this.#isolate);
    return exports;
  }

  #serve(name: string, args: unknown[], inBackground = false): unknown {
    if (name === "#library") return readBundle(String(args[0]));
    if (name === "#lease") return this.#lease(args[0] as Resource);
    if (name === "#answer") return this.#takeAnswer();
    if (this.#disposal) return refusal(new Error("the isolate is being disposed of"));
    let answer: unknown;
    try {
      answer = this.#options.serve(name, args);
      if (!(answer instanceof Promise) && !inBackground) return transfer(answer);
    } catch (error) {
      if (!inBackground) return refusal(error);
      answer = Promise.reject(error);
    }
    const pending = Promise.resolve(answer).then(transfer).catch(refusal);
    if (inBackground) {
      this.requests.add(pending);
      return new Promise((resolve) => {
        void pending.then(async (ready) => {
          while (this.#interruption) await this.#interruption; // An answer would start code that has to be stopped too.
          this.requests.delete(pending);
          if (!this.#disposal) resolve(ready);
        });
      });
    }
    this.#awaited = pending;
    Atomics.store(this.#flags, ANSWERED, 0);
    void pending.then((ready) => this.#awaited === pending && this.#giveAnswer(ready));
    return LATER;
  }

  #lease(resource: Resource): IsolatedVM.Reference {
    const reference = new ivm.Reference(this.#options.onLease?.(resource));
    setImmediate(() => reference.release()); // From then on only the isolate's copy keeps the token alive.
    return reference;
  }

  #giveAnswer(answer: unknown): void {
    this.#awaited = undefined;
    this.#answer = answer;
    Atomics.store(this.#flags, ANSWERED, 1);
    Atomics.notify(this.#flags, ANSWERED);
  }

  #takeAnswer(): unknown {
    const answer = this.#answer;
    this.#answer = undefined;
    return answer;
  }

  /** Calls one of the bundle's exports. It runs on another thread, so this one stays free to serve it. */
  async call<Name extends keyof Exports & string>(
    name: Name,
    ...args: Parameters<Exports[Name]>
  ): Promise<ReturnType<Exports[Name]>> {
    this.#calls++;
    try {
      if (!this.#functions.has(name)) {
        this.#functions.set(name, await (await this.#exports).get(name, { reference: true }));
      }
      if (this.#disposal) throw new Error("the isolate has been disposed of");
      const options = { arguments: { copy: true }, result: { copy: true } } as const;
      return (await this.#functions.get(name)?.apply(undefined, args, options)) as ReturnType<Exports[Name]>;
    } finally {
      this.#calls--;
    }
  }

  /**
   * Stops whatever is running and keeps the variables.
   *
   * isolated-vm swallows a termination that lands while the isolate is calling out, and V8 then refuses another. So
   * the isolate raises IN_SERVICE around each call, and makes no call once it has seen INTERRUPTED.
   */
  interrupt(): Promise<void> {
    return (this.#interruption ??= this.#terminate().finally(() => (this.#interruption = undefined)));
  }

  async #terminate(): Promise<void> {
    await this.#exports.catch(() => {});
    Atomics.store(this.#flags, INTERRUPTED, 1);
    while (Atomics.load(this.#flags, IN_SERVICE)) {
      if (this.#awaited) this.#giveAnswer(refusal(new Error(INTERRUPTION)));
      await sleep(1);
    }
    do {
      const terminated = this.#inspector?.terminate().then(() => true);
      // V8 confirms only when some code has ended, so an idle isolate is given something to run.
      do this.#context.evalIgnored("0");
      while (!(await Promise.race([terminated ?? true, sleep(10)])));
      await sleep(1);
    } while (this.#calls > 0); // A call that was still queued has started since.
    Atomics.store(this.#flags, INTERRUPTED, 0);
  }

  async collectGarbage(): Promise<void> {
    await this.#inspector?.collectGarbage();
  }

  /** Reports `onOutOfMemory` if more than the limit stays alive. Returns a function that stops watching. */
  watchHeap(): () => void {
    let watching = true;
    const check = async (): Promise<void> => {
      const { memory, onOutOfMemory } = this.#options;
      if (this.#checkingHeap || process.memoryUsage.rss() < memory) return;
      this.#checkingHeap = true;
      const isOver = async (): Promise<boolean> =>
        watching && ((await this.#inspector?.heapUsed()) ?? 0) > memory && watching;
      if (await isOver()) {
        await this.collectGarbage();
        if (await isOver()) onOutOfMemory();
      }
      this.#checkingHeap = false;
    };
    const timer = setInterval(check, HEAP_CHECK_INTERVAL);
    return () => {
      watching = false;
      clearInterval(timer);
    };
  }

  get isDisposed(): boolean {
    return this.#disposal !== undefined || this.#isolate.isDisposed;
  }

  /** Stops the running code and frees everything. A pending `call` is rejected. */
  dispose(): Promise<void> {
    // It fails only if the isolate has gone already.
    return (this.#disposal ??= this.#dispose().catch(() => {}));
  }

  /** An inspector session that outlives its isolate crashes the process, and it is the isolate's thread that ends it. */
  async #dispose(): Promise<void> {
    if (this.#isolate.isDisposed) return;
    await this.interrupt();
    await this.#inspector?.dispose();
    await this.#isolate.getHeapStatistics(); // Answered only after the session's end.
    this.#isolate.dispose();
  }
}
