import { withoutSecrets } from "../../../storage/portable/secrets";
import { expect } from "../platform/arguments";
import type { Lineage } from "../driver/lineage";
import { thread } from "../platform/bridge";
import { type RecordPage, toPage } from "../task/pages";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { derive } from "./narrow";
import { toLine } from "./record-text";

type Print = (line: string) => void;

export interface PipeOptions<T> {
  /** Writes lines before each partition's records. In PySpark this place holds `checkCode`. */
  printPipeContext?: ((print: Print) => void) | boolean | null;
  /** Writes a record, in place of one line of its text. */
  printRDDElement?: ((record: T, print: Print) => void) | null;
  separateWorkingDir?: boolean;
  bufferSize?: number;
  encoding?: string;
}

const INPUT_LENGTH = 32 * 1024;

function* inputOf(records: Records, options: PipeOptions<never>): Generator<string> {
  const { printPipeContext, printRDDElement, bufferSize = INPUT_LENGTH } = options;
  let text = "";
  const print: Print = (line) => void (text += `${line}\n`);
  if (typeof printPipeContext === "function") printPipeContext(print);
  for (const record of records.iterator<never>()) {
    if (printRDDElement) printRDDElement(record, print);
    else print(toLine(record));
    if (text.length < bufferSize) continue;
    yield text;
    text = "";
  }
  yield text;
}

const piping = kernel(
  "piping",
  (
    command: string[],
    environment: Record<string, string>,
    options: PipeOptions<never>,
    files?: (string | undefined)[],
  ): Transform =>
    ([records], partition) => {
      function* pages(): Generator<RecordPage> {
        const file = files?.[partition];
        const child = thread.spawn(command, {
          environment: { ...(file && { map_input_file: file, mapreduce_map_input_file: file }), ...environment },
          separateWorkingDir: options.separateWorkingDir,
          encoding: options.encoding,
          ignoresStatus: options.printPipeContext === false,
        });
        const input = inputOf(records, options);
        for (let state = { lines: "", hungry: true, done: false }; !state.done;) {
          state = thread.exchange(
            child,
            state.hungry ? ((input.next().value as string | undefined) ?? null) : undefined,
          );
          yield toPage({ lines: state.lines });
        }
      }
      return new Records(pages());
    },
);

const asUri = (path: string): string => (/^\w{2,}:\//.test(path) ? withoutSecrets(path) : `file:${path}`);

/** Each partition's file, where the partitions are still those of a reader of Hadoop's old API, such as `textFile`. */
function inputFiles(rdd: Lineage): (string | undefined)[] | undefined {
  while (/^(MapPartitions|Piped)RDD$/.test(rdd.className) && rdd.parents.length > 0) rdd = rdd.parents[0].rdd;
  if (rdd.className !== "HadoopRDD") return undefined;
  const { operation } = rdd.plan;
  if (operation.kind === "source") return operation.splits.map(([range]) => range && asUri(range.path));
  return operation.kind === "store" ? operation.parts.map(({ file }) => file && asUri(file)) : undefined;
}

export function pipe(
  rdd: Lineage,
  command: string | string[],
  environment: Record<string, string> | Map<string, string>,
  options: PipeOptions<never>,
): Lineage {
  const words = typeof command === "string" ? command.split(/\s+/).filter(Boolean) : command;
  expect(Array.isArray(words) && words.length > 0, "a command", command);
  const { separateWorkingDir = false, bufferSize = 1, encoding = "" } = options;
  expect(typeof separateWorkingDir === "boolean", "true or false for separateWorkingDir", separateWorkingDir);
  expect(Number.isInteger(bufferSize) && bufferSize > 0, "a bufferSize of 1 or more", bufferSize);
  expect(typeof encoding === "string", "the name of an encoding", encoding);
  const variables = environment instanceof Map ? Object.fromEntries(environment) : { ...environment };
  const parts = (): { fn: Transform } => ({ fn: piping(words.map(String), variables, options, inputFiles(rdd)) });
  return derive(rdd, parts, { className: "PipedRDD" });
}
