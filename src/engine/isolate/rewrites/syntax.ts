// A user's function as a syntax tree, for the rules to look at.
import type * as Acorn from "acorn";
import type { AnyNode, Pattern } from "acorn";
import { BoundedMap } from "../../../storage/portable/bounded-map";
import { walk } from "../../protocol/syntax-tree";
import { library } from "../platform/scripts";
import { type AnyFunction, markOf, functionText } from "../values/marks";

interface Tree {
  /** Offsets in the tree are one more than in this. */
  source: string;
  parameters: Pattern[];
  /** What it returns, if it has one parameter and does nothing else. */
  result: AnyNode | undefined;
  /** Every node of the parameters and the body, with its parent. */
  parents: Map<AnyNode, AnyNode>;
  /** The names that it declares, at any depth. */
  locals: Set<string>;
}

export interface Syntax extends Tree {
  fn: AnyFunction;
  /** For a helper: through how many calls it was reached. */
  depth: number;
  /** For a helper: the calls, such as `.trim()`, that were made on the record to get its argument. */
  tidiedBy: string;
}

/** The compiler's list of a nested function's variables names each of them, but uses none. */
function isCompilersList(node: AnyNode, parent: AnyNode): boolean {
  const call = asMethodCall(parent);
  const isHook = call?.receiver.type === "Identifier" && call.receiver.name === "__tshell";
  return isHook && /^(closure|callback|methods)$/.test(call.method) && call.args.indexOf(node) > 0;
}

function isDeclaration(node: AnyNode, parent: AnyNode, parents: Tree["parents"]): boolean {
  if (parent.type === "Property") return parents.get(parent)?.type === "ObjectPattern" && parent.value === node;
  const isNamedThere = ["id", "param", "params"].some((place) => [Reflect.get(parent, place)].flat().includes(node));
  return isNamedThere || /Pattern|RestElement/.test(parent.type);
}

function parse(source: string): Tree | undefined {
  // With either of these, a variable can be used without being named.
  if (/\b(arguments|eval)\b/.test(source)) return undefined;
  let found;
  try {
    found = library<typeof Acorn>("parser").parseExpressionAt(`(${source})`, 1, { ecmaVersion: "latest" });
  } catch {
    return undefined; // A method.
  }
  const node = found;
  if (node.type !== "ArrowFunctionExpression" && node.type !== "FunctionExpression") return undefined;
  if (node.generator || node.async) return undefined;
  const parents = new Map<AnyNode, AnyNode>();
  const locals = new Set<string>();
  walk(node, (child, parent) => {
    if (isCompilersList(child, parent)) return false;
    parents.set(child, parent);
    // A declared function's own name is a variable from outside.
    if (child.type === "Identifier" && child !== node.id && isDeclaration(child, parent, parents)) {
      locals.add(child.name);
    }
    return true;
  });
  const { body, params } = node;
  const only = body.type === "BlockStatement" && body.body.length === 1 ? body.body[0] : undefined;
  const result =
    body.type !== "BlockStatement" ? body : only?.type === "ReturnStatement" ? (only.argument ?? undefined) : undefined;
  return { source, parameters: params, result: params.length === 1 ? result : undefined, parents, locals };
}

const parsed = new BoundedMap<string, Tree | undefined>(512);

/** Only for the user's own functions. */
export function syntaxOf(fn: unknown): Syntax | undefined {
  if (typeof fn !== "function" || !markOf(fn)) return undefined;
  const source = functionText(fn as AnyFunction);
  const tree = parsed.obtain(source, () => parse(source));
  return tree && { ...tree, fn: fn as AnyFunction, depth: 0, tidiedBy: "" };
}

const namesParameter = ({ parameters: [parameter] }: Syntax, node: AnyNode): boolean =>
  parameter?.type === "Identifier" && node.type === "Identifier" && node.name === parameter.name;

/** Whether the node is the record itself. */
export const isParameter = (syntax: Syntax, node: AnyNode): boolean =>
  syntax.tidiedBy === "" && namesParameter(syntax, node);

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

/** If the node is the parameter and then calls that tidy a string and cannot fail, the text of those calls. */
export function tidying(syntax: Syntax, node: AnyNode | undefined): string | undefined {
  if (node && namesParameter(syntax, node)) return syntax.tidiedBy;
  const call = asMethodCall(node);
  if (call?.args.length !== 0 || !/^(trim(Start|End)?|to(Lower|Upper)Case)$/.test(call.method)) return undefined;
  const before = tidying(syntax, call.receiver);
  return before === undefined ? undefined : `${before}.${call.method}()`;
}
