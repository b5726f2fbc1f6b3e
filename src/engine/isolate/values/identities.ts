// A class is one class wherever its instances go: it gets an id when it first travels, and each isolate keeps one
// copy for that id. So `instanceof` holds after a shuffle and back in the driver.
import { side } from "../platform/bridge";
import { WeakValues } from "../platform/weak-values";
import type { Rebuilt } from "./functions";
import { type AnyFunction, functionText } from "./marks";

export interface Identity {
  id: string;
  target: AnyFunction;
  /** Absent where the class was defined, since what arrives must never change the original. */
  copy?: { blueprint: string; parent: unknown; assign: Rebuilt["assign"]; generation: number };
}

const isolateId = Math.random().toString(36).slice(2);
const byTarget = new WeakMap<object, Identity>();
const byId = new WeakValues<string, Identity>();
let count = 0;

/** A copy takes new values for its variables once in each generation. */
export let generation = 0;

export function nextGeneration(): void {
  generation++;
}

export function register(identity: Identity): Identity {
  byTarget.set(identity.target, identity);
  byId.set(identity.id, identity);
  return identity;
}

/** A plain function that a task makes would otherwise meet itself again, with whatever has happened to its variables since. */
const isOnlyAClosure = (target: AnyFunction): boolean =>
  side === "executor" &&
  !/^class\b|\bthis\b|\{\s*\}$/.test(functionText(target)) &&
  Reflect.ownKeys(Object(target.prototype)).length <= 1;

/** Empty for functions that have no instances. */
export function idOf(target: AnyFunction): string {
  if (!byTarget.has(target) && (!Object.hasOwn(target, "prototype") || isOnlyAClosure(target))) return "";
  return (byTarget.get(target) ?? register({ id: `${isolateId}.${count++}`, target })).id;
}

export function identityOf(id: string): Identity | undefined {
  return byId.get(id);
}
