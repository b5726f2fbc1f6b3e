// Parsing and walking the JavaScript that ts-node emits.
import { type AnyNode, type Options, parse, type Pattern, type Program } from "acorn";
import { getKeys, KEYS } from "eslint-visitor-keys";

export function parseJavaScript(code: string, options: Partial<Options> = {}): Program {
  return parse(code, { ecmaVersion: "latest", ranges: true, ...options });
}

export function childrenOf(node: AnyNode): AnyNode[] {
  const keys = KEYS[node.type] ?? getKeys(node);
  return keys
    .flatMap((key) => (Reflect.get(node, key) as AnyNode | AnyNode[] | null) ?? [])
    .filter((child) => child?.type);
}

/** `enter` may return false to skip a node's children. */
export function walk(node: AnyNode, enter: (node: AnyNode, parent: AnyNode) => boolean | void): void {
  for (const child of childrenOf(node)) if (enter(child, node) !== false) walk(child, enter);
}

export const isFunction = (node: AnyNode): boolean => /^(Arrow)?Function(Expression|Declaration)$/.test(node.type);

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
