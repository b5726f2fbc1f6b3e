// JavaScript drops the arguments that a method has no parameter for. In the API, that would hide a wrong answer.
import { refuse } from "../platform/arguments";
import { services } from "../platform/bridge";
import { preview } from "../platform/inspect";
import { isCalledByBuiltIn } from "../platform/stack";
import { isLinked } from "../driver/handles";

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Where Scala takes an implicit `Ordering` that changes no result, by the argument's index. */
const IDLE_ORDERINGS: Record<string, number | undefined> = {
  coalesce: 3,
  countByValueApprox: 2,
  distinct: 1,
  intersection: 2,
  repartition: 1,
  subtract: 2,
};

/** `length` stops at the first default, so the parameters are counted in the method's text. */
function parameterCount(method: Method): number {
  let depth = 0;
  let count = 0;
  for (const [token] of String(method).matchAll(/"[^"]*"|`[^`]*`|\.\.\.|\(\)|[()[\]{},]/g)) {
    if (depth === 0 && token === "()") break;
    if (depth === 1 && token === "...") return Infinity;
    if (depth === 1 && (token === "," || token === ")")) count++;
    if (/^[([{]$/.test(token)) depth++;
    else if (/^[)\]}]$/.test(token) && --depth === 0) break;
  }
  return count;
}

/** A function or an RDD was meant to change the result, and so is refused. Anything else is only warned of. */
function objectTo(name: string, args: unknown[], count: number): void {
  const surplus = [...args.entries()].slice(count).filter(([, value]) => value !== undefined && value !== null);
  // `paths.map(read)` passes an index and the array too.
  if (surplus.length === 0 || isCalledByBuiltIn()) return;
  const takes = count === 0 ? "takes no arguments" : `takes at most ${count} argument${count === 1 ? "" : "s"}`;
  for (const [index, value] of surplus) {
    const matters = typeof value === "function" ? IDLE_ORDERINGS[name] !== index : isLinked(value as object);
    if (matters) throw refuse(`it ${takes}, and has no use for ${preview(value)}`);
  }
  services.warn(`${name} ${takes}, so ${preview(surplus[0][1])} is ignored`, `surplus arguments of ${name}`);
}

function guarded(name: string, method: Method): Method {
  let count: number | undefined;
  // A call site is named for the method that the user called, so the wrapper has the same name.
  const { [name]: wrapper } = {
    [name](this: unknown, ...args: unknown[]): unknown {
      if (args.length > method.length && args.length > (count ??= parameterCount(method))) objectTo(name, args, count);
      return method.apply(this, args);
    },
  };
  return Object.defineProperty(wrapper, "length", { value: method.length });
}

/** @internal Makes each method of a class object to arguments beyond its last parameter. */
export function guardMethods({ prototype }: { prototype: object }): void {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (name === "constructor" || typeof value !== "function") continue;
    Object.defineProperty(prototype, name, { value: guarded(name, value as Method) });
  }
}
