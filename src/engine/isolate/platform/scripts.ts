// Evaluating code inside the isolate, unaffected by what the user has since done to the globals.
import { bridge, outside } from "./bridge";

/** The globals as they were before any code of the user's ran. */
export const standardGlobals: Record<string, unknown> = Object.create(
  null,
  Object.getOwnPropertyDescriptors(globalThis),
);

const indirectEval = eval;

/** Evaluates an expression in the global scope. `script` is its name in stack traces. */
export function evaluate<T>(expression: string, script: string): T {
  return indirectEval(`${expression}\n//# sourceURL=${script}`) as T;
}

const libraries = new Map<string, unknown>();

/** One of the libraries that `bin/build.js` bundles, loaded on first use. */
export function library<Exports>(name: "inspect" | "url" | "encoding" | "parser"): Exports {
  if (!libraries.has(name)) {
    const code = outside(() => bridge.library(name));
    libraries.set(name, {}); // While it loads, a library that looks for the platform's own version must find none.
    libraries.set(name, evaluate<(globals: unknown) => unknown>(code, `tshell:${name}`)(standardGlobals));
  }
  return libraries.get(name) as Exports;
}
