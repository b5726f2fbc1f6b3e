// Packs a stage's functions with the present values of the variables that they name.
import type { Batch } from "../../../storage/portable/chunks";
import { AccumulatorV2 } from "../core/accumulators";
import { Broadcast } from "../core/broadcast";
import { services } from "../platform/bridge";
import { SparkException } from "../platform/errors";
import { CannotTravel, writtenName } from "../values/cannot-travel";
import { encodeValue, sizeOf } from "../values/codec";
import type { CaptureObserver } from "../values/encoder";
import type { Variable } from "../values/functions";
import { hintAtBroadcast } from "./performance-hints";

export interface Packed {
  functions: Batch;
  reusable: boolean;
  steady: string[];
  broadcasts: object[];
}

const isChanged = ({ name, value, scope, assigned }: Variable): boolean =>
  assigned || (!!scope["#changes"]?.includes(name) && !(value instanceof AccumulatorV2));

class Survey implements CaptureObserver {
  readonly variables = new Map<string, Variable[]>();
  readonly broadcasts: object[] = [];
  reusable = true;
  readonly #repeats = new Map<unknown, number>();

  onRepeat(value: object): void {
    this.#repeats.set(value, (this.#repeats.get(value) ?? 0) + 1);
  }

  /** The variables whose objects no task can change: each is reached only by variables that are only read. */
  get steady(): string[] {
    const isOnlyRead = ({ name, scope }: Variable): boolean => !!scope["#onlyRead"]?.includes(name);
    const readers = Map.groupBy([...this.variables.values()].flat().filter(isOnlyRead), ({ value }) => value);
    const isSteady = ({ value }: Variable): boolean =>
      readers.get(value)?.length === (this.#repeats.get(value) ?? 0) + 1;
    return [...this.variables].flatMap(([name, namesakes]) => (namesakes.every(isSteady) ? name : []));
  }

  onVariable(variable: Variable): void {
    const { name, value } = variable;
    if (!this.variables.get(name)?.push(variable)) this.variables.set(name, [variable]);
    if (isChanged(variable) || (typeof value === "object" && !(value instanceof Broadcast))) this.reusable = false;
  }

  onCode(value: object): void {
    if (value instanceof Broadcast) this.broadcasts.push(value);
    // A class or a named function can reach itself, and so change itself, with no variable to show that.
    if (value instanceof AccumulatorV2 || Object.hasOwn(value, "prototype")) this.reusable = false;
    if (typeof value === "function" && Object.keys(value).length > 0) this.reusable = false;
  }
}

function warnOfChanges(survey: Survey, action: string): void {
  for (const [name, namesakes] of survey.variables) {
    // A module that is named as a whole brings along functions that no task may ever call.
    if (name === "exports" || !namesakes.some(isChanged)) continue;
    const message =
      `each task changes its own copy of ${writtenName(name)}, and the driver's stays as it is. ` +
      "To gather from tasks, use an accumulator such as sc.longAccumulator(), or reduce";
    services.warn(message, `${action} ${name}`);
  }
}

/** Packs each function by itself, to find the operator that is at fault. */
function notSerializable(functions: unknown[], sites: string[], error: CannotTravel): SparkException {
  for (const [index, fn] of functions.entries()) {
    try {
      encodeValue(fn, new Survey());
    } catch (cause) {
      return new SparkException(`Task not serializable: ${(cause as Error).message}\n  in ${sites[index]}`);
    }
  }
  return error;
}

/** Where Spark, too, warns of a large task. */
const LARGE_CAPTURE = 1000 * 1024;

export interface Capture {
  name: string;
  value: unknown;
  /** Its bytes, with those of all that it names in turn. Absent if it cannot travel. */
  size?: number;
  fault?: string;
  isChanged: boolean;
}

/** The bytes that a value takes on its way to a task. */
export function measure(value: unknown): Pick<Capture, "size" | "fault"> {
  try {
    return { size: sizeOf(encodeValue(value, new Survey())) };
  } catch (error) {
    if (error instanceof CannotTravel) return { fault: error.message };
    throw error;
  }
}

/** Surveys the functions as far as the first value that cannot travel. */
function surveyOf(functions: unknown[]): Survey {
  const survey = new Survey();
  try {
    encodeValue(functions, survey);
  } catch (error) {
    if (!(error instanceof CannotTravel)) throw error;
  }
  return survey;
}

export const steadyVariablesOf = (functions: unknown[]): string[] => surveyOf(functions).steady;

/** The variables that functions name, and those that these name in turn. */
export function capturesOf(functions: unknown[]): Capture[] {
  const survey = surveyOf(functions);
  const named = [...survey.variables].filter(([name]) => !name.startsWith("__keys")); // The compiler's own.
  return named.flatMap(([name, namesakes]) =>
    [...new Set(namesakes.map(({ value }) => value))].map((value) => ({
      name: writtenName(name),
      value,
      ...measure(value),
      isChanged: namesakes.some(isChanged),
    })),
  );
}

/** Without an `action` they are set-up functions, whose changes are meant for each executor's own copies. */
export function packFunctions(functions: unknown[], sites: string[], action?: string): Packed {
  const survey = new Survey();
  try {
    const batch = encodeValue(functions, survey);
    if (action) warnOfChanges(survey, action);
    if (sizeOf(batch) > LARGE_CAPTURE) hintAtBroadcast(capturesOf(functions));
    const { reusable, steady, broadcasts } = survey;
    return { functions: batch, reusable, steady, broadcasts };
  } catch (error) {
    throw error instanceof CannotTravel ? notSerializable(functions, sites, error) : error;
  }
}
