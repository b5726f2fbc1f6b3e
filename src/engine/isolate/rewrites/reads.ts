// Which properties of a value a function reads, where that is all that it does with the value.
import type { AnyNode, Pattern } from "acorn";
import { helperOf, keyOf } from "./constants";
import type { Syntax } from "./syntax";

/** Whether the node's value is only taken: not assigned to, deleted, or called with its object as `this`. */
function isOnlyRead(syntax: Syntax, node: AnyNode): boolean {
  const parent = syntax.parents.get(node) as AnyNode;
  if (parent.type === "ChainExpression") return isOnlyRead(syntax, parent);
  if (parent.type === "Property") return syntax.parents.get(parent)?.type === "ObjectExpression";
  const isTarget = ["left", "callee", "tag"].some((place) => Reflect.get(parent, place) === node);
  if (isTarget) return parent.type === "BinaryExpression" || parent.type === "LogicalExpression";
  return (
    !/Pattern|RestElement|Update/.test(parent.type) &&
    !(parent.type === "UnaryExpression" && parent.operator === "delete")
  );
}

/** Stands among the keys where the value is destructured as an array. */
const ITERATED = "\0iterated";

/** What one use of a variable reads of it. */
function keysOfUse(syntax: Syntax, use: AnyNode, parent: AnyNode): (string | undefined)[] | undefined {
  switch (parent.type) {
    case "MemberExpression":
      if (parent.object !== use) return parent.computed ? undefined : []; // A property that happens to have the name.
      return isOnlyRead(syntax, parent) ? [keyOf(syntax, parent)] : undefined;
    case "Property":
      return parent.key === use && !parent.computed && !parent.shorthand ? [] : undefined;
    case "VariableDeclarator":
      return parent.init === use && parent.id.type !== "Identifier" ? keysRead(syntax, parent.id) : undefined;
    case "CallExpression": {
      const place = parent.arguments.indexOf(use as never);
      const isPlain = place >= 0 && parent.arguments.every(({ type }) => type !== "SpreadElement");
      const helper = isPlain ? helperOf(syntax, parent) : undefined;
      return helper && keysRead(helper, helper.parameters[place]);
    }
    default:
      return undefined;
  }
}

function keysOfPattern(syntax: Syntax, pattern: Pattern | undefined): (string | undefined)[] {
  switch (pattern?.type) {
    case "ArrayPattern":
      return [
        ITERATED,
        ...pattern.elements.flatMap((part, at) =>
          !part ? [] : part.type === "RestElement" ? [undefined] : [String(at)],
        ),
      ];
    case "ObjectPattern":
      return pattern.properties.map((part) =>
        part.type === "Property" ? keyOf(syntax, { property: part.key, computed: part.computed }) : undefined,
      );
    case "Identifier":
      return [...syntax.parents].flatMap(([node, parent]) =>
        node !== pattern && node.type === "Identifier" && node.name === pattern.name
          ? (keysOfUse(syntax, node, parent) ?? [undefined])
          : [],
      );
    default:
      return [undefined];
  }
}

/** The keys that are read of what a pattern binds, unless the value itself may be seen or changed. */
function keysRead(syntax: Syntax, pattern: Pattern | undefined): string[] | undefined {
  const keys = keysOfPattern(syntax, pattern);
  return keys.every((key) => key !== undefined) ? keys : undefined;
}

export function fieldsRead(syntax: Syntax, pattern: Pattern | undefined): string[] | undefined {
  const keys = keysRead(syntax, pattern);
  return keys?.includes(ITERATED) ? undefined : keys;
}

/** What is read of an array. */
export interface Reads {
  indexes: Set<number>;
  length: boolean;
}

const HIGHEST_INDEX = 64;

export function asIndex(key: string | undefined): number | undefined {
  return /^(0|[1-9]\d*)$/.test(key ?? "") && Number(key) <= HIGHEST_INDEX ? Number(key) : undefined;
}

export function itemsRead(syntax: Syntax, pattern: Pattern | undefined): Reads | undefined {
  const keys = keysRead(syntax, pattern);
  // A stand-in with the right length is not an array, and so cannot be iterated.
  if (!keys || (keys.includes("length") && keys.includes(ITERATED))) return undefined;
  const indexes = keys.filter((key) => key !== "length" && key !== ITERATED).map(asIndex);
  return indexes.every((index) => index !== undefined)
    ? { indexes: new Set(indexes), length: keys.includes("length") }
    : undefined;
}
