// A `StorageError` is a server's last word. Anything else that a request throws may pass, and so it is tried again.
import { setTimeout as sleep } from "node:timers/promises";
import { errorCode, Outage, StorageError } from "../errors";
import { access, numberIn, stopSignal, unlessStopped } from "./access";

export const mostAttempts = (): number => numberIn(access.settings.spark, "spark.tshell.store.attempts", 5);

/** How long a server may say nothing, in milliseconds. */
export const patience = (): number => numberIn(access.settings.spark, "spark.tshell.store.timeoutMS", 20_000);

/** A server's word that it cannot serve now. `pause` is how long it asks to be left alone, in milliseconds. */
export class Busy extends Error {
  readonly pause: number;

  constructor(message: string, pause: number) {
    super(message);
    this.pause = pause;
  }
}

/** A server that asks for a longer pause than this is reported, not waited for. */
const LONGEST_PAUSE = 300_000;

/** A timer that is set for longer fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Gives up on a server that is silent for too long, or when the work is stopped. */
export async function promptly<T>(answer: Promise<T>, milliseconds = patience()): Promise<T> {
  const late = Promise.withResolvers<never>();
  const giveUp = (): void => late.reject(new Error(`no answer in ${Math.round(milliseconds) / 1000} s`));
  const timer = setTimeout(giveUp, Math.min(milliseconds, LONGEST_TIMER));
  return unlessStopped(Promise.race([answer, late.promise])).finally(() => clearTimeout(timer));
}

const CAUSES: Record<string, string | undefined> = {
  ECONNREFUSED: "the connection was refused; is the server running there?",
  ECONNRESET: "the connection was dropped",
  UND_ERR_SOCKET: "the connection was dropped",
  ENOTFOUND: "there is no host of that name",
  EAI_AGAIN: "the host's name cannot be looked up",
};

/** In words for people, from the innermost of a chain of errors. */
export function causeOf(error: unknown): string {
  const { cause, errors, message, reason } = error as AggregateError & { reason?: string };
  if (cause instanceof Error || errors?.[0]) return causeOf(cause ?? errors[0]);
  const code = errorCode(error) ?? "";
  if (/SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/.test(code)) {
    return `its certificate is not trusted (${message}); NODE_EXTRA_CA_CERTS names more authorities`;
  }
  return CAUSES[code] ?? (code.startsWith("ERR_SSL") ? `TLS failed: ${reason}` : message);
}

/** Counts the failures of one piece of work, and pauses for longer after each. */
export class Attempts {
  readonly #action: string;
  #failures = 0;

  /** `action` follows "cannot". */
  constructor(action: string) {
    this.#action = action;
  }

  /** Progress earns the attempts back. */
  succeeded(): void {
    this.#failures = 0;
  }

  /** Throws unless the work is to be tried again. */
  async failed(error: unknown): Promise<void> {
    stopSignal().throwIfAborted();
    if (error instanceof StorageError) throw error;
    const failure = `cannot ${this.#action}: ${causeOf(error)}`;
    const asked = error instanceof Busy ? error.pause : 0;
    if (asked > LONGEST_PAUSE) {
      throw new Outage(`${failure}, and asks to be tried again in ${Math.round(asked / 1000)} s`);
    }
    if (++this.#failures >= mostAttempts()) throw new Outage(failure);
    const backOff = Math.min(100 * 2 ** this.#failures, 20_000) * (0.5 + Math.random() / 2);
    await unlessStopped(sleep(asked + backOff, undefined, { signal: stopSignal() }));
  }
}

/** The work is told when its attempt is given up, and whether there was one before. */
export async function retrying<T>(
  action: string,
  work: (signal: AbortSignal, isRetry: boolean) => Promise<T>,
): Promise<T> {
  const attempts = new Attempts(action);
  for (let isRetry = false; ; isRetry = true) {
    const attempt = new AbortController();
    try {
      return await work(attempt.signal, isRetry);
    } catch (error) {
      attempt.abort();
      await attempts.failed(error);
    }
  }
}
