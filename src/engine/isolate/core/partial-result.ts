import { CannotTravel } from "../values/cannot-travel";
import { RECIPE } from "../values/kernels";
import { INSPECT, inspect } from "../platform/inspect";

/** An estimate, which lies between `low` and `high` with the given confidence. */
export class BoundedDouble {
  constructor(
    readonly mean: number,
    readonly confidence: number,
    readonly low: number,
    readonly high: number,
  ) {}

  toString(): string {
    return `[${this.low.toFixed(3)}, ${this.high.toFixed(3)}]`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

interface Rest<R> {
  wait(): R;
  finished(): Promise<R>;
}

/** What an approximate action knew at its deadline. Its job goes on, and gives the final value. */
export class PartialResult<R> {
  readonly initialValue: R;
  readonly isInitialValueFinal: boolean;
  readonly #rest: Rest<R>;

  /** @internal */
  constructor(initialValue: R, isFinal: boolean, rest: Rest<R>) {
    this.initialValue = initialValue;
    this.isInitialValueFinal = isFinal;
    this.#rest = rest;
  }

  /** Waits for the job. */
  getFinalValue(): R {
    return this.#rest.wait();
  }

  onComplete(handler: (value: R) => void): this {
    if (this.isInitialValueFinal) handler(this.initialValue);
    else this.#rest.finished().then(handler, () => {});
    return this;
  }

  onFail(handler: (error: unknown) => void): void {
    this.#rest.finished().catch(handler);
  }

  map<U>(fn: (value: R) => U): PartialResult<U> {
    const rest = { wait: () => fn(this.#rest.wait()), finished: () => this.#rest.finished().then(fn) };
    return new PartialResult(fn(this.initialValue), this.isInitialValueFinal, rest);
  }

  toString(): string {
    return `(${this.isInitialValueFinal ? "final" : "partial"}: ${inspect(this.initialValue)})`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  [RECIPE](): never {
    throw new CannotTravel("a PartialResult", "Put its value in a variable first");
  }
}
