// Taking a function apart into text and variables, and putting it together again in another isolate.
import type * as Acorn from "acorn";
import { BoundedMap } from "../../../storage/portable/bounded-map";
import { evaluate, library, standardGlobals } from "../platform/scripts";
import {
  type AnyFunction,
  hooks,
  literalMethods,
  type Mark,
  markOf,
  membersOfClass,
  noteMethodName,
  type Scope,
  functionText,
} from "./marks";

/** All of a function but its variables' values. It travels as JSON. */
export interface Blueprint {
  site: string;
  form: "expression" | "method" | "class";
  name: string;
  source: string;
  /** Names of the free variables: `eager` ones arrive before the function is made, `shared` ones live in cells. */
  eager: string[];
  plain: string[];
  shared: string[];
  assigned: string[];
}

export interface Variable {
  name: string;
  value: unknown;
  scope: Scope;
  /** Whether the function assigns to it. */
  assigned: boolean;
}

/** Holds a variable that one function assigns and another reads. */
export interface Cell {
  value: unknown;
}

/** Free variables with their present values, less those that are undeclared or that every isolate has. */
export function variablesOf(scope: Scope): Variable[] {
  const variables: Variable[] = [];
  for (const name of Object.keys(scope)) {
    if (name.startsWith("#")) continue;
    try {
      const value = scope[name];
      if (name in standardGlobals && Object.is(value, standardGlobals[name])) continue;
      variables.push({ name, value, scope, assigned: !!Reflect.getOwnPropertyDescriptor(scope, name)?.set });
    } catch (error) {
      if (!(error instanceof ReferenceError)) throw error;
    }
  }
  return variables;
}

export function formOf(target: AnyFunction): Blueprint["form"] {
  return membersOfClass.has(target) ? "class" : literalMethods.has(target) ? "method" : "expression";
}

export function blueprintOf(
  target: AnyFunction,
  site: string,
  { eager, plain, shared }: Record<"eager" | "plain" | "shared", Variable[]>,
): Blueprint {
  const names = (list: Variable[]): string[] => list.map(({ name }) => name);
  return {
    site,
    form: formOf(target),
    name: String(target.name),
    source: functionText(target),
    eager: names(eager),
    plain: names(plain),
    shared: names(shared),
    assigned: names([...eager, ...plain, ...shared].filter(({ assigned }) => assigned)),
  };
}

/** What `new Function` makes has no mark, but it has no variables either. Its site is in no unit, and only names it. */
export function markOfConstructed(target: AnyFunction): Mark | undefined {
  if (!functionText(target).startsWith("function anonymous(")) return undefined;
  return markOf(hooks.closure(target, `made${Math.random().toString(36).slice(2)}`, () => ({})));
}

export interface Rebuilt {
  target: AnyFunction;
  /** Gives the plain variables their values. This comes second, so that functions may refer to each other. */
  assign(values: unknown[]): void;
}

type Factory = (cells: object, ...eager: unknown[]) => [made: object, assign: Rebuilt["assign"], scope: () => Scope];

const factories = new BoundedMap<string, [Blueprint, Factory]>(1024);

const blank = (text: string): string => text.replace(/[^\n]/g, " ");

