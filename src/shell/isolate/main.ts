// The entry point of the driver's isolate, where the user's code runs.
import * as api from "../../engine/isolate/api";
import { contextOf } from "../../engine/isolate/driver/handles";
import { Context } from "../../engine/isolate/driver/context";
import { check } from "../../engine/isolate/explore/check";
import { sourceToRead } from "../../engine/isolate/operators/reading";
import { toJson } from "../../engine/isolate/operators/record-text";
import { connect, pendingRequests, print } from "../../engine/isolate/platform/bridge";
import { describeFailure } from "../../engine/isolate/platform/failures";
import { installGlobals } from "../../engine/isolate/globals";
import { inspect } from "../../engine/isolate/platform/inspect";
import { forgetModules, forgetUnfinishedModules, requireFrom } from "../../engine/isolate/values/modules";
import { evaluate } from "../../engine/isolate/platform/scripts";
import type { Bridge } from "../../engine/protocol/services";
import type { Attempt, Completion, DriverExports, DriverSettings, Input } from "../protocol";
import { echoOf } from "./echo";
import { INSPECTORS } from "./inspectors";
import { shell } from "./shell-services";
import { clearAllTimers, timers } from "./timers";
import { declareGlobal, TopLevel } from "./top-level";

type Body = (require: unknown, top: TopLevel) => Promise<[unknown] | undefined>;

let top: TopLevel | undefined;
let result: unknown;
/** The globals before any input. */
let pristine: PropertyDescriptorMap;

function attempt<T>(work: () => T): Attempt<T> {
  try {
    return { value: work() };
  } catch (thrown) {
    return { failure: describeFailure(thrown) };
  }
}

const isMethod = (value: unknown): boolean =>
  typeof value === "function" &&
  [api.RDD, api.SparkContext].some(
    ({ prototype }) => Reflect.getOwnPropertyDescriptor(prototype, value.name)?.value === value,
  );

async function run(input: Input): Promise<Completion> {
  const own = (top = new TopLevel(input));
  result = undefined;
  try {
    const last = await evaluate<Body>(input.code, input.script)(requireFrom(input.from), own);
    if (!last || own !== top) return {};
    [result] = last;
    return { result: result === undefined ? "undefined" : isMethod(result) ? "method" : "value" };
  } catch (thrown) {
    return { failure: describeFailure(thrown) };
  }
}

const exported: DriverExports = {
  run: (input) => void run(input).then((completion) => shell.completed(input.id, completion)),

  settle(wasInterrupted) {
    if (wasInterrupted) {
      clearAllTimers();
      forgetUnfinishedModules();
    }
    const declared = top?.settle() ?? [];
    top = undefined;
    return declared;
  },

  keepResult(name) {
    declareGlobal(name, result);
    result = undefined;
  },

  echo: (names) => names.map((name) => echoOf(Reflect.get(globalThis, name))),

  printResult(format) {
    try {
      const whole = { depth: null, maxArrayLength: null, maxStringLength: null };
      if (format === "json") print("out", `${toJson(result)}\n`);
      else if (result !== undefined) print("out", `${typeof result === "string" ? result : inspect(result, whole)}\n`);
      return undefined;
    } catch (thrown) {
      return describeFailure(thrown);
    }
  },

  examine: (kind, argument) => attempt(() => INSPECTORS[kind](result, argument)),

  check: (source) => attempt(() => check(contextOf(api.SparkContext.getOrCreate()), source)),

  sourceToRead(format, args) {
    const attempted = attempt(() => sourceToRead(Context.active as Context, format, ...(args as [string])));
    return "value" in attempted ? attempted.value : undefined;
  },

  plainValue(name) {
    const { value } = Reflect.getOwnPropertyDescriptor(globalThis, name) ?? {};
    const isPlain =
      typeof value === "string" || typeof value === "number" || value?.constructor === Object || Array.isArray(value);
    const attempted = attempt(() => (isPlain ? JSON.parse(JSON.stringify(value)) : undefined));
    return "value" in attempted ? attempted.value : undefined;
  },

  reset() {
    clearAllTimers();
    forgetModules();
    Context.active?.stop();
    for (const name of Reflect.ownKeys(globalThis)) {
      if (!Object.hasOwn(pristine, name)) Reflect.deleteProperty(globalThis, name);
    }
    for (const name of Object.keys(pristine)) Reflect.defineProperty(globalThis, name, pristine[name]);
    declareGlobal("sc", new api.SparkContext());
  },

  isIdle: () => pendingRequests === 0,
};

export function start(bridge: Bridge, { args }: DriverSettings): DriverExports {
  connect(bridge, "driver");
  installGlobals(api);
  for (const [name, value] of Object.entries({ ...timers, args, sc: new api.SparkContext() })) {
    declareGlobal(name, value);
  }
  pristine = Object.getOwnPropertyDescriptors(globalThis);
  return exported;
}
