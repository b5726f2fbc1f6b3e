// The isolate's only way out.
import {
  type Bridge,
  type CommonServices,
  type DriverServices,
  type ExecutorServices,
  IN_SERVICE,
  INTERRUPTED,
  INTERRUPTION,
} from "../../protocol/services";
import { SparkException } from "./errors";

export let bridge: Bridge;
export let side: "driver" | "executor";

export function connect(given: Bridge, where: typeof side): void {
  bridge = given;
  side = where;
}

/** Leaves the isolate. After an interrupt it waits to be terminated instead: `sandbox/sandbox.ts` says why. */
export function outside<T>(trip: () => T): T {
  const { flags } = bridge;
  for (;;) {
    Atomics.store(flags, IN_SERVICE, 1);
    if (!Atomics.load(flags, INTERRUPTED)) break;
    comeBack(flags);
  }
  try {
    return trip();
  } finally {
    comeBack(flags);
  }
}

/** A termination can be lost between two of the isolate's turns. V8 takes another only once this code has ended. */
const TERMINATION_PATIENCE = 400;
const { now } = Date;

function comeBack(flags: Int32Array): void {
  Atomics.store(flags, IN_SERVICE, 0);
  for (let since; Atomics.load(flags, INTERRUPTED);) {
    if (now() - (since ??= now()) > TERMINATION_PATIENCE) throw new SparkException(INTERRUPTION);
  }
}

function accept(answer: unknown): unknown {
  const refusal = (answer as { refusal?: string } | undefined)?.refusal;
  if (refusal === undefined) return answer;
  throw new SparkException(refusal);
}

const blocking: unknown = new Proxy(
  {},
  {
    get:
      (_, name: string) =>
      (...args: unknown[]) =>
        accept(outside(() => bridge.call(name, args))),
  },
);

/** Three views of the one channel: what both sides may call, what the driver may, and what a task may. */
export const services = blocking as CommonServices;
export const host = blocking as DriverServices;
export const thread = blocking as ExecutorServices;

export let pendingRequests = 0;

/** Calls a service without blocking. */
export function request(name: string, ...args: unknown[]): Promise<unknown> {
  const answered = outside(() => bridge.request(name, args));
  pendingRequests++;
  return answered.finally(() => pendingRequests--).then(accept);
}

let unanswered = 0;

/** Prints without waiting, except now and then, so that a loop cannot run far ahead of the terminal. */
export function print(stream: "out" | "err", text: string): void {
  unanswered += 256 + text.length;
  if (unanswered < 65536) return outside(() => bridge.notify("print", [stream, text]));
  unanswered = 0;
  services.print(stream, text);
}
