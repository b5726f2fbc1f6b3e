// The globals that the driver and every executor have, beyond the language's own.
import { hooks, recordBindings, RecordingProxy } from "./values/marks";
import { PACKAGE_SETTINGS_HOOKS } from "./values/package-settings";
import { PRIVATE_MEMBER_HOOKS } from "./values/private-members";
import { bridge, outside } from "./platform/bridge";
import { console, now, println, timeOrigin } from "./platform/console";
import { INSPECT } from "./platform/inspect";
import { PROMISE_HOOKS } from "./platform/promises";
import { library, standardGlobals } from "./platform/scripts";
import { installStackTraces } from "./platform/stack";

const LIBRARY_OF = { TextDecoder: "encoding", TextEncoder: "encoding", URL: "url", URLSearchParams: "url" } as const;

/** Defines a global that is the same everywhere, and so never has to travel. */
function defineGlobal(name: string, value: unknown): void {
  for (const holder of [globalThis, standardGlobals]) {
    Object.defineProperty(holder, name, { value, writable: true, configurable: true });
  }
}

function showAsText(this: { [Symbol.toStringTag]: string }): string {
  return `${this[Symbol.toStringTag]} { ${String(this)} }`;
}

function defineLazyGlobal(name: keyof typeof LIBRARY_OF): void {
  const get = (): unknown => {
    const type = library<Record<string, { prototype: Record<symbol, unknown> } | undefined>>(LIBRARY_OF[name])[name];
    if (type && LIBRARY_OF[name] === "url") type.prototype[INSPECT] ??= showAsText;
    return type;
  };
  const set = (value: unknown): void => {
    Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
  };
  for (const holder of [globalThis, standardGlobals]) {
    Object.defineProperty(holder, name, { get, set, configurable: true });
  }
}

export function installGlobals(api: Record<string, unknown>): void {
  for (const holder of [globalThis, standardGlobals]) Reflect.set(holder, "gc", undefined);
  Object.defineProperty(globalThis, "__tshell", {
    value: Object.assign(hooks, PRIVATE_MEMBER_HOOKS, PROMISE_HOOKS, PACKAGE_SETTINGS_HOOKS),
  });
  installStackTraces();
  recordBindings();

  const pure = {
    Proxy: RecordingProxy,
    console,
    println,
    performance: { now, timeOrigin },
    structuredClone: <T>(value: T): T => outside(() => bridge.clone(value)),
    queueMicrotask: (callback: () => void): void => void Promise.resolve().then(() => callback()),
  };
  for (const [name, value] of Object.entries({ ...pure, ...api })) defineGlobal(name, value);
  for (const name of Object.keys(LIBRARY_OF)) defineLazyGlobal(name as keyof typeof LIBRARY_OF);
}
