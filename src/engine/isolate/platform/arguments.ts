// Checks of what users pass. The prompt runs code that has type errors, so the types alone are no guard.
import { SparkException } from "./errors";
import { preview } from "./inspect";
import { CallSite } from "./stack";

/** An error that begins with the name of the method that is running. */
export function refuse(problem: string): SparkException {
  return new SparkException(`${new CallSite().operation}: ${problem}`);
}

export function expect(condition: boolean, wanted: string, value: unknown): void {
  if (!condition) throw refuse(`expected ${wanted}, but got ${preview(value)}`);
}

export function checkFunctions(...functions: unknown[]): void {
  for (const fn of functions) {
    expect(typeof fn === "function", "a function", fn);
    if (String((fn as Record<symbol, unknown>)[Symbol.toStringTag]).startsWith("Async")) {
      throw refuse("the function is async, but tasks cannot wait for promises: use a synchronous function");
    }
  }
}

export function checkCount(count: number): number {
  expect((Number.isInteger(count) && count >= 0) || count === Infinity, "a whole number of records", count);
  return count;
}

export function checkPartitionCount(count: number): number {
  if (Number.isInteger(count) && count > 0 && count < 2 ** 31) return count;
  throw refuse(`Positive number of partitions required, but got ${preview(count)}`);
}

/** Spark's trailing partition count, or an options object in its place. */
export type Count<Name extends string> = number | { [Key in Name]?: number };

/** Refuses a misspelt option, which would otherwise do nothing. */
export function checkOptions(options: object, known: string[]): void {
  expect(typeof options === "object" && options !== null && !Array.isArray(options), "a number or options", options);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) throw refuse(`there is no option "${unknown}"; the options are ${known.join(", ")}`);
}

export function partitionCount<Name extends string>(given: Count<Name> | undefined, name: Name): number | undefined {
  if (given === undefined) return undefined;
  if (typeof given === "number") return checkPartitionCount(given);
  checkOptions(given, [name]);
  const count = given[name];
  return count === undefined ? undefined : checkPartitionCount(count);
}
