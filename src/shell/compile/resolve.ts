// Finds the file that an import names. Isolates have no Node, so a package's build for browsers is preferred.
import * as fs from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname } from "node:path";
import type EnhancedResolve from "enhanced-resolve";
import { packageOf } from "../../engine/protocol/packages";

const INSTEAD: Record<string, string | undefined> = {
  fs: "Read files with sc.textFile, sc.wholeTextFiles or sc.addFile, and write them with saveAsTextFile",
  child_process: "Run a command with rdd.pipe",
  readline: "Read lines with sc.textFile",
  zlib: "The readers unpack files by themselves",
  url: "URL and URLSearchParams are globals",
  util: "TextDecoder, TextEncoder and structuredClone are globals",
  buffer: "Use Uint8Array, with TextDecoder and TextEncoder",
  perf_hooks: "performance.now() is a global",
};

const resolvers = new Map<string, EnhancedResolve.ResolveFunction>();

function resolverFor(condition: string): EnhancedResolve.ResolveFunction {
  if (!resolvers.has(condition)) {
    const { create } = createRequire(import.meta.url)("enhanced-resolve") as typeof EnhancedResolve;
    const resolver = create.sync({
      fileSystem: fs as never, // Not cached: a file may be written, or a package installed, while the shell runs.
      extensions: [".ts", ".js", ".mjs", ".cjs", ".json"],
      extensionAlias: { ".js": [".js", ".ts"], ".mjs": [".mjs", ".mts"], ".cjs": [".cjs", ".cts"] },
      conditionNames: ["browser", condition],
      mainFields: ["browser", "main", "module"],
      aliasFields: ["browser"],
    });
    resolvers.set(condition, resolver);
  }
  return resolvers.get(condition) as EnhancedResolve.ResolveFunction;
}

function tryToResolve(condition: string, specifier: string, from: string): string | undefined {
  try {
    return resolverFor(condition)(dirname(from), specifier) || "";
  } catch {
    return undefined;
  }
}

/** Returns a path, which is empty where a package says that browsers should do without the module. */
export function resolveModule(specifier: string, from: string): string {
  const path = tryToResolve("require", specifier, from) ?? tryToResolve("import", specifier, from);
  if (path !== undefined && !path.endsWith(".node")) return path;
  if (path === undefined && !isBuiltin(specifier)) {
    const remedy = /^[./]/.test(specifier)
      ? ""
      : `; install it there with npm install ${/^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0]}`;
    throw new Error(`Cannot find module '${specifier}' from ${dirname(from)}${remedy}`);
  }
  const owner = packageOf(from);
  const what = `'${specifier}'${owner ? `, which the package ${owner} imports,` : ""}`;
  const instead =
    (!owner && INSTEAD[specifier.replace(/^node:|\/.*/g, "")]) || "Use a package in pure JavaScript, or rdd.pipe";
  throw new Error(`${what} needs Node, and code in tshell runs without it. ${instead}`);
}
