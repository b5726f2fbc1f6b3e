// Walks acorn's syntax trees, for the shell's compiler and for the rewrites in an isolate.
import type { AnyNode } from "acorn";
import { getKeys, KEYS } from "eslint-visitor-keys";

export function childrenOf(node: AnyNode): AnyNode[] {
  const keys = KEYS[node.type] ?? getKeys(node);
  return keys
    .flatMap((key) => (Reflect.get(node, key) as AnyNode | AnyNode[] | null) ?? [])
    .filter((child) => child?.type);
}

/** Visits every node below this one, parents first. `enter` may return false to skip a node's children. */
export function walk(node: AnyNode, enter: (node: AnyNode, parent: AnyNode) => boolean | void): void {
  for (const child of childrenOf(node)) if (enter(child, node) !== false) walk(child, enter);
}
