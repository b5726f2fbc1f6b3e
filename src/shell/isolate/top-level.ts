// The prompt's variables. They are properties of the global object, so the latest declaration of a name stands.
import type { Input } from "../protocol";

export function declareGlobal(name: string, value: unknown): void {
  Object.defineProperty(globalThis, name, { value, writable: true, enumerable: true, configurable: true });
}

/** One input's declarations. `compile/top-level.ts` writes the calls. */
export class TopLevel {
  readonly #checksImports: boolean;
  /** What each name was before, until its declaration has run. */
  readonly #pending = new Map<string, PropertyDescriptor | undefined>();
  readonly #done: string[] = [];

  constructor({ names, checksImports }: Input) {
    this.#checksImports = checksImports;
    for (const name of names) {
      const before = Reflect.getOwnPropertyDescriptor(globalThis, name);
      if (before?.configurable === false) continue; // `undefined` and the like: the assignment will say so.
      this.#pending.set(name, before);
      declareGlobal(name, before?.value);
    }
  }

  declared(names: string[], constant: boolean): void {
    for (const name of names) {
      if (this.#pending.delete(name)) this.#done.push(name);
      if (constant) Object.defineProperty(globalThis, name, { writable: false });
    }
  }

  publish(name: string, value: unknown): void {
    declareGlobal(name, value);
    this.declared([name], false);
  }

  /** Binds each name to an export, live, or with no key to the whole module. A CommonJS module is its own default. */
  imported(module: Record<string, unknown>, specifier: string, bindings: [name: string, key: string | null][]): void {
    for (const [name, key] of bindings) {
      const isWhole = key === null || (key === "default" && !module?.__esModule);
      if (!isWhole && this.#checksImports && !(key in Object(module))) {
        throw new SyntaxError(`'${specifier}' has no export named '${key}'`);
      }
      Object.defineProperty(globalThis, name, { get: () => (isWhole ? module : module[key]), configurable: true });
      this.declared([name], false);
    }
  }

  /** Restores the names whose declarations did not run, and returns the names whose declarations did. */
  settle(): string[] {
    for (const [name, before] of this.#pending) {
      if (before) Object.defineProperty(globalThis, name, before);
      else Reflect.deleteProperty(globalThis, name);
    }
    this.#pending.clear();
    return this.#done;
  }
}
