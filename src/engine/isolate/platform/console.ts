import { bridge, outside, print } from "./bridge";
import { format, inspect } from "./inspect";
import { isCalledByBuiltIn } from "./stack";

const timers = new Map<string, number>();

export const timeOrigin = Date.now();
let idleTime = 0;

/** The isolate's own clock is precise but stands still while it is idle, so `Date` has to make up for those gaps. */
export function now(): number {
  const busy = outside(bridge.busyTime);
  idleTime = Math.max(idleTime, Date.now() - timeOrigin - busy - 1);
  return busy + idleTime;
}

const out = (...values: unknown[]): void => print("out", `${format(...values)}\n`);
const err = (...values: unknown[]): void => print("err", `${format(...values)}\n`);

/** Prints a line as `console.log` does. Given straight to `forEach`, it leaves out the index and the array. */
export function println(...values: unknown[]): void {
  out(...(values.length > 1 && isCalledByBuiltIn() ? values.slice(0, 1) : values));
}

export const console = {
  log: out,
  info: out,
  debug: out,
  warn: err,
  error: err,

  dir(value: unknown, options?: { depth?: number | null; maxArrayLength?: number | null }): void {
    out(inspect(value, options));
  },

  assert(condition: unknown, ...message: unknown[]): void {
    if (!condition) err(message.length > 0 ? `Assertion failed: ${format(...message)}` : "Assertion failed");
  },

  time(label = "default"): void {
    timers.set(label, now());
  },

  timeEnd(label = "default"): void {
    const start = timers.get(label);
    if (start === undefined) return err(`console.timeEnd: there is no timer named "${label}"`);
    timers.delete(label);
    out(`${label}: ${(now() - start).toFixed(3)}ms`);
  },
};
