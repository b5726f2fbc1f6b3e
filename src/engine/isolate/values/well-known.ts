// Values that every isolate has or can load, and which therefore travel as a path: `Math.abs`, `lodash.sum`.
import { packageOf } from "../../protocol/packages";
import { loadModule, packageFiles } from "./modules";
import { standardGlobals } from "../platform/scripts";
import { portables, type Recipe, reviver } from "./kernels";

/** The root is `global`, `engine`, or the file of a package. */
export type KnownPath = [root: string, ...keys: string[]];

const paths = new Map<unknown, KnownPath>();
let indexedPackageFiles = 0;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "function" || (typeof value === "object" && value !== null);

/** Breadth first, so that each value gets its shortest path. Only a package's getters are safe to call. */
function index(root: string, start: unknown, depth: number, callGetters: boolean): void {
  let level: [unknown, KnownPath][] = [[start, [root]]];
  for (; depth >= 0; depth--) {
    const next: typeof level = [];
    for (const [value, path] of level) {
      if (!isObject(value) || paths.has(value)) continue;
      paths.set(value, path);
      if (depth === 0 || value === globalThis || ArrayBuffer.isView(value)) continue;
      if (Array.isArray(value) && value !== Array.prototype) continue;
      for (const key of Object.getOwnPropertyNames(value)) {
        const property = Reflect.getOwnPropertyDescriptor(value, key);
        const exported = callGetters && path.length === 1 && property?.enumerable;
        next.push([exported ? value[key] : property?.value, [...path, key]]);
      }
    }
    level = next;
  }
}

export function knownPathOf(value: object): KnownPath | undefined {
  if (paths.size === 0) {
    index("global", standardGlobals, 3, false);
    index("engine", portables, 2, false);
  }
  for (; indexedPackageFiles < packageFiles.length; indexedPackageFiles++) {
    const [path, module] = packageFiles[indexedPackageFiles];
    index(path, module.exports, 3, true);
  }
  return paths.get(value);
}

/** The packages of which something has travelled, and `*` once `require` itself has. */
export const packagesInTasks = new Set<string | undefined>();

/** The path by which a value is about to travel, if it has one. */
export function pathForTravel(value: object): KnownPath | undefined {
  const path = knownPathOf(value);
  if (path && path[0] !== "global") packagesInTasks.add(packageOf(path[0]));
  return path;
}

export function followKnownPath([root, ...keys]: KnownPath): unknown {
  const start = root === "global" ? standardGlobals : root === "engine" ? portables : loadModule(root);
  return keys.reduce((value, key) => (value as Record<string, unknown>)[key], start);
}

const construct = reviver("construct", (name: string, ...args: unknown[]) => {
  const type = followKnownPath(["global", ...name.split(".")]) as new (...args: unknown[]) => unknown;
  return new type(...args);
});

/** Standard objects with hidden state, which can still be made again from what they show. */
export function standardRecipeOf(value: object, tag: string): Recipe | undefined {
  if (tag === "URL" || tag === "URLSearchParams") return construct(tag, String(value));
  if (tag === "TextEncoder") return construct(tag);
  if (tag === "TextDecoder") {
    const { encoding, fatal, ignoreBOM } = value as Record<string, unknown>;
    return construct(tag, encoding, { fatal, ignoreBOM });
  }
  if (!tag.startsWith("Intl.") || !("resolvedOptions" in value)) return undefined;
  const options = (value as Intl.Collator).resolvedOptions();
  return construct(tag, options.locale, options);
}