const OWN_NAME = /^((?:async\s+)?function\b\s*\*?\s*)([^\s(*]+)/;

/**
 * Blanks what would mean something else where the function arrives. A declared function's name is a variable from
 * outside, which may hold something else by now. A method's computed key has been computed already.
 */
function detached({ form, source }: Blueprint, variables: string[]): string {
  if (form !== "method") {
    return source.replace(OWN_NAME, (whole, head: string, name: string) =>
      variables.includes(name) ? head + blank(name) : whole,
    );
  }
  const start = /^(?:get|set|async)?\s*\*?\s*\[(?!Symbol\.\w+\])/.exec(source)?.[0].length;
  if (start === undefined) return source;
  const options = { ecmaVersion: "latest", preserveParens: true, allowAwaitOutsideFunction: true } as const;
  const { end } = library<typeof Acorn>("parser").parseExpressionAt(source, start, options);
  return `${source.slice(0, start)}0${blank(source.slice(start + 1, end))}${source.slice(end)}`;
}

function compile(blueprint: Blueprint): Factory {
  const { site, form, eager, plain, shared, assigned } = blueprint;
  const names = [...eager, ...plain, ...shared];
  // An arrow's `this` is written `this/*12*/`, and becomes a variable whose name is just as long. So does its `super`.
  const text = detached(blueprint, names).replace(/(this|super)\/\*(\d+)\*\//g, (whole, word: string, id: string) => {
    const name = `${word}$$${id}$$`;
    return names.includes(name) ? name : whole;
  });
  const accessors = [
    ...names.map((name) => `get ${name}() { return ${name} }`),
    ...assigned.map((name) => `set ${name}(__value) { ${name} = __value }`),
    `"#eager": ${JSON.stringify(eager)}`,
    `"#varies": ${assigned.length + shared.length > 0}`,
  ];
  // The function's text starts the second line: `shell/compile/sources.ts` counts on that.
  const code =
    `(function (__cells, ${eager.join(", ")}) { ${plain.map((name) => `var ${name};`).join(" ")}` +
    `${shared.length > 0 ? "with (__cells) " : ""}return [(() => { "use strict"; return (${form === "method" ? "{" : ""}\n` +
    `${text}\n${form === "method" ? "}" : ""}) })(),` +
    `(__values) => { [${plain.join(", ")}] = __values }, () => ({ ${accessors.join(", ")} })] })`;
  return evaluate<Factory>(code, `user:${site}`);
}

/** Compiled once for each text, so that V8's optimised code outlives the task. */
export function readBlueprint(json: string): [Blueprint, Factory] {
  return factories.obtain(json, () => {
    const blueprint = JSON.parse(json) as Blueprint;
    return [blueprint, compile(blueprint)];
  });
}

/** `given` holds a class's parent and then its eager variables, or what `super` is in a method. */
export function rebuild(json: string, given: unknown[], cells: Cell[]): Rebuilt {
  const [{ site, form, name, shared }, factory] = readBlueprint(json);
  const holder = Object.create(null) as object;
  for (const [index, cell] of cells.entries()) {
    Object.defineProperty(holder, shared[index], { get: () => cell.value, set: (value) => (cell.value = value) });
  }

  hooks.rebuilding = { parent: given[0] };
  try {
    const [made, assign, scope] = factory(holder, ...given.slice(1));
    const property = form === "method" ? Reflect.getOwnPropertyDescriptor(made, Reflect.ownKeys(made)[0]) : undefined;
    const target = (property ? (property.value ?? property.get ?? property.set) : made) as AnyFunction;
    if (form === "method") {
      literalMethods.set(target, given.length > 0 ? Object.setPrototypeOf(made, given[0] as object) : made);
    }
    noteMethodName(name);
    if (target.name !== name) Object.defineProperty(target, "name", { value: name });
    hooks.closure(target, site, scope);
    return { target, assign };
  } finally {
    hooks.rebuilding = undefined;
  }
}

/** Whether a variable of the function may change while a task runs. The driver knows only of the function's own writes. */
export function variablesVary(target: object): boolean {
  const scope = (markOf(target) as Mark).scope();
  return scope["#varies"] ?? variablesOf(scope).some(({ assigned }) => assigned);
}

/** A twin of a function, with other text and more variables. Nothing if its variables may change. */
export function withSource(
  target: AnyFunction,
  source: string,
  more: Record<string, unknown>,
): AnyFunction | undefined {
  const { site, scope } = markOf(target) as Mark;
  if (variablesVary(target)) return undefined;
  // In the twin, the function's own name still means the function, with whatever properties it has.
  const ownName = OWN_NAME.exec(source)?.[2];
  const variables = [
    ...new Map<string, unknown>([
      ...(ownName ? [[ownName, target] as const] : []),
      ...variablesOf(scope()).map(({ name, value }) => [name, value] as const),
      ...Object.entries(more),
    ]),
  ];
  const plain = variables.map(([name]) => name);
  const blueprint: Blueprint = {
    site,
    form: "expression",
    name: target.name,
    source,
    eager: [],
    plain,
    shared: [],
    assigned: [],
  };
  const twin = rebuild(JSON.stringify(blueprint), [], []);
  twin.assign(variables.map(([, value]) => value));
  return twin.target;
}
