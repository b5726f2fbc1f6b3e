// What an expression in a user's function will be for the whole of a task: literals, captured values, and their fields.
import type { AnyNode } from "acorn";
import { steadyVariables } from "../task/current";
import { variablesOf, variablesVary } from "../values/functions";
import { hasMethods, type Mark, markOf } from "../values/marks";
import { type Syntax, syntaxOf } from "./syntax";

/** Counts the answers that rested on a captured value. What was written from one does not hold for the next job. */
export let capturedValuesUsed = 0;

function captured({ fn, locals }: Syntax, name: string): unknown {
  if (locals.has(name) || variablesVary(fn)) return undefined;
  return variablesOf((markOf(fn) as Mark).scope()).find((variable) => variable.name === name)?.value;
}

/** `config.separator` or `args[0]`, of an object that nothing in the stage can change. */
function fieldOf(syntax: Syntax, member: AnyNode & { type: "MemberExpression" }): unknown {
  if (member.object.type !== "Identifier" || !steadyVariables.has(member.object.name)) return undefined;
  const holder = captured(syntax, member.object.name);
  const key = keyOf(syntax, member);
  if (typeof holder !== "object" || holder === null || hasMethods(holder) || key === undefined) return undefined;
  return Reflect.getOwnPropertyDescriptor(holder, key)?.value;
}

/** The value, or `undefined` if it is not known. */
export function constantOf(syntax: Syntax, node: AnyNode | undefined): unknown {
  switch (node?.type) {
    case "Literal":
      return node.value;
    case "TemplateLiteral": {
      const values = node.expressions.map((part) => constantOf(syntax, part));
      if (!values.every((value) => typeof value === "string" || typeof value === "number")) return undefined;
      return node.quasis.map((part, at) => `${part.value.cooked}${values[at] ?? ""}`).join("");
    }
    case "SequenceExpression": // TypeScript calls an import as `(0, module.name)(…)`.
      return node.expressions.length === 2 && node.expressions[0].type === "Literal"
        ? constantOf(syntax, node.expressions[1])
        : undefined;
    case "Identifier":
    case "MemberExpression": {
      const value = node.type === "Identifier" ? captured(syntax, node.name) : fieldOf(syntax, node);
      if (value !== undefined) capturedValuesUsed++;
      return value;
    }
    default:
      return undefined;
  }
}

export function stringOf(syntax: Syntax, node: AnyNode | undefined): string | undefined {
  const value = constantOf(syntax, node);
  return typeof value === "string" ? value : undefined;
}

export function regexOf(syntax: Syntax, node: AnyNode | undefined): RegExp | undefined {
  const value = constantOf(syntax, node);
  const isPlain = value instanceof RegExp && value.constructor === RegExp && Reflect.ownKeys(value).length === 1;
  return isPlain ? value : undefined;
}

/** The property that `a.b` or `a[b]` names. */
export function keyOf(
  syntax: Syntax,
  { property, computed }: { property: AnyNode; computed: boolean },
): string | undefined {
  const key = !computed && property.type === "Identifier" ? property.name : constantOf(syntax, property);
  return typeof key === "string" || typeof key === "number" ? String(key) : undefined;
}

const DEEPEST_HELPER = 4;

/** The user's own function that a call is certain to call. */
export function helperOf(syntax: Syntax, call: AnyNode | undefined): Syntax | undefined {
  if (call?.type !== "CallExpression" || syntax.depth === DEEPEST_HELPER) return undefined;
  const helper = syntaxOf(constantOf(syntax, call.callee));
  // A method could reach its object through `this`, and change it.
  if (!helper || (call.callee.type === "MemberExpression" && /\bthis\b/.test(helper.source))) return undefined;
  return { ...helper, depth: syntax.depth + 1 };
}
