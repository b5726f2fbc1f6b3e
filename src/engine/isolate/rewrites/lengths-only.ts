// Rule: where a text file's lines are only counted or measured, they are not decoded.
//
// Applies where the first steps are filters and then a map, or filters and then a count, whose functions hold nothing
// but `l.length`, numbers, operators and brackets. Those cannot fail, so no message will ever need to show the line.
import type { AnyNode } from "acorn";
import { isParameter, type Syntax } from "./syntax";

function isArithmetic(syntax: Syntax, node: AnyNode | null | undefined): boolean {
  const all = (...parts: (AnyNode | null)[]): boolean => parts.every((part) => isArithmetic(syntax, part));
  switch (node?.type) {
    case "Literal":
      return typeof node.value === "number";
    case "MemberExpression":
      return isParameter(syntax, node.object) && !node.computed && Reflect.get(node.property, "name") === "length";
    case "BinaryExpression":
    case "LogicalExpression":
      return !node.operator.startsWith("in") && all(node.left, node.right);
    case "ConditionalExpression":
      return all(node.test, node.consequent, node.alternate);
    case "ArrayExpression":
      return all(...node.elements);
    default:
      return false;
  }
}

export const onlyMeasures = (syntax: Syntax): boolean =>
  syntax.parameters[0]?.type === "Identifier" && isArithmetic(syntax, syntax.result);
