// Rule: inside a function, `l.split(",")` cuts out only the fields that are read.
//
// Applies to `l.split(",")[1]`, `const [a, b] = l.split(",")`, and `const f = l.split(",")` with `f` read only at fixed
// places, in a function that assigns no captured variable. The function is compiled again with the call replaced by
// text of the same length, so traces still point to the right place. V8 quotes the code in some messages ("... is not
// a function"), so a call that such a message could quote is left alone. So is one in a nested function or class,
// which may travel on without the helper that stands in for the call.
import type { AnyNode } from "acorn";
import { BoundedMap } from "../../../storage/portable/bounded-map";
import { evaluate } from "../platform/scripts";
import { LoopWriter } from "../task/loop-writer";
import { withSource } from "../values/functions";
import type { AnyFunction } from "../values/marks";
import { helperOf, keyOf } from "./constants";
import { asSplit } from "./deferred-split";
import { asIndex, itemsRead, type Reads } from "./reads";
import { asMethodCall, type Syntax } from "./syntax";
import { writeFields } from "./unread-parts";

const TRANSPARENT = /^(Array|Object|Binary|Logical|Conditional|Unary)Expression$|^(Property|TemplateLiteral)$/;
const KEEPS_A_STRING = /^(trim(Start|End)?|to(Lower|Upper)Case|slice|substring|replace(All)?)$/;
const ENDS_A_CHAIN = /^(startsWith|endsWith|includes|indexOf)$/;

/** `field` is a string or undefined. */
function isNeverQuoted({ parents }: Syntax, field: AnyNode): boolean {
  let node = field;
  for (;;) {
    const call = asMethodCall(parents.get(parents.get(node) as AnyNode));
    if (call?.receiver !== node) break;
    if (!KEEPS_A_STRING.test(call.method) && !ENDS_A_CHAIN.test(call.method)) return false;
    node = parents.get(parents.get(node) as AnyNode) as AnyNode;
    if (ENDS_A_CHAIN.test(call.method)) break;
  }
  let parent = parents.get(node) as AnyNode;
  while (
    TRANSPARENT.test(parent.type) ||
    (parent.type === "MemberExpression" && Reflect.get(parent.property, "name") === "length")
  ) {
    parent = parents.get((node = parent)) as AnyNode;
  }
  if (parent.type === "VariableDeclarator") return parent.id.type === "Identifier";
  if (parent.type === "CallExpression" || parent.type === "NewExpression") return parent.callee !== node;
  return parent.type === "ReturnStatement" || parent.type === "ArrowFunctionExpression";
}

function isNested(syntax: Syntax, node: AnyNode): boolean {
  const parent = syntax.parents.get(node) as AnyNode;
  return syntax.parents.has(parent) && (/Function|Class/.test(parent.type) || isNested(syntax, parent));
}

function readsOfSplit(syntax: Syntax, call: AnyNode): Reads | undefined {
  const parent = syntax.parents.get(call) as AnyNode;
  if (parent.type === "VariableDeclarator") return itemsRead(syntax, parent.id);
  const index =
    parent.type === "MemberExpression" && parent.object === call ? asIndex(keyOf(syntax, parent)) : undefined;
  return index !== undefined && isNeverQuoted(syntax, parent)
    ? { indexes: new Set([index]), length: false }
    : undefined;
}

const splitters = new BoundedMap<string, AnyFunction>(256);

/** Its parameter has the user's name for the string, so that it fails on anything else with the same words. */
function splitter(name: string, separator: string, reads: Reads): AnyFunction {
  const loop = new LoopWriter();
  const result = writeFields(loop, { text: "text", start: "0", end: "end" }, separator, reads);
  const fast = `(text, end) => { ${loop} return ${result} }`;
  const split = `${name}.split(${JSON.stringify(separator)})`;
  const code = `((__fast) => (${name}) => typeof ${name} === "string" ? __fast(${name}, ${name}.length) : ${split})(${fast})`;
  return splitters.obtain(code, () => evaluate(code, "tshell:split"));
}

/** Twins of the helpers that the function does nothing with but call, by their variables' names. */
function rewrittenHelpers(syntax: Syntax): Record<string, AnyFunction> {
  const uses = Map.groupBy(syntax.parents, ([node]) => (node.type === "Identifier" ? node.name : ""));
  const helpers: Record<string, AnyFunction> = Object.create(null);
  for (const [name, nodes] of uses) {
    if (name === "" || !nodes.every(([node, parent]) => parent.type === "CallExpression" && parent.callee === node)) {
      continue;
    }
    const helper = nodes.some(([node]) => isNested(syntax, node)) ? undefined : helperOf(syntax, nodes[0][1]);
    const twin = helper && withInnerSplits(helper);
    if (twin) helpers[name] = twin;
  }
  return helpers;
}

export function withInnerSplits(syntax: Syntax): AnyFunction | undefined {
  let { source } = syntax;
  const variables = rewrittenHelpers(syntax);
  for (const call of syntax.parents.keys()) {
    const split = asSplit(syntax, call);
    if (split?.receiver.type !== "Identifier" || isNested(syntax, call)) continue;
    const reads = readsOfSplit(syntax, call);
    const { name } = split.receiver;
    const helper = String.fromCharCode(0x1401 + Object.keys(variables).length); // Letters that no program uses.
    const text = `${" ".repeat(name.length + 1)}${helper}(${name})`.padEnd(call.end - call.start);
    const original = source.slice(call.start - 1, call.end - 1);
    if (!reads || text.length > original.length || !/^[^\n]*$/.test(original) || syntax.source.includes(helper)) {
      continue;
    }
    variables[helper] = splitter(name, split.separator, reads);
    source = source.slice(0, call.start - 1) + text + source.slice(call.end - 1);
  }
  return Object.keys(variables).length > 0 ? withSource(syntax.fn, source, variables) : undefined;
}
