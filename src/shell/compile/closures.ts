// The closure transform. It marks each function with its place and a way to read its free variables, so that the
// engine can send it to executors. `engine/isolate/values/marks.ts` has the hooks that the marked code calls.
import type { AnyNode, Class, ObjectExpression, Program } from "acorn";
import { CALLBACK_TAKERS } from "../../engine/protocol/callbacks";
import { childrenOf } from "../../engine/protocol/syntax-tree";
import type { Edits } from "./edits";
import { aroundEffect, prologueOf } from "./effects";
import { FreeVariables } from "./free-variables";
import { inferredName, isFunction, isWellKnownSymbol, nameOfKey } from "./tree";

const REBUILDING = "__tshell.rebuilding";

/** The function or class member that a `this` belongs to, and its uses by the arrows that are open inside that. */
interface Owner {
  id: number;
  arrows: AnyNode[][];
  /** Inside a class: an expression for the home object, whose prototype is `super`. */
  home?: string;
}

const json = JSON.stringify;

const isCode = (statement: AnyNode): boolean => !("directive" in statement && statement.directive);

class Marker {
  readonly #code: string;
  readonly #unit: string;
  readonly #edits: Edits;
  readonly #variables: FreeVariables;

  constructor(program: Program, code: string, unit: string, edits: Edits) {
    this.#code = code;
    this.#unit = unit;
    this.#edits = edits;
    this.#variables = new FreeVariables(program);
  }

  visit(node: AnyNode, owner: Owner): void {
    const around = aroundEffect(node, this.#variables);
    if (around) this.#edits.insert(node.start, around[0]);
    this.#visitByType(node, owner);
    if (around) this.#edits.insert(node.end, around[1]);
  }

  #visitByType(node: AnyNode, owner: Owner): void {
    switch (node.type) {
      case "ArrowFunctionExpression":
        return this.#arrow(node, owner);
      case "FunctionExpression":
        if (this.#isMethod(node)) return this.#children(node, this.#isInClass(node) ? owner : undefined);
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
        this.#edits.insert(node.body.find(isCode)?.start ?? node.end - 1, prologueOf(node, this.#variables));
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
      default:
        return this.#children(node, owner);
    }
  }

  /** Leave out `owner` for a node that has its own `this`. */
  #children(node: AnyNode, owner: Owner = { id: node.start, arrows: [] }): void {
    for (const child of childrenOf(node)) this.visit(child, owner);
  }

  #site(node: AnyNode): string {
    return json(`${this.#unit}:${node.start}`);
  }

  #mark(node: AnyNode): string {
    return `${this.#site(node)}, ${this.#variables.scopeOf(node)}`;
  }

  #isInClass(node: AnyNode): boolean {
    const parent = this.#variables.parentOf(node);
    return parent?.type === "MethodDefinition" && parent.value === node;
  }

  #isMethod(node: AnyNode): boolean {
    const parent = this.#variables.parentOf(node);
    if (this.#isInClass(node)) return true;
    return parent?.type === "Property" && parent.value === node && (parent.method || parent.kind !== "init");
  }

  #arrow(node: AnyNode, owner: Owner): void {
    this.#wrap(node, () => {
      const uses: AnyNode[] = [];
      this.#children(node, { ...owner, arrows: [...owner.arrows, uses] });
      const self = `this/*${owner.id}*/`;
      const implicit = [
        { name: `this$$${owner.id}$$`, text: self, uses: uses.filter(({ type }) => type !== "Super") },
        {
          name: `super$$${owner.id}$$`,
          text: owner.home ? `__tshell.inherited(${owner.home}, ${self})` : "__tshell.superOfLiteral",
          uses: uses.filter(({ type }) => type === "Super"),
        },
      ];
      return this.#variables.scopeOf(
        node,
        implicit.filter((each) => each.uses.length > 0),
      );
    });
  }

  /** `inside` visits the node's children and returns its scope. */
  #wrap(node: AnyNode, inside: () => string): void {
    const parent = this.#variables.parentOf(node);
    const method =
      parent?.type === "CallExpression" && parent.callee.type === "MemberExpression" && parent.callee.property;
    const isCallback = method && CALLBACK_TAKERS.has(nameOfKey(method) ?? "");
    const hook = isCallback && node.type !== "ClassExpression" ? "callback" : "closure";
    // As an argument, a function would lose the name that its place gives it. As a property it gets one again.
    const name = inferredName(node, parent);
    this.#edits.insert(node.start, `(__tshell.${hook}(${name === undefined ? "" : `{ [${json(name)}]: `}`);
    const scope = inside();
    this.#edits.insert(node.end, `${name === undefined ? "" : ` }[${json(name)}]`}, ${this.#site(node)}, ${scope}))`);
  }

  /** Declared functions are hoisted, so they are marked before the block's first statement. */
  #markDeclarations(statements: AnyNode[]): void {
    const declared = statements.flatMap((node) =>
      node.type === "FunctionDeclaration" ? [[node.id?.name, node] as const] : [],
    );
    const first = statements.find(isCode);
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
    for (const member of node.body.body) {
      const isStatic = member.type === "StaticBlock" || member.static;
      const inside: Owner = { id: member.start, arrows: [], home: `${node.id?.name}${isStatic ? "" : ".prototype"}` };
      if (member.type === "StaticBlock") {
        if (this.#code.startsWith("static { __tshell.", member.start)) continue; // `classes.ts` wrote it.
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
  }

  #object(node: ObjectExpression, owner: Owner): void {
    const methods: string[] = [];
    const unnamed: string[] = [];
    for (const property of node.properties) {
      if (property.type !== "Property") continue;
      const { key, computed, kind, value } = property;
      if (this.#isMethod(value)) {
        // A computed key must not be computed twice, so such a method is found by a comment in its text.
        const comment = `/*@${key.start}*/`;
        const isSought = computed && !isWellKnownSymbol(key);
        if (isSought) this.#edits.insert(key.start, comment);
        const name = computed ? this.#code.slice(key.start, key.end) : json(nameOfKey(key));
        const place = `${isSought ? `{ comment: "${comment}" }` : name}, "${kind === "init" ? "value" : kind}"`;
        methods.push(`[${place}, ${this.#site(property)}, ${this.#variables.scopeOf(value)}]`);
      } else if (computed && (isFunction(value) || value.type === "ClassExpression")) {
        unnamed.push(this.#site(value));
      }
    }
    if (unnamed.length > 0) this.#edits.insert(node.start, "(__tshell.nameByKeys(");
    if (methods.length > 0) this.#edits.insert(node.start, "(__tshell.methods(");
    this.#children(node, owner);
    if (methods.length > 0) this.#edits.insert(node.end, `, ${methods.join(", ")}))`);
    if (unnamed.length > 0) this.#edits.insert(node.end, `, [${unnamed}]))`);
  }
}

/** `program` is one function expression around the unit's code, which itself stays unmarked. */
export function markClosures(program: Program, code: string, unit: string, edits: Edits): void {
  const [wrapper] = childrenOf(program.body[0]);
  new Marker(program, code, unit, edits).visit((wrapper as { body: AnyNode }).body, { id: 0, arrows: [] });
}
