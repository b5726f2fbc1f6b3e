// Inserts hooks for two mistakes that would otherwise go unnoticed: a promise in a task, which nothing waits for,
// and a change of a package's settings in the driver, which executors do not have.
import type { AnyNode } from "acorn";
import type { FreeVariables } from "./free-variables";
import { mayShortCircuit, nameOfKey } from "./tree";

/** The text to put before and after a node. */
export type Around = [before: string, after: string];

/** Globals that are not a package's, and whose members are never settings. */
const NEVER_SETTINGS = /^(__\w+|sc|console|println|globalThis|exports|module)$/;

const json = JSON.stringify;

const isAsyncFunction = (node: AnyNode | undefined): boolean => !!node && "async" in node && node.async;

function mayMakePromise(node: AnyNode): boolean {
  if (node.type === "NewExpression") return nameOfKey(node.callee) === "Promise";
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression" || mayShortCircuit(node)) return false;
  const { object, property } = node.callee;
  return nameOfKey(object) === "Promise" || /^(then|catch|finally)$/.test(nameOfKey(property) ?? "");
}

/** The names in `a.b.c`, with the identifier that it starts from. A module's `(0, a.b)` counts as `a.b`. */
function dottedPath(node: AnyNode): { root: AnyNode; names: string[] } | undefined {
  if (node.type === "Identifier") return { root: node, names: [node.name] };
  if (node.type === "SequenceExpression") return dottedPath(node.expressions[node.expressions.length - 1]);
  if (node.type !== "MemberExpression") return undefined;
  const path = dottedPath(node.object);
  return path && { ...path, names: [...path.names, node.computed ? "…" : (nameOfKey(node.property) as string)] };
}

/** An input's last statement has become `return [(…)]`. */
function isResultOfInput(node: AnyNode, variables: FreeVariables): boolean {
  const around = [node];
  for (let parent; around.length < 7 && (parent = variables.parentOf(around[around.length - 1]));) around.push(parent);
  return around[1].type === "ArrayExpression" && around[2].type === "ReturnStatement" && around[6]?.type === "Program";
}

function aroundSetting(node: AnyNode, variables: FreeVariables): Around | undefined {
  if (node.type !== "CallExpression" && node.type !== "AssignmentExpression") return undefined;
  const isStatement = variables.parentOf(node)?.type === "ExpressionStatement";
  const path = dottedPath(node.type === "CallExpression" ? node.callee : node.left);
  if (!path || NEVER_SETTINGS.test(path.names[0]) || !(isStatement || isResultOfInput(node, variables))) {
    return undefined;
  }

  const { root, names } = path;
  const [first] = node.type === "CallExpression" ? node.arguments : [];
  if (names.join() === "require") {
    const isPackage = isStatement && first?.type === "Literal" && /^[\w@]/.test(String(first.value));
    return isPackage ? ["__tshell.importedForEffect(", `, ${json(first.value)})`] : undefined;
  }
  if (!variables.mayBeImport(root) || (node.type === "AssignmentExpression" && names.length === 1)) return undefined;
  // In a module, TypeScript has turned `dayjs` into `dayjs_1.default`, and `Decimal` into `decimal_js_1.Decimal`.
  const isLowered = /_\d+$/.test(names[0]) && names.length > 1 && names[1] !== "…";
  const subject = names.slice(0, isLowered ? 2 : 1).join(".");
  const written = isLowered ? names.join(".").replace(/^(\w+)_\d+\.default\b|^\w+\./, "$1") : names.join(".");
  const kind = node.type === "AssignmentExpression" ? "assignment" : isStatement ? "statement" : "result";
  const takesLiteral = first?.type === "Literal" || first?.type === "ObjectExpression";
  return ["__tshell.effect(", `, ${subject}, ${json(written)}, "${kind}", ${takesLiteral})`];
}

export function aroundEffect(node: AnyNode, variables: FreeVariables): Around | undefined {
  const parent = variables.parentOf(node);
  if (parent?.type === "ArrowFunctionExpression" && parent.async && parent.expression && parent.body === node) {
    return ["(__tshell.async(), ", ")"];
  }
  return mayMakePromise(node) ? ["(__tshell.promise(", "))"] : aroundSetting(node, variables);
}

/** The statement that a block has to begin with, if any. */
export const prologueOf = (block: AnyNode, variables: FreeVariables): string =>
  isAsyncFunction(variables.parentOf(block)) ? "__tshell.async(); " : "";
