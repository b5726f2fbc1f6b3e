// Rewrites classes so that they and their instances can be copied. `#private` members go under symbols, and a class
// keeps the keys that its definition computed. `engine/isolate/values/private-members.ts` has the hooks that this calls.
import type { AnyNode, BinaryExpression, Class, MemberExpression, PrivateIdentifier, Program } from "acorn";
import { childrenOf } from "../../engine/protocol/syntax-tree";
import type { Edits } from "./edits";
import { contains, inferredName, isFunction, isWellKnownSymbol, mayShortCircuit } from "./tree";

type ClassNode = Class & AnyNode;
type Member = Extract<AnyNode, { type: "MethodDefinition" | "PropertyDefinition" }>;

const json = JSON.stringify;

const membersOf = ({ body }: Class): Member[] => body.body.filter((member) => member.type !== "StaticBlock");

const privateMembersOf = (node: Class): (Member & { key: PrivateIdentifier })[] =>
  membersOf(node).filter((member): member is Member & { key: PrivateIdentifier } => {
    return member.key.type === "PrivateIdentifier";
  });

/** Whether the key could be another if it were computed again where the class arrives. */
const hasVariableKey = ({ computed, key }: Member): boolean =>
  computed && key.type !== "Literal" && !isWellKnownSymbol(key);

const isBrandCheck = (node: AnyNode): boolean =>
  node.type === "BinaryExpression" && node.left.type === "PrivateIdentifier";

const isArrowWithSuper = (node: AnyNode): boolean =>
  node.type === "ArrowFunctionExpression" && contains(node, ({ type }) => type === "Super");

/** The variable that holds one definition's keys. */
const keysOf = (node: ClassNode): string => `__keys${node.start}`;

const nameOf = (node: ClassNode): string => node.id?.name ?? `__class${node.start}`;

const labelOf = (node: ClassNode, name: string): string => json(`${node.id?.name ?? ""}#${name}`);

/** A subclass may have the name and the private names of an ancestor, so its symbols are chosen as it is defined. */
const symbolOf = (node: ClassNode, name: string): string =>
  `${node.superClass ? keysOf(node) : "__tshell.hidden"}[${labelOf(node, name)}]`;

/** The text around a class expression that gives it a variable of its own. */
function scopeAround(node: ClassNode): [before: string, after: string] {
  const definition = [node.superClass ?? [], membersOf(node).map(({ key }) => key)].flat();
  const uses = (type: string): boolean =>
    definition.some((part) => contains(part, (inner) => inner.type === type, isFunction));
  const keys = keysOf(node);
  if (uses("YieldExpression")) return [`(yield* (function* (${keys}) { return `, " }).call(this, {}))"];
  return [uses("AwaitExpression") ? `(await (async (${keys}) => ` : `(((${keys}) => `, ")({}))"];
}

class ClassRewriter {
  readonly #code: string;
  readonly #edits: Edits;
  /** The classes around the current node, innermost last. */
  readonly #classes: ClassNode[] = [];

  constructor(code: string, edits: Edits) {
    this.#code = code;
    this.#edits = edits;
  }

  visit(node: AnyNode, parent: AnyNode): void {
    if (node.type === "ClassDeclaration" || node.type === "ClassExpression") return this.#class(node, parent);
    if (node.type === "MemberExpression" && node.property.type === "PrivateIdentifier") {
      return this.#access(node, node.property);
    }
    if (node.type === "BinaryExpression" && node.left.type === "PrivateIdentifier") {
      return this.#brandCheck(node, node.left);
    }
    for (const child of childrenOf(node)) this.visit(child, node);
  }

  #class(node: ClassNode, parent: AnyNode): void {
    const edits = this.#edits;
    const labels = [...new Set(privateMembersOf(node).map(({ key }) => labelOf(node, key.name)))];
    const keepsKeys = (node.superClass && labels.length > 0) || membersOf(node).some(hasVariableKey);
    const name = json(inferredName(node, parent) ?? "");
    const isScoped = keepsKeys && node.type === "ClassExpression";
    const [before, after] = isScoped ? scopeAround(node) : [keepsKeys ? `const ${keysOf(node)} = {}; ` : "", ""];
    edits.insert(node.start, isScoped ? `${before}({ ${name}: ` : before);

