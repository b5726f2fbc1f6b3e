// What has been done to a function or a class since it was made, and so is not in its text: static values, and
// whatever was put on its prototype or taken off it.
import { type AnyFunction, definedProperties } from "./marks";

const STANDARD: PropertyKey[] = ["length", "name", "prototype", "constructor"];

/** The keys whose properties were added, replaced or deleted. `holder` is the function or its prototype. */
export function changedKeysOf(holder: object): PropertyKey[] {
  const defined = definedProperties.get(holder) ?? {};
  return [...new Set([...Reflect.ownKeys(holder), ...Reflect.ownKeys(defined)])].filter((key) => {
    const now = Reflect.getOwnPropertyDescriptor(holder, key);
    if (STANDARD.includes(key) && !now?.enumerable) return false;
    const before = Object.hasOwn(defined, key) ? defined[key] : undefined;
    return !now || !before || now.value !== before.value || now.get !== before.get || now.set !== before.set;
  });
}

/** Undoes all of that in an executor's copy, so that a task does not see what an earlier one did to it. */
export function undoChanges(target: AnyFunction, members: AnyFunction[] = []): void {
  for (const holder of [target, (target.prototype ?? {}) as object, ...members]) {
    const defined = definedProperties.get(holder) ?? {};
    for (const key of changedKeysOf(holder)) {
      if (Object.hasOwn(defined, key)) Reflect.defineProperty(holder, key, defined[key]);
      else Reflect.deleteProperty(holder, key);
    }
  }
}
