import { expect } from "../driver/arguments";
import type { Lineage } from "../driver/lineage";
import { thread } from "../platform/bridge";
import { type Piece, toPiece } from "../task/pieces";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { transform } from "./narrow";
import { toLine } from "./record-text";

type Print = (line: string) => void;

export interface PipeOptions<T> {
  /** Writes lines before each partition's records. */
  printPipeContext?: (print: Print) => void;
  /** Writes a record, in place of one line of its text. */
  printRDDElement?: (record: T, print: Print) => void;
}

const INPUT_LENGTH = 32 * 1024;

function* inputOf(records: Records, { printPipeContext, printRDDElement }: PipeOptions<never>): Generator<string> {
  let text = "";
  const print: Print = (line) => void (text += `${line}\n`);
  printPipeContext?.(print);
  for (const record of records.iterator<never>()) {
    if (printRDDElement) printRDDElement(record, print);
    else print(toLine(record));
    if (text.length < INPUT_LENGTH) continue;
    yield text;
    text = "";
  }
  yield text;
}

const piping = kernel(
  "piping",
  (command: string[], environment: Record<string, string>, options: PipeOptions<never>): Transform =>
    ([records]) => {
      function* pieces(): Generator<Piece> {
        const child = thread.spawn(command, environment);
        const input = inputOf(records, options);
        for (let state = { lines: "", hungry: true, done: false }; !state.done;) {
          state = thread.exchange(
            child,
            state.hungry ? ((input.next().value as string | undefined) ?? null) : undefined,
          );
          yield toPiece({ lines: state.lines });
        }
      }
      return new Records(pieces());
    },
);

export function pipe(
  rdd: Lineage,
  command: string | string[],
  environment: Record<string, string> | Map<string, string>,
  options: PipeOptions<never>,
): Lineage {
  const words = typeof command === "string" ? command.split(/\s+/).filter(Boolean) : command;
  expect(Array.isArray(words) && words.length > 0, "a command", command);
  const variables = environment instanceof Map ? Object.fromEntries(environment) : { ...environment };
  return transform(rdd, piping(words.map(String), variables, options), { className: "PipedRDD" });
}