    const needsName = !node.id && contains(node.body, (inner) => isBrandCheck(inner) || isArrowWithSuper(inner));
    if (needsName) edits.insert(node.start + "class".length, ` ${nameOf(node)}`);
    if (node.superClass) {
      if (labels.length > 0) edits.insert(node.superClass.start, `__tshell.extending(${keysOf(node)}, [${labels}], (`);
      this.visit(node.superClass, node);
      if (labels.length > 0) edits.insert(node.superClass.end, "))");
    }
    const symbols = privateMembersOf(node).map(({ key }) => symbolOf(node, key.name));
    if (needsName) edits.insert(node.body.start + 1, ` static { __tshell.rename(this, ${name}) }`);
    if (symbols.length > 0) edits.insert(node.body.start + 1, ` static { __tshell.declares(this, [${symbols}]) }`);
    this.#members(node);
    if (isScoped) edits.insert(node.end, ` })[${name}]${after}`);
  }

  #members(node: ClassNode): void {
    this.#classes.push(node);
    for (const member of node.body.body) {
      if (member.type === "StaticBlock") {
        this.visit(member, node);
        continue;
      }
      const { key, value } = member;
      if (key.type === "PrivateIdentifier") this.#edits.replace(key.start, key.end, `[${symbolOf(node, key.name)}]`);
      if (hasVariableKey(member)) {
        this.#edits.insert(key.start, `${keysOf(node)}[${key.start}] ??= (`);
        this.visit(key, member);
        this.#edits.insert(key.end, ")");
      }
      if (value) this.visit(value, member);
    }
    this.#classes.pop();
  }

  #resolve({ name }: PrivateIdentifier): { owner: ClassNode; symbol: string; isStatic: boolean } {
    const find = (node: ClassNode): Member | undefined => privateMembersOf(node).find(({ key }) => key.name === name);
    const owner = this.#classes.findLast(find) as ClassNode; // The parser has refused a name that no class declares.
    return { owner, symbol: symbolOf(owner, name), isStatic: !!find(owner)?.static };
  }

  /** As a real private member does, it throws on an object that lacks it. In an optional chain it is `undefined`. */
  #access(node: MemberExpression, name: PrivateIdentifier): void {
    const { object, optional } = node;
    const { symbol, isStatic } = this.#resolve(name);
    const isNamed = object.type === "ThisExpression" || object.type === "Identifier";
    const isWrapped = !isNamed && !mayShortCircuit(node);
    if (isWrapped) this.#edits.insert(node.start, "(__tshell.holder(");
    this.visit(object, node);

    // The test is written out, since V8 then sees one shape of object at each place and drops it.
    const text = this.#code.slice(object.start, object.end);
    const has = isStatic ? `__tshell.hasOwn(${text}, ${symbol})` : `${symbol} in __tshell.toObject(${text})`;
    const key = isNamed ? `${has} ? ${symbol} : __tshell.absent(${text}, ${symbol})` : symbol;
    const start = optional ? name.start : this.#code.lastIndexOf(".", name.start);
    this.#edits.replace(start, name.end, `${isWrapped ? `, ${symbol}, ${isStatic}))` : ""}[${key}]`);
  }

  /** `#name in object`. */
  #brandCheck(node: BinaryExpression, name: PrivateIdentifier): void {
    const { owner, symbol, isStatic } = this.#resolve(name);
    const operatorEnd = this.#code.indexOf("in", name.end) + 2;
    this.#edits.replace(name.start, operatorEnd, `__tshell.hasPrivate(${nameOf(owner)}, ${symbol}, ${isStatic},`);
    this.visit(node.right, node);
    this.#edits.insert(node.end, ")");
  }
}

export function rewriteClasses(program: Program, code: string, edits: Edits): void {
  new ClassRewriter(code, edits).visit(program, program);
}
