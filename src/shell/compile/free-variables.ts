// Which variables from outside a function names, written as the `Scope` that the engine reads when the function travels.
import type { AnyNode, Class, Program } from "acorn";
import { analyze, type Reference, type ScopeManager } from "eslint-scope";
import { walk } from "../../engine/protocol/syntax-tree";
import { contains, nameOfKey } from "./tree";

const NEVER_CAPTURED = new Set(["__tshell", "undefined", "NaN", "Infinity"]);
const MUTATORS = new Set(["push", "pop", "shift", "unshift", "splice", "set", "add", "delete", "clear"]);

const encloses = (outer: AnyNode | null | undefined, inner: AnyNode): boolean =>
  !!outer && outer.start <= inner.start && inner.end <= outer.end;

const nodeOf = (reference: Reference): AnyNode => reference.identifier as unknown as AnyNode;

/** The parts of a class that run once, where it is defined, and not again where it arrives. */
function definitionOnly({ superClass, body }: Class): (AnyNode | null | undefined)[] {
  const statics = body.body.map((member) => {
    if (member.type === "StaticBlock") return member;
    return member.type === "PropertyDefinition" && member.static ? member.value : undefined;
  });
  return [superClass, ...statics];
}

export class FreeVariables {
  readonly #scopes: ScopeManager;
  readonly #parents = new Map<AnyNode, AnyNode>();
  #references: Map<AnyNode, Reference> | undefined;

  constructor(program: Program) {
    this.#scopes = analyze(program as never, { ecmaVersion: 2025, ignoreEval: true, optimistic: true });
    walk(program, (node, parent) => void this.#parents.set(node, parent));
  }

  parentOf(node: AnyNode): AnyNode | undefined {
    return this.#parents.get(node);
  }

  /** Whether an identifier is a global, as imports at the prompt are, or a variable that is set from a module. */
  mayBeImport(identifier: AnyNode): boolean {
    this.#references ??= new Map(
      this.#scopes.scopes.flatMap(({ references }) => references.map((each) => [nodeOf(each), each] as const)),
    );
    const variable = this.#references.get(identifier)?.resolved;
    const { init } = (variable?.defs[0]?.node ?? {}) as { init?: AnyNode };
    return !variable || (!!init && contains(init, (node) => nameOfKey(node) === "require"));
  }

  /** `implicit` gives the name, the text and the uses of an arrow's `this` and `super`. */
  scopeOf(node: AnyNode, implicit: { name: string; text: string; uses: AnyNode[] }[] = []): string {
    const isClass = node.type === "ClassDeclaration" || node.type === "ClassExpression";
    const skipped = isClass ? definitionOnly(node) : [];
    const keys = isClass
      ? node.body.body.map((member) => ("computed" in member && member.computed ? member.key : null))
      : [];
    const references = (this.#scopes.acquire(node as never)?.through ?? []).filter(
      (reference) =>
        !NEVER_CAPTURED.has(reference.identifier.name) && !skipped.some((part) => encloses(part, nodeOf(reference))),
    );

    const entries = implicit.map(({ name, text }) => `${name}: ${text}`);
    const changes = implicit.filter(({ uses }) => uses.some((use) => this.#isChanged(use))).map(({ name }) => name);
    const eager = [];
    const onlyRead = [];
    for (const [name, uses] of Map.groupBy(references, (reference) => reference.identifier.name)) {
      entries.push(
        name === "arguments" ? "arguments: [...arguments]" : `get ${name}() { return ${this.#read(name, uses)} }`,
      );
      if (uses.some((use) => use.isWrite())) entries.push(`set ${name}(__value) { ${name} = __value }`);
      if (uses.some((use) => this.#isChanged(nodeOf(use)))) changes.push(name);
      if (uses.every((use) => this.#readsField(nodeOf(use)))) onlyRead.push(name);
      if (uses.some((use) => keys.some((key) => encloses(key, nodeOf(use))))) eager.push(name);
    }
    if (changes.length > 0) entries.push(`"#changes": ${JSON.stringify(changes)}`);
    if (onlyRead.length > 0) entries.push(`"#onlyRead": ${JSON.stringify(onlyRead)}`);
    if (eager.length > 0) entries.push(`"#eager": ${JSON.stringify(eager)}`);
    return `() => ({ ${entries.join(", ")} })`;
  }

  /** In a module, TypeScript turns imported and exported names into properties. Only those that are used travel. */
  #read(name: string, uses: Reference[]): string {
    const { init } = (uses[0].resolved?.defs[0]?.node ?? {}) as { init?: AnyNode };
    const isImport =
      /_\d+$/.test(name) &&
      init?.type === "CallExpression" &&
      /^(require|__import)/.test(Reflect.get(init.callee, "name"));
    const isExports = name === "exports" && uses[0].resolved?.defs[0]?.type === "Parameter" && this.#isModule;
    if (!isImport && !isExports) return name;
    const members = uses.map((use) => {
      const parent = this.#parents.get(nodeOf(use));
      return parent?.type === "MemberExpression" && !parent.computed
        ? (Reflect.get(parent.property, "name") as string)
        : undefined;
    });
    return members.includes(undefined)
      ? name
      : `{ ${[...new Set(members)].map((member) => `${member}: ${name}.${member}`).join(", ")} }`;
  }

  /** Whether the code was an ES module, whose exports never use each other through `this`. */
  get #isModule(): boolean {
    return this.#parents.keys().some((node) => node.type === "Literal" && node.value === "__esModule");
  }

  /** Whether this use only takes the value of a field, and so can neither change the object nor hand it on. */
  #readsField(use: AnyNode): boolean {
    const member = this.#parents.get(use);
    if (member?.type !== "MemberExpression" || member.object !== use) return false;
    const parent = this.#parents.get(member) as AnyNode;
    if (parent.type === "CallExpression") return parent.callee !== member;
    if (parent.type === "Property") return this.#parents.get(parent)?.type === "ObjectExpression";
    return /^(Member|Binary|Logical|Conditional|Array|Sequence|ArrowFunction)Expression$|^(TemplateLiteral|ReturnStatement|VariableDeclarator)$/.test(
      parent.type,
    );
  }

  /** Whether this use is plainly a change of the object: `a.b = 1`, `a[k]++`, `a.list.push(x)`. */
  #isChanged(use: AnyNode): boolean {
    let member = use;
    let parent = this.#parents.get(member);
    while (parent?.type === "MemberExpression" && parent.object === member) {
      parent = this.#parents.get((member = parent));
    }
    if (member.type !== "MemberExpression") return false;
    if (parent?.type === "CallExpression") {
      return parent.callee === member && !member.computed && MUTATORS.has(Reflect.get(member.property, "name"));
    }
    if (parent?.type === "AssignmentExpression") return parent.left === member;
    return parent?.type === "UpdateExpression" || (parent?.type === "UnaryExpression" && parent.operator === "delete");
  }
}
