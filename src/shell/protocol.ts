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

/** The file name of code that is typed at the prompt or given to `-e`. */
export const CONSOLE = "<console>";

export interface Input {
  id: number;
  code: string;
  script: string;
  /** The globals that it declares. */
  names: string[];
  /** The file that its imports are relative to. */
  from: string;
  /** Whether importing a name that a module lacks is an error. At the prompt it is not, since the name may be a type. */
  checksImports: boolean;
}

export interface Completion {
  failure?: Failure;
  /** What its last statement gave, if that was an expression. */
  result?: "value" | "undefined" | "method";
}

export type Attempt<T> = { value: T } | { failure: Failure };

/** What each teaching command learns about a value, by the kind of inspection. */
export interface Inspections {
  partitions: PartitionsReport;
  explain: ExplainedStage[];
  trace: TraceStep[];
  closure: ClosureReport;
  /** The name of the RDD whose partition was dropped. */
  drop: string;
  /** The value is `[answer, () => solution]`. This says whether the two are equal, and previews the answer. */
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
  /** Inspects the latest result. */
  examine(kind: keyof Inspections, argument: number): Attempt<unknown>;
  check(source: Source): Attempt<CheckResult>;
  /** The files and options that a call such as `sc.csvFile(...args)` would read. Undefined if the call would fail. */
  sourceToRead(format: FormatName | undefined, args: unknown[]): Source | undefined;
  /** A global's value, if it is plain data. */
  plainValue(name: string): unknown;
  /** Forgets the user's variables and modules, and starts a new context. */
  reset(): void;
  /** True if no timer or background job is pending. */
  isIdle(): boolean;
}

export interface DriverSettings {
  args: string[];
}

export interface ShellServices {
  completed(id: number, completion: Completion): void;
  /** Answers after the delay, or as soon as `wake` is called for the timer. */
  sleep(timer: number, milliseconds: number): void;
  wake(timer: number): void;
}
