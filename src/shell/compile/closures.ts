// The closure transform. It marks each function with its place and a way to read its free variables, so that the
// engine can send it to executors. `engine/isolate/values/marks.ts` has the hooks that the marked code calls.
import type { AnyNode, Class, ObjectExpression, Program } from "acorn";
import type { Edits } from "./edits";
import { FreeVariables } from "./free-variables";
import { childrenOf } from "./tree";

/** Array and string methods that never keep the function that they are given. */
const CALLBACK_TAKERS =
  /^(map|flatMap|filter|forEach|reduce|some|every|find(Last)?(Index)?|sort|toSorted|replace(All)?)$/;

const REBUILDING = "__tshell.rebuilding";

/** The function or class member that a `this` belongs to, and its uses by the arrows that are open inside that. */
interface Owner {
  id: number;
  arrows: AnyNode[][];
}

const json = JSON.stringify;

const nameOfKey = (key: AnyNode): string | undefined =>
  key.type === "Identifier" ? key.name : key.type === "Literal" ? String(key.value) : undefined;

class Marker {
  readonly #code: string;
  readonly #unit: string;
  readonly #edits: Edits;
  readonly #variables: FreeVariables;
  /** The classes around the current node, innermost last. */
  readonly #classes: Class[] = [];

  constructor(program: Program, code: string, unit: string, edits: Edits) {
    this.#code = code;
    this.#unit = unit;
    this.#edits = edits;
    this.#variables = new FreeVariables(program);
  }

