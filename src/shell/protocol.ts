// What the shell and the driver's isolate say to each other, beyond the engine's services.
import type { Failure } from "../engine/protocol/failure";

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

export interface DriverExports {
  /** Starts an input, whose end is reported through `completed`. */
  run(input: Input): void;
  /** Undoes the declarations that the input did not reach, and returns those that it did. */
  settle(wasInterrupted: boolean): string[];
  keepResult(name: string): void;
  echo(names: string[]): string[];
  printResult(format: "plain" | "json"): Failure | undefined;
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
