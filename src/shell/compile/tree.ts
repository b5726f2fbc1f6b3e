// Parses the JavaScript that ts-node emits, and answers questions about its nodes.
import { type AnyNode, type Options, parse, type Pattern, type Program } from "acorn";
import { childrenOf } from "../../engine/protocol/syntax-tree";

export function parseJavaScript(code: string, options: Partial<Options> = {}): Program {
  return parse(code, { ecmaVersion: "latest", ranges: true, ...options });
}

export const isFunction = (node: AnyNode): boolean => /^(Arrow)?Function(Expression|Declaration)$/.test(node.type);

/** Whether the node, or one inside it, passes the test. What is inside a node that `stopsAt` is not tried. */
export function contains(
  node: AnyNode,
  test: (node: AnyNode) => boolean,
  stopsAt?: (node: AnyNode) => boolean,
): boolean {
  return test(node) || (!stopsAt?.(node) && childrenOf(node).some((child) => contains(child, test, stopsAt)));
}

export const nameOfKey = (key: AnyNode): string | undefined =>
  key.type === "Identifier" ? key.name : key.type === "Literal" ? String(key.value) : undefined;

export const isWellKnownSymbol = (node: AnyNode): boolean =>
  node.type === "MemberExpression" && !node.computed && nameOfKey(node.object) === "Symbol";

/** Whether a `?.` in the expression may skip its end. */
export const mayShortCircuit = (node: AnyNode): boolean =>
  (node.type === "MemberExpression" && (node.optional || mayShortCircuit(node.object))) ||
  (node.type === "CallExpression" && (node.optional || mayShortCircuit(node.callee)));

/** The name that a function or a class without one gets from its place. */
export function inferredName(node: AnyNode, parent: AnyNode | undefined): string | undefined {
  switch (parent?.type) {
    case "VariableDeclarator":
      return nameOfKey(parent.id);
    case "AssignmentExpression":
    case "AssignmentPattern":
      return nameOfKey(parent.left);
    case "Property":
    case "PropertyDefinition":
      return parent.computed || parent.value !== node ? undefined : nameOfKey(parent.key);
    default:
      return undefined;
  }
}

export function namesBoundBy(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((part) => namesBoundBy(part.type === "Property" ? part.value : part));
    case "ArrayPattern":
      return pattern.elements.flatMap(namesBoundBy);
    case "RestElement":
      return namesBoundBy(pattern.argument);
    case "AssignmentPattern":
      return namesBoundBy(pattern.left);
    default:
      return [];
  }
}
