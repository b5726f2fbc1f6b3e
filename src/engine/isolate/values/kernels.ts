// How the engine's own functions and classes travel: by name, since every isolate has the same code.

/** A kernel's name and its arguments. */
export type Recipe = [name: string, ...args: unknown[]];

/** An object with a method under this key travels as what the method returns: see `recipe`. */
export const RECIPE: unique symbol = Symbol("recipe");

const factories = new Map<string, (...args: never[]) => unknown>();
const kernels = new Set<string>();
const recipes = new WeakMap<object, Recipe>();

/** Engine classes and constants by name. */
export const portables: Record<string, unknown> = {};

/** Registers a factory. What it returns travels as the call that made it, so it may be an ordinary closure. */
export function kernel<Factory extends (...args: never[]) => object>(name: string, factory: Factory): Factory {
  reviver(name, factory);
  kernels.add(name);
  const recording = (...args: never[]): object => {
    const made = factory(...args);
    recipes.set(made, [name, ...args]);
    return made;
  };
  return recording as Factory;
}

/** Registers how an object is made again on arrival, and returns the way to write its recipe. */
export function reviver<Args extends unknown[]>(
  name: string,
  revive: (...args: Args) => unknown,
): (...args: Args) => Recipe {
  if (factories.has(name)) throw new Error(`two kernels are named ${name}`);
  factories.set(name, revive as (...args: unknown[]) => unknown);
  return (...args) => [name, ...args];
}

export function portable(values: Record<string, unknown>): void {
  Object.assign(portables, values);
}

export function recipeOf(value: object): Recipe | undefined {
  return recipes.get(value) ?? (value as { [RECIPE]?: () => Recipe | undefined })[RECIPE]?.();
}

export function followRecipe([name, ...args]: Recipe): unknown {
  const factory = factories.get(name);
  if (!factory) throw new Error(`this data needs a newer tshell, which knows "${name}"`);
  const made = factory(...(args as never[]));
  if (kernels.has(name)) recipes.set(made as object, [name, ...args]);
  return made;
}
