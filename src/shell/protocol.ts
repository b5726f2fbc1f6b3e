// What the shell and the driver's isolate say to each other, beyond the engine's services.
import type { Failure } from "../engine/protocol/failure";
import type {
  CheckResult,
  ClosureReport,
  ExplainedStage,
  PartitionsReport,
  TraceStep,
} from "../engine/protocol/inspections";
import type { FormatName } from "../storage/formats/descriptors";
import type { Source } from "../storage/portable/source";

export interface Input {
  id: number;
  code: string;
  script: string;
  /** The globals that it declares. */
  names: string[];
  /** The file that its imports are relative to. */
  from: string;
  /** Whether importing a name that a module lacks is an error. At the prompt it may be a type's. */
  checksImports: boolean;
}

export interface Completion {
  failure?: Failure;
  /** What its last statement gave, if that was an expression. */
  result?: "value" | "undefined" | "method";
}

export type Attempt<T> = { value: T } | { failure: Failure };

/** What the teaching commands find out about a value. */
export interface Lenses {
  partitions: PartitionsReport;
  explain: ExplainedStage[];
  trace: TraceStep[];
  closure: ClosureReport;
  /** The RDD's name. */
  drop: string;
  /** Of an answer, paired with a function that gives the solution: whether they are equal, and how the answer looks. */
  compare: { isSame: boolean; given: string };
}

export interface DriverExports {
  /** Starts an input, whose end is reported through `completed`. */
  run(input: Input): void;
  /** Undoes the declarations that the input did not reach, and returns those that it did. */
  settle(wasInterrupted: boolean): string[];
  keepResult(name: string): void;
  echo(names: string[]): string[];
  printResult(format: "plain" | "json"): Failure | undefined;
  /** Looks into the latest result. */
  examine(lens: keyof Lenses, argument: number): Attempt<unknown>;
  check(source: Source): Attempt<CheckResult>;
  /** What a reader's call would read. Nothing if it would fail. */
  sourceToRead(format: FormatName | undefined, args: unknown[]): Source | undefined;
  /** A global's value, if it is plain data. */
  plainValue(name: string): unknown;
  /** Forgets the user's variables and modules, and starts a new context. */
  reset(): void;
  /** Whether no timer or background job could make it run again. */
  isIdle(): boolean;
}

export interface DriverSettings {
  args: string[];
}

export interface ShellServices {
  completed(id: number, completion: Completion): void;
  /** Answers after that long, or as soon as `wake` is called for the timer. */
  sleep(timer: number, milliseconds: number): void;
  wake(timer: number): void;
}
