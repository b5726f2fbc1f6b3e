// Makes an input or a script the body of an async function. At the prompt its declarations become globals, so that
// later inputs see them and may declare them again.
import type { AnyNode, ImportDeclaration, Program, VariableDeclaration } from "acorn";
import { walk } from "../../engine/protocol/syntax-tree";
import type { Edits } from "./edits";
import { isFunction, namesBoundBy } from "./tree";

/** `__top` is a `TopLevel` of `../isolate/top-level.ts`. */
export const HEADER = `(async function (require, __top) { "use strict";\n`;
export const FOOTER = "\n})";

const json = JSON.stringify;

/** An enum or a namespace is emitted as `var E;` and then `(function (E) { ... })(E || (E = {}));`. */
function fillsIn(statement: AnyNode | undefined, name: string): statement is AnyNode {
  const call = statement?.type === "ExpressionStatement" ? statement.expression : undefined;
  const argument =
    call?.type === "CallExpression" && call.callee.type === "FunctionExpression" ? call.arguments[0] : undefined;
  return argument?.type === "LogicalExpression" && argument.left.type === "Identifier" && argument.left.name === name;
}

export class TopLevelRewriter {
  /** The globals that the input declares. */
  readonly names: string[] = [];
  readonly #edits: Edits;
  readonly #global: boolean;
  /** Code that marks a declaration as done, with the end of the statement that it follows. */
  readonly #afterwards: [at: number, code: string][] = [];

  constructor(edits: Edits, global: boolean) {
    this.#edits = edits;
    this.#global = global;
  }

  rewrite({ body }: Program): void {
    const statements = body.flatMap((statement) => this.#withoutExport(statement));
    if (this.#global) {
      const hoisted = statements.flatMap((node) =>
        node.type === "FunctionDeclaration" && node.id ? [node.id.name] : [],
      );
      this.#edits.insert(0, this.#publish(hoisted));
    }
    for (const [index, statement] of statements.entries()) this.#statement(statement, statements.at(index + 1));
  }

  #withoutExport(node: AnyNode): AnyNode[] {
    if (!node.type.startsWith("Export")) return [node];
    const { declaration } = node as { declaration?: AnyNode | null };
    const isNamed = declaration?.type === "VariableDeclaration" || !!(declaration as { id?: unknown })?.id;
    this.#edits.replace(node.start, declaration && isNamed ? declaration.start : node.end, "");
    return declaration && isNamed ? [declaration] : [];
  }

  #statement(node: AnyNode, next: AnyNode | undefined): void {
    const isLast = next === undefined;
    const edits = this.#edits;
    if (node.type === "ImportDeclaration") return edits.replace(node.start, node.end, this.#import(node));
    const isResult = node.type === "ExpressionStatement" && isLast && this.#afterwards.length === 0;
    if (isResult) edits.insert(node.start, "return [(");
    if (node.type === "VariableDeclaration" && this.#global && !node.kind.includes("using")) {
      const names = this.#variables(node, true);
      this.#afterwards.push([
        fillsIn(next, names[0]) ? next.end : node.end,
        this.#declared(names, node.kind === "const"),
      ]);
    }
    this.#inner(node);
    if (isResult) edits.replace(node.end - 1, node.end, ")];");
    if (this.#afterwards[0]?.[0] === node.end) edits.insert(...(this.#afterwards.shift() as [number, string]));
    if (node.type === "ClassDeclaration" && node.id && this.#global) {
      edits.insert(node.end, this.#publish([node.id.name]));
    }
  }

  /** `import()` anywhere, and each `var` that belongs to the top level though it stands in a block. */
  #inner(statement: AnyNode): void {
    walk(statement, (node) => {
      if (node.type === "ImportExpression") {
        this.#edits.replace(node.start, node.start + 6, "(async (s) => require(s))");
      }
    });
    if (!this.#global || isFunction(statement)) return;
    walk(statement, (node, parent) => {
      if (node.type === "VariableDeclaration" && node.kind === "var") {
        const isInHeader = parent.type.startsWith("For") && (parent as { body: AnyNode }).body !== node;
        this.#variables(node, !isInHeader, true);
      }
      return !isFunction(node) && node.type !== "StaticBlock";
    });
  }

  /** `const a = 1, b` becomes `void (a = 1, b = undefined)`. */
  #variables(node: VariableDeclaration, isStatement: boolean, isNested = false): string[] {
    const { declarations } = node;
    const names = declarations.flatMap(({ id }) => namesBoundBy(id));
    this.names.push(...names);
    if (isNested) this.#edits.insert(0, this.#declared(names, false));
    this.#edits.replace(node.start, declarations[0].start, isStatement ? "void (" : "");
    for (const { init, end } of declarations) if (!init && !isNested) this.#edits.insert(end, " = undefined");
    if (isStatement) this.#edits.insert(declarations[declarations.length - 1].end, ")");
    return names;
  }

  #declared(names: string[], constant: boolean): string {
    return `;__top.declared(${json(names)}, ${constant});`;
  }

  #publish(names: string[]): string {
    this.names.push(...names);
    return names.map((name) => `;__top.publish(${json(name)}, ${name});`).join("");
  }

  #import({ source, specifiers, start }: ImportDeclaration): string {
    const module = `require(${json(source.value)})`;
    if (source.start === start + "import ".length) return `${module};`;
    const bindings = specifiers.map((specifier) => {
      const imported = specifier.type === "ImportSpecifier" ? specifier.imported : { name: "default" };
      const key =
        specifier.type === "ImportNamespaceSpecifier" ? null : "name" in imported ? imported.name : imported.value;
      this.names.push(specifier.local.name);
      return [specifier.local.name, key];
    });
    return `__top.imported(${module}, ${json(source.value)}, ${json(bindings)});`;
  }
}
