// Rule: where a text file's first step keeps only lines that hold some text, the reader looks for that text in the
// bytes and decodes only the lines that have it. The step still runs on those.
//
// Applies where the function's first test, before any `&&`, is `l.includes(T)`, `l.startsWith(T)`, `l.endsWith(T)`,
// `l.indexOf(T) >= 0`, `l === T` or `/T/.test(l)`, and T is a constant. On any other line the
// function would return false without doing anything else.
import type { AnyNode } from "acorn";
import { regexOf, stringOf } from "./constants";
import { asMethodCall, isParameter, type Syntax } from "./syntax";

/** The node whose text has to occur. */
function sought(syntax: Syntax, test: AnyNode | undefined): AnyNode | undefined {
  if (test?.type === "LogicalExpression") return test.operator === "&&" ? sought(syntax, test.left) : undefined;
  const comparison =
    test?.type === "BinaryExpression" && syntax.source.slice(test.left.end - 1, test.end - 1).replaceAll(" ", "");
  if (test?.type === "BinaryExpression" && test.operator === "===" && isParameter(syntax, test.left)) return test.right;
  const call = asMethodCall(test?.type === "BinaryExpression" ? test.left : test);
  if (call?.args.length !== 1) return undefined;
  if (call.method === "test" && !comparison) {
    return isParameter(syntax, call.args[0]) ? call.receiver : undefined;
  }
  const fits = comparison
    ? call.method === "indexOf" && /^(>=0|>-1|!==?-1)$/.test(comparison)
    : /^(includes|(starts|ends)With)$/.test(call.method);
  return fits && isParameter(syntax, call.receiver) ? call.args[0] : undefined;
}

function textOf(syntax: Syntax, node: AnyNode): string | undefined {
  if (syntax.parents.get(node)?.type !== "MemberExpression") return stringOf(syntax, node);
  const regex = regexOf(syntax, node); // Its `test` is called.
  return regex?.flags === "" ? /^\^?([\p{L}\p{N} _,:;=-]+)\$?$/u.exec(regex.source)?.[1] : undefined;
}

export function requiredText(syntax: Syntax): string | undefined {
  const node = sought(syntax, syntax.result);
  const text = node && textOf(syntax, node);
  // Bad bytes are read as U+FFFD, and half of a surrogate pair has no bytes of its own.
  return typeof text === "string" && text.isWellFormed() && /^[^\r\n\ufffd]+$/.test(text) ? text : undefined;
}
