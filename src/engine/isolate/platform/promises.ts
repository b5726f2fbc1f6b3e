// A task ends when its function returns, so whatever a promise would do later is lost. The compiler has these hooks
// called wherever the user's code makes one, and the task is then refused, even if that code catches the error.
import { side } from "./bridge";
import { SparkException } from "./errors";

let refusal: SparkException | undefined;

function refuse(what: string): SparkException {
  return (refusal ??= new SparkException(`${what}, but tasks cannot wait: use a synchronous function`));
}

/** For a promise that a user's function has returned. */
export const promised = (): SparkException =>
  side === "executor"
    ? refuse("the function returned a promise")
    : new SparkException("the function returned a promise: use a synchronous function");

export function throwIfPromised(): void {
  if (refusal) throw refusal;
}

export function forgetPromises(): void {
  refusal = undefined;
}

export const PROMISE_HOOKS = {
  /** The first statement of an async function. */
  async(): void {
    if (side === "executor") throw refuse("the task called an async function, which returned a promise");
  },

  /** Around an expression that looks as if it makes a promise. */
  promise<T>(value: T): T {
    if (side === "executor" && value instanceof Promise) throw refuse("a call in the task returned a promise");
    return value;
  },
};