  visit(node: AnyNode, owner: Owner): void {
    switch (node.type) {
      case "ArrowFunctionExpression":
        return this.#arrow(node, owner);
      case "FunctionExpression":
        if (this.#isMethod(node)) return this.#children(node);
        return this.#wrap(node, () => {
          this.#children(node);
          return this.#variables.scopeOf(node);
        });
      case "FunctionDeclaration":
        return this.#children(node);
      case "ClassExpression":
        return this.#wrap(node, () => {
          this.#class(node, owner);
          return this.#variables.scopeOf(node);
        });
      case "ClassDeclaration":
        this.#class(node, owner);
        return this.#edits.insert(node.end, ` __tshell.closure(${node.id?.name}, ${this.#mark(node)});`);
      case "ObjectExpression":
        return this.#object(node, owner);
      case "BlockStatement":
      case "StaticBlock":
        this.#markDeclarations(node.body);
        return this.#children(node, owner);
      case "SwitchCase":
        this.#markDeclarations(node.consequent);
        return this.#children(node, owner);
      case "ThisExpression":
      case "Super":
        for (const uses of owner.arrows) uses.push(node);
        if (owner.arrows.length > 0) this.#edits.insert(node.end, `/*${owner.id}*/`);
        return;
      case "PrivateIdentifier":
        return this.#privateName(node);
      default:
        return this.#children(node, owner);
    }
  }

  /** Without an owner, the node has a `this` of its own. */
  #children(node: AnyNode, owner: Owner = { id: node.start, arrows: [] }): void {
    for (const child of childrenOf(node)) this.visit(child, owner);
  }

  #site(node: AnyNode): string {
    return json(`${this.#unit}:${node.start}`);
  }

  #mark(node: AnyNode): string {
    return `${this.#site(node)}, ${this.#variables.scopeOf(node)}`;
  }

  #isMethod(node: AnyNode): boolean {
    const parent = this.#variables.parentOf(node);
    if (parent?.type === "MethodDefinition") return parent.value === node;
    return parent?.type === "Property" && parent.value === node && (parent.method || parent.kind !== "init");
  }

  #arrow(node: AnyNode, owner: Owner): void {
    this.#wrap(node, () => {
      const uses: AnyNode[] = [];
      this.#children(node, { id: owner.id, arrows: [...owner.arrows, uses] });
      const self = `this/*${owner.id}*/`;
      const home = `${this.#classes.at(-1)?.id?.name}${this.#isInStaticMember(node) ? "" : ".prototype"}`;
      const implicit = [
        { name: `this$$${owner.id}$$`, text: self, uses: uses.filter(({ type }) => type !== "Super") },
        {
          name: `super$$${owner.id}$$`,
          text: `__tshell.inherited(${home}, ${self})`,
          uses: uses.filter(({ type }) => type === "Super" && this.#classes.at(-1)?.id),
        },
      ];
      return this.#variables.scopeOf(
        node,
        implicit.filter((each) => each.uses.length > 0),
      );
    });
  }

  #isInStaticMember(node: AnyNode): boolean {
    const member = this.#classes.at(-1)?.body.body.find(({ start, end }) => start <= node.start && node.end <= end);
    return member?.type === "StaticBlock" || !!member?.static;
  }

  /** `inside` visits the node's children and returns its scope. */
  #wrap(node: AnyNode, inside: () => string): void {
    const parent = this.#variables.parentOf(node);
    const method =
      parent?.type === "CallExpression" && parent.callee.type === "MemberExpression" && parent.callee.property;
    const isCallback = method && CALLBACK_TAKERS.test(nameOfKey(method) ?? "");
    const hook = isCallback && node.type !== "ClassExpression" ? "callback" : "closure";
    // As an argument, a function would lose the name that its place gives it. As a property it gets one again.
    const name = this.#inferredName(node, parent);
    this.#edits.insert(node.start, `(__tshell.${hook}(${name === undefined ? "" : `{ [${json(name)}]: `}`);
    const scope = inside();
    this.#edits.insert(node.end, `${name === undefined ? "" : ` }[${json(name)}]`}, ${this.#site(node)}, ${scope}))`);
  }

  #inferredName(node: AnyNode, parent: AnyNode | undefined): string | undefined {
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

  /** Declared functions are hoisted, so they are marked before the block's first statement. */
  #markDeclarations(statements: AnyNode[]): void {
    const declared = statements.flatMap((node) =>
      node.type === "FunctionDeclaration" ? [[node.id?.name, node] as const] : [],
    );
    const first = statements.find((node) => !("directive" in node && node.directive));
    for (const [name, node] of new Map(declared)) {
      this.#edits.insert((first as AnyNode).start, `__tshell.closure(${name}, ${this.#mark(node)}); `);
    }
  }

  /** Where a class arrives, its parent is handed to it and its static values are copied, not computed again. */
  #class(node: Class & AnyNode, owner: Owner): void {
    const edits = this.#edits;
    const unless = (part: AnyNode, instead: string, inside: Owner): void => {
      edits.insert(part.start, `(${REBUILDING} ? ${instead} : (`);
      this.visit(part, inside);
      edits.insert(part.end, "))");
    };
    if (node.superClass) unless(node.superClass, `${REBUILDING}.parent`, owner);
    edits.insert(node.body.start + 1, " static { __tshell.members(this) }");
    this.#classes.push(node);
    for (const member of node.body.body) {
      const inside: Owner = { id: member.start, arrows: [] };
      if (member.type === "StaticBlock") {
        edits.insert(this.#code.indexOf("{", member.start) + 1, ` if (!${REBUILDING}) {`);
        this.visit(member, inside);
        edits.insert(member.end, "}");
        continue;
      }
      this.visit(member.key, owner);
      if (member.type === "PropertyDefinition" && member.static && member.value) {
        unless(member.value, "undefined", inside);
      } else if (member.value) this.visit(member.value, inside);
    }
    this.#classes.pop();
  }

  #object(node: ObjectExpression, owner: Owner): void {
    const methods = node.properties.flatMap((property) => {
      if (property.type !== "Property" || !this.#isMethod(property.value)) return [];
      const { key, computed, kind, value } = property;
      const text = computed ? this.#code.slice(key.start, key.end) : json(nameOfKey(key));
      if (computed && !/^([\w$.]+|Symbol\.for\("[^"]*"\))$/.test(text)) return []; // It must be safe to evaluate twice.
      return [
        `[${text}, "${kind === "init" ? "value" : kind}", ${this.#site(property)}, ${this.#variables.scopeOf(value)}]`,
      ];
    });
    if (methods.length > 0) this.#edits.insert(node.start, "(__tshell.methods(");
    this.#children(node, owner);
    if (methods.length > 0) this.#edits.insert(node.end, `, ${methods.join(", ")}))`);
  }

  #privateName(node: AnyNode & { name: string }): void {
    const declares = ({ body }: Class): boolean =>
      body.body.some(
        (member) => "key" in member && member.key.type === "PrivateIdentifier" && member.key.name === node.name,
      );
    const symbol = `__tshell.hidden[${json(`${this.#classes.findLast(declares)?.id?.name ?? ""}#${node.name}`)}]`;
    const parent = this.#variables.parentOf(node);
    const hasDot = parent?.type === "MemberExpression" && !parent.optional;
    const start = hasDot ? this.#code.lastIndexOf(".", node.start) : node.start;
    this.#edits.replace(start, node.end, parent?.type === "BinaryExpression" ? symbol : `[${symbol}]`);
  }
}

/** `program` is one function expression around the unit's code, which itself stays unmarked. */
export function markClosures(program: Program, code: string, unit: string, edits: Edits): void {
  const [wrapper] = childrenOf(program.body[0]);
  new Marker(program, code, unit, edits).visit((wrapper as { body: AnyNode }).body, { id: 0, arrows: [] });
}
