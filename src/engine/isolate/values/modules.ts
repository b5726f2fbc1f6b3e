// `require`, for the prompt and for tasks. The host finds and compiles a module; each isolate runs its own copy.
import { packageOf } from "../../protocol/packages";
import { kernel } from "./kernels";
import { services } from "../platform/bridge";
import { evaluate } from "../platform/scripts";

type Require = (specifier: string) => unknown;
type ModuleBody = (this: unknown, exports: unknown, require: Require, module: Module) => void;

interface Module {
  exports: unknown;
  loaded?: boolean;
}

const modules = new Map<string, Module>();
const resolved = new Map<string, string>();

/** Loaded packages' files. What they export travels by name, where the user's own code travels by value. */
export const packageFiles: [path: string, module: Module][] = [];

/** For each package, those that import it. */
const importers = new Map<string, Set<string>>();

/** The package, and those that import it, directly or through others. */
export function packagesThatImport(name: string): Set<string> {
  const found = new Set([name]);
  for (const each of found) for (const importer of importers.get(each) ?? []) found.add(importer);
  return found;
}

export function loadModule(path: string): unknown {
  let module = modules.get(path);
  if (!module) {
    const { code, script, isPackage } = services.compileModule(path);
    module = { exports: {} };
    modules.set(path, module);
    try {
      evaluate<ModuleBody>(code, script).call(module.exports, module.exports, requireFrom(path), module);
    } catch (error) {
      modules.delete(path);
      throw error;
    }
    module.loaded = true;
    if (isPackage) packageFiles.push([path, module]);
  }
  return module.exports;
}

export const requireFrom = kernel("require", (from: string): Require => (specifier) => {
  const key = `${from}\0${specifier}`;
  return loadModule(resolved.get(key) ?? remember(key, from, services.resolveModule(specifier, from)));
});

function remember(key: string, from: string, path: string): string {
  const [importer, name] = [from, path].map(packageOf);
  if (importer && name) importers.set(name, (importers.get(name) ?? new Set<string>()).add(importer));
  resolved.set(key, path);
  return path;
}

export function forgetModules(): void {
  modules.clear();
  resolved.clear();
  packageFiles.length = 0;
}

/** An interrupt passes every `catch`, and so may leave a module half loaded. */
export function forgetUnfinishedModules(): void {
  for (const [path, { loaded }] of modules) if (!loaded) modules.delete(path);
}
