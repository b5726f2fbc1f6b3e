// Timers, for the driver only: tasks are synchronous.
import { request } from "../../engine/isolate/platform/bridge";
import { shell } from "./shell-services";

const active = new Set<number>();
let lastId = 0;

function start(repeats: boolean, callback: (...args: unknown[]) => void, milliseconds = 0, args: unknown[]): number {
  if (typeof callback !== "function") throw new TypeError("a timer's callback must be a function");
  const id = ++lastId;
  active.add(id);
  void (async () => {
    do {
      await request("sleep", id, Number(milliseconds));
      if (!active.has(id)) return;
      if (!repeats) active.delete(id);
      callback(...args);
    } while (active.has(id));
  })();
  return id;
}

function clear(id: number): void {
  if (active.delete(id)) shell.wake(id);
}

type Start = (callback: (...args: unknown[]) => void, milliseconds?: number, ...args: unknown[]) => number;

const setTimeout: Start = (callback, milliseconds, ...args) => start(false, callback, milliseconds, args);
const setInterval: Start = (callback, milliseconds, ...args) => start(true, callback, milliseconds, args);

export const timers = { setTimeout, setInterval, clearTimeout: clear, clearInterval: clear };

export function clearAllTimers(): void {
  for (const id of active) clear(id);
}
