// A user's function as a syntax tree, for the rules to look at.
import type * as Acorn from "acorn";
import type { AnyNode, Pattern } from "acorn";
import { BoundedMap } from "../../../storage/portable/bounded-map";
import { walk } from "../../protocol/syntax-tree";
import { library } from "../platform/scripts";
import { type AnyFunction, markOf, functionText } from "../values/marks";

export interface Syntax {
  /** Offsets in the tree are one more than in this. */
  source: string;
  parameter: Pattern;
  /** What it returns, if it does nothing else. */
  result: AnyNode | undefined;
  /** Every node of the body, with its parent. */
  parents: Map<AnyNode, AnyNode>;
}

function parse(source: string): Syntax | undefined {
  // With either of these, a variable can be used without being named.
  if (/\b(arguments|eval)\b/.test(source)) return undefined;
  let node;
  try {
    node = library<typeof Acorn>("parser").parseExpressionAt(`(${source})`, 1, { ecmaVersion: "latest" });
  } catch {
    return undefined; // A method.
  }
  if (node.type !== "ArrowFunctionExpression" && node.type !== "FunctionExpression") return undefined;
  if (node.params.length !== 1 || node.generator || node.async) return undefined;
  const { body } = node;
  const parents = new Map<AnyNode, AnyNode>([[body, node]]);
  walk(body, (child, parent) => void parents.set(child, parent));
  const only = body.type === "BlockStatement" && body.body.length === 1 ? body.body[0] : undefined;
  const result =
    body.type !== "BlockStatement" ? body : only?.type === "ReturnStatement" ? (only.argument ?? undefined) : undefined;
  return { source, parameter: node.params[0], result, parents };
}

const parsed = new BoundedMap<string, Syntax | undefined>(512);

/** Only for the user's own functions of one parameter. */
export function syntaxOf(fn: unknown): Syntax | undefined {
  if (typeof fn !== "function" || !markOf(fn)) return undefined;
  const source = functionText(fn as AnyFunction);
  return parsed.obtain(source, () => parse(source));
}

export const isParameter = ({ parameter }: Syntax, node: AnyNode): boolean =>
  parameter.type === "Identifier" && node.type === "Identifier" && node.name === parameter.name;

export interface MethodCall {
  receiver: AnyNode;
  method: string;
  args: AnyNode[];
}

export function asMethodCall(node: AnyNode | undefined): MethodCall | undefined {
  if (node?.type !== "CallExpression" || node.optional || node.callee.type !== "MemberExpression") return undefined;
  const { object, property, computed, optional } = node.callee;
  return computed || optional || property.type !== "Identifier"
    ? undefined
    : { receiver: object, method: property.name, args: node.arguments };
}

export const asString = (node: AnyNode | undefined): string | undefined =>
  node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;

/** `RECEIVER.split("c")`, with a separator of one character and no limit. */
export function asSplit(node: AnyNode | undefined): { receiver: AnyNode; separator: string } | undefined {
  const call = asMethodCall(node);
  const separator = call?.method === "split" && call.args.length === 1 ? asString(call.args[0]) : undefined;
  return call && separator?.length === 1 ? { receiver: call.receiver, separator } : undefined;
}

/** If the node is the parameter and then calls that tidy a string and cannot fail, the text of those calls. */
export function tidying(syntax: Syntax, node: AnyNode | undefined): string | undefined {
  if (node && isParameter(syntax, node)) return "";
  const call = asMethodCall(node);
  if (call?.args.length !== 0 || !/^(trim(Start|End)?|to(Lower|Upper)Case)$/.test(call.method)) return undefined;
  const before = tidying(syntax, call.receiver);
  return before === undefined ? undefined : `${before}.${call.method}()`;
}

/** What is read of an array. */
export interface Reads {
  indexes: Set<number>;
  length: boolean;
}

const HIGHEST_INDEX = 64;

export function asIndex(member: AnyNode | undefined): number | undefined {
  const index =
    member?.type === "MemberExpression" &&
    member.computed &&
    member.property.type === "Literal" &&
    member.property.value;
  return Number.isInteger(index) && (index as number) <= HIGHEST_INDEX ? (index as number) : undefined;
}

/** Whether the node's value is only taken: not assigned to, deleted, or called with its object as `this`. */
function isOnlyRead({ parents }: Syntax, node: AnyNode): boolean {
  const parent = parents.get(node) as AnyNode;
  if (parent.type === "ChainExpression" || parent.type === "Property") {
    const outer = parents.get(parent)?.type;
    return parent.type === "Property" ? outer === "ObjectExpression" : false;
  }
  const isTarget = ["left", "callee", "tag"].some((place) => Reflect.get(parent, place) === node);
  if (isTarget) return parent.type === "BinaryExpression" || parent.type === "LogicalExpression";
  return (
    !/Pattern|RestElement|Update/.test(parent.type) &&
    !(parent.type === "UnaryExpression" && parent.operator === "delete")
  );
}

/** What is read of the array that a pattern binds, unless the array itself may be seen or changed. */
export function readsOf(syntax: Syntax, pattern: Pattern): Reads | undefined {
  const reads: Reads = { indexes: new Set(), length: false };
  if (pattern.type === "ArrayPattern") {
    if (pattern.elements.length > HIGHEST_INDEX || pattern.elements.some((part) => part?.type === "RestElement")) {
      return undefined;
    }
    for (const [index, part] of pattern.elements.entries()) if (part) reads.indexes.add(index);
    return reads;
  }
  if (pattern.type !== "Identifier") return undefined;
  for (const [node, parent] of syntax.parents) {
    if (node === pattern || node.type !== "Identifier" || node.name !== pattern.name) continue;
    if (parent.type !== "MemberExpression") return undefined;
    if (parent.object !== node && !parent.computed) continue; // A property that happens to have the name.
    if (parent.object !== node || !isOnlyRead(syntax, parent)) return undefined;
    const index = asIndex(parent);
    if (index !== undefined) reads.indexes.add(index);
    else if (!parent.computed && Reflect.get(parent.property, "name") === "length") reads.length = true;
    else return undefined;
  }
  return reads;
}
