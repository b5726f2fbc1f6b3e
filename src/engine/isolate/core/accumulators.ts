import { expect, refuse } from "../platform/arguments";
import { newKey } from "../platform/resources";
import { side } from "../platform/bridge";
import { INSPECT, inspect } from "../platform/inspect";
import { WeakValues } from "../platform/weak-values";
import { running } from "../task/current";
import { RECIPE, type Recipe, reviver } from "../values/kernels";

type Accumulator = AccumulatorV2<unknown, unknown>;

const registrations = new WeakMap<object, { id: number; name: string | undefined }>();
const byId = new WeakValues<number, Accumulator>();

/**
 * A variable that tasks add to and the driver reads. Each task gets a reset copy, which is merged into the driver's
 * once, if the task succeeds. Extend it, and pass an instance to `sc.register`, for a kind of your own.
 */
export abstract class AccumulatorV2<In, Out> {
  abstract isZero(): boolean;
  abstract copy(): AccumulatorV2<In, Out>;
  abstract reset(): void;
  abstract add(value: In): void;
  abstract merge(other: AccumulatorV2<In, Out>): void;
  abstract readonly value: Out;

  copyAndReset(): AccumulatorV2<In, Out> {
    const copy = this.copy();
    copy.reset();
    return copy;
  }

  get isRegistered(): boolean {
    return registrations.has(this);
  }

  get id(): number | undefined {
    return registrations.get(this)?.id;
  }

  get name(): string | undefined {
    return registrations.get(this)?.name;
  }

  toString(): string {
    const { id, name } = registrations.get(this) ?? {};
    const identity = id === undefined ? "unregistered" : `id: ${id}${name === undefined ? "" : `, name: ${name}`}`;
    return `${this.constructor.name}(${identity}, value: ${inspect(this.value)})`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  [RECIPE](): Recipe | undefined {
    const registration = registrations.get(this);
    if (!registration) {
      // Our own copies are all that may travel unregistered: what was added to any other would be lost.
      if (side === "executor" || copies.has(this)) return undefined;
      throw refuse(`this ${this.constructor.name} must be registered before a task uses it: sc.register(accumulator)`);
    }
    const zero = this.copyAndReset();
    expect(zero !== this && zero instanceof AccumulatorV2, "the accumulator's copy() to return a new one", zero);
    copies.add(zero);
    return arriving(registration.id, registration.name, zero);
  }
}

const copies = new WeakSet<object>();

const arriving = reviver("accumulator", (id: number, name: string | undefined, zero: Accumulator) => {
  if (!running) return byId.get(id) ?? zero;
  registrations.set(zero, { id, name });
  if (!running.accumulators.has(id)) running.accumulators.set(id, zero);
  return running.accumulators.get(id);
});

/** @internal */
export function registerAccumulator<A extends AccumulatorV2<never, unknown>>(accumulator: A, name?: string): A {
  expect(accumulator instanceof AccumulatorV2, "an AccumulatorV2", accumulator);
  if (accumulator.isRegistered) throw refuse("Cannot register an Accumulator twice");
  const id = newKey();
  registrations.set(accumulator, { id, name });
  byId.set(id, accumulator as Accumulator);
  return accumulator;
}

/** @internal Takes what one task added. */
export function mergeAccumulators(updates: unknown): void {
  for (const [id, update] of updates as [number, Accumulator][]) byId.get(id)?.merge(update);
}

/** Sums and counts numbers. */
export class DoubleAccumulator extends AccumulatorV2<number, number> {
  sum = 0;
  count = 0;

  get value(): number {
    return this.sum;
  }

  get avg(): number {
    return this.sum / this.count;
  }

  isZero(): boolean {
    return this.sum === 0 && this.count === 0;
  }

  copy(): this {
    return Object.assign(new (this.constructor as new () => this)(), this);
  }

  reset(): void {
    this.sum = this.count = 0;
  }

  add(value: number): void {
    expect(typeof value === "number", "a number", value);
    this.sum += value;
    this.count++;
  }

  merge(other: DoubleAccumulator): void {
    this.sum += other.sum;
    this.count += other.count;
  }
}

/** Sums and counts whole numbers. */
export class LongAccumulator extends DoubleAccumulator {
  override add(value: number): void {
    expect(Number.isInteger(value), "a whole number (sc.doubleAccumulator takes fractions)", value);
    super.add(value);
  }
}

/** Gathers values into an array, in partition order. */
export class CollectionAccumulator<T> extends AccumulatorV2<T, T[]> {
  value: T[] = [];

  isZero(): boolean {
    return this.value.length === 0;
  }

  copy(): CollectionAccumulator<T> {
    return Object.assign(new CollectionAccumulator<T>(), { value: [...this.value] });
  }

  override copyAndReset(): CollectionAccumulator<T> {
    return new CollectionAccumulator();
  }

  reset(): void {
    this.value = [];
  }

  add(value: T): void {
    this.value.push(value);
  }

  merge(other: AccumulatorV2<T, T[]>): void {
    for (const value of other.value) this.value.push(value);
  }
}
