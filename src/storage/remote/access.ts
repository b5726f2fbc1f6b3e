// What this thread needs to reach remote stores: the settings, the way to the JVM, and word of when to stop waiting.
import { AsyncLocalStorage } from "node:async_hooks";
import { StorageError } from "../errors";
import { parseSize } from "../portable/sizes";
import type { StoreSettings } from "../portable/stores";

/** Where Hadoop's client listens on loopback, and what it wants to hear first. */
export interface JvmAddress {
  port: number;
  secret: string;
}

export const access: { settings: StoreSettings; jvm(): Promise<JvmAddress> } = {
  settings: { spark: {}, hadoop: {} },
  jvm: () => Promise.reject(new StorageError("there is no context to start Hadoop's client for")),
};

export function numberIn(
  settings: Record<string, string | undefined>,
  key: string,
  fallback: number,
  least = 1,
): number {
  const text = settings[key];
  if (text === undefined) return fallback;
  const value = parseSize(text);
  if (Number.isInteger(value) && value >= least) return value;
  throw new StorageError(`${key} must be a whole number, ${least} or more, but is "${text}"`);
}

export function flagIn(settings: Record<string, string | undefined>, key: string): boolean | undefined {
  const text = settings[key]?.trim().toLowerCase();
  if (text === undefined || text === "true" || text === "false") return text === undefined ? text : text === "true";
  throw new StorageError(`${key} must be true or false, but is "${text}"`);
}

const signals = new AsyncLocalStorage<AbortSignal | undefined>();
const NEVER = new AbortController().signal;

/** Whatever the work waits for on a server ends when the signal is aborted. Without one, nothing ends it. */
export const stoppedBy = <T>(signal: AbortSignal | undefined, work: () => T): T => signals.run(signal, work);

export const stopSignal = (): AbortSignal => signals.getStore() ?? NEVER;

/** For a library that takes no signal: its work goes on, but nobody waits for it. */
export async function unlessStopped<T>(work: Promise<T>, signal = stopSignal()): Promise<T> {
  const stopped = Promise.withResolvers<never>();
  const stop = (): void => stopped.reject(signal.reason);
  if (signal.aborted) stop();
  signal.addEventListener("abort", stop);
  try {
    return await Promise.race([stopped.promise, work]);
  } finally {
    signal.removeEventListener("abort", stop);
  }
}
