// Type errors, and the types that the prompt echoes.
//
// Each input is a module that brings in only the earlier names that it mentions. Where a name's type can be written
// without reference to other inputs it is simply declared again, so that checking takes no longer as inputs pile up.
import type TypeScript from "typescript";
import type { Location } from "../../engine/protocol/failure";
import { Edits } from "../compile/edits";
import { locationAt, parseTypeScript, typescript } from "../compile/typescript";
import { type Declaration, declarationsIn, identifiersIn } from "./declarations";
import { Project } from "./language-service";
import type { TypeArgument } from "./row-types";

export interface TypeError {
  message: string;
  location: Location;
}

export interface TypedName extends Pick<Declaration, "name" | "kind" | "nested"> {
  type: string;
  /** The code that brings it into a later input, under a given name. */
  bring(as: string): string;
}

export interface Checked {
  errors: TypeError[];
  declarations: TypedName[];
  /** The last statement's value, if that is an expression. */
  result?: TypedName;
  /** The input as a module, which later ones may need. */
  module: [path: string, text: string];
}

const WRONG_THIS = 2684;
const RESULT = "__result";
const ROOT = process.cwd().replaceAll("\\", "/").replace(/\/$/, "");

/** Words in a type that mean the same in every input, unless the user has declared them. */
const STANDARD_TYPE = new RegExp(
  "^(number|string|boolean|bigint|null|undefined|any|unknown|never|void|readonly|true|false|" +
    "RDD|Map|Set|Record|Date|RegExp|Promise|Broadcast|SparkContext|StatCounter|(Long|Double|Collection)Accumulator)$",
);

/** At a prompt, leaving out an annotation is no mistake. */
const isPedantic = (code: number): boolean => (code >= 7000 && code < 8000) || code === 2683;

/** The compiler's first line says what is wrong and its last says why. Those between only lead there. */
function abridge(message: string): string {
  const remedy = /RDD<.*\[\]>.*Pairs</.test(message)
    ? "\n  If they are pairs, say so: const data: [string, number][] = ..."
    : "";
  const [first, ...rest] = message
    .replace(/import\("[^"]*"\)\./g, "")
    .replace(/ Do you need to install type definitions.*| Do you need to change your target.*/, "")
    .split("\n");
  return (rest.length > 0 ? `${first}\n  ${rest[rest.length - 1].trim()}` : first) + remedy;
}

export class TypeChecker {
  readonly #project = new Project();
  readonly #scope = new Map<string, TypedName>();
  #inputs = 0;

  get #nextPath(): string {
    return `${ROOT}/<input ${this.#inputs}>.ts`;
  }

  /** `path` is given for a script, whose imports are relative to it. */
  check(text: string, shownAs: string, rowTypes: TypeArgument[] = [], path = this.#nextPath): Checked {
    const ts = typescript();
    const { file: syntax } = parseTypeScript(text);
    const declared = declarationsIn(syntax);
    const edits = new Edits();
    edits.insert(0, `${this.#header(syntax, declared)}${text.startsWith("#!") ? "//" : ""}`);
    for (const argument of rowTypes) edits.insert(...argument);
    const last = syntax.statements.at(-1);
    if (last && ts.isExpressionStatement(last)) {
      edits.insert(last.getStart(), `;let ${RESULT} = (`);
      edits.insert(last.expression.end, ")");
      declared.push({ name: RESULT, kind: "let" });
    }
    this.#renameOldUses(declared, edits);
    const exports = declared.filter(({ exported }) => !exported).map(({ name }) => name);
    const module = `${edits.apply(text)}\nexport { ${exports.join(", ")} };`;

    const { program, file } = this.#project.open(path, module);
    const isUsers = ({ start = 0 }: TypeScript.Diagnostic): boolean =>
      start >= edits.forward(0) && start <= edits.forward(text.length);
    const found = program
      .getSemanticDiagnostics(file)
      .filter((diagnostic) => isUsers(diagnostic) && !isPedantic(diagnostic.code));
    // A method on the wrong kind of RDD leaves its callbacks without types, which is not worth more warnings.
    const wrongKind = found.filter(({ code }) => code === WRONG_THIS);
    const errors = (wrongKind.length > 0 ? wrongKind.slice(0, 1) : found).map(({ messageText, start = 0 }) => ({
      message: abridge(ts.flattenDiagnosticMessageText(messageText, "\n")),
      location: locationAt(shownAs, text, edits.backward(start)),
    }));
    const typed = declared.map((declaration) => this.#type(declaration, program.getTypeChecker(), file));
    const result = typed.find(({ name }) => name === RESULT);
    return { errors, declarations: typed.filter((each) => each !== result), result, module: [path, module] };
  }

  /** What could stand where the text ends in `start`, and the end of the text that each would take the place of. */
  complete(text: string, start: string, rowTypes: TypeArgument[]): [string[], string] {
    const { file: syntax } = parseTypeScript(text);
    const edits = new Edits();
    edits.insert(
      0,
      this.#header(
        syntax,
        declarationsIn(syntax).filter(({ name }) => !this.#scope.has(name)),
      ),
    );
    for (const argument of rowTypes) edits.insert(...argument);
    const module = edits.apply(text);
    this.#project.open(this.#nextPath, module);
    const { entries = [], isGlobalCompletion } =
      this.#project.service.getCompletionsAtPosition(this.#nextPath, module.length, {
        includeInsertTextCompletions: true,
      }) ?? {};
    const offered = entries.filter(
      ({ name, kind }) => name.startsWith(start) && kind !== "warning" && !name.startsWith("__"),
    );
    // A column such as "Cost Total" has to go in brackets, in the dot's place.
    const isBracketed =
      offered.length > 0 &&
      offered.every(({ insertText }) => insertText?.startsWith("[")) &&
      text.endsWith(`.${start}`);
    if (isBracketed) return [offered.map(({ insertText = "" }) => insertText), `.${start}`];
    const names = [
      ...offered.map(({ name }) => name),
      ...(isGlobalCompletion ? this.#scope.keys().filter((name) => name.startsWith(start)) : []),
    ];
    return [[...new Set(names)].sort(), start];
  }

  /** Makes these names of a checked input visible to later ones. */
  keep({ module }: Checked, names: TypedName[]): void {
    if (names.length === 0) return;
    this.#inputs++;
    this.#project.write(...module);
    for (const typed of names) this.#scope.set(typed.name, typed);
  }

  forget(): void {
    this.#scope.clear();
    this.#project.forgetFiles();
  }

  #header(syntax: TypeScript.SourceFile, declared: Declaration[]): string {
    const own = new Set(declared.map(({ name }) => name));
    const mentioned = new Set(identifiersIn(syntax).map(({ text }) => text));
    return [...mentioned]
      .map((name) => this.#scope.get(name)?.bring(own.has(name) ? `${name}$before` : name) ?? "")
      .join(" ");
  }

  /** In `const r = r.map(f)`, the second `r` is the old one. */
  #renameOldUses(declared: Declaration[], edits: Edits): void {
    for (const { name, initializer } of declared) {
      const uses = initializer && this.#scope.has(name) ? identifiersIn(initializer, true) : [];
      for (const use of uses.filter(({ text }) => text === name)) {
        edits.insert(use.end, typescript().isShorthandPropertyAssignment(use.parent) ? `: ${name}$before` : "$before");
      }
    }
  }

  #type(declaration: Declaration, checker: TypeScript.TypeChecker, file: TypeScript.SourceFile): TypedName {
    const ts = typescript();
    const { name, kind, nested, annotated } = declaration;
    const from = JSON.stringify(file.fileName);
    if (kind !== "const" && kind !== "let" && kind !== "function") {
      return { name, kind, type: "", bring: (as) => `import { ${name} as ${as} } from ${from};` };
    }
    const symbol = checker.resolveName(name, file, ts.SymbolFlags.Value, true) as TypeScript.Symbol;
    const exact = checker.getTypeOfSymbol(checker.getExportSymbolOfSymbol(symbol));
    const flags = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
    const isLiteral = kind === "const" && !annotated && !!(exact.flags & ts.TypeFlags.Literal);
    const type = checker
      .typeToString(isLiteral ? checker.getBaseTypeOfLiteralType(exact) : exact, undefined, flags)
      .replaceAll("; }", " }");

    let suffix = `: ${this.#standsAlone(type) ? type : `typeof import(${from}).${name}`}`;
    // A literal is given as a value, so that `let b = a` widens it as it would in one file.
    if (isLiteral && !(exact.flags & ts.TypeFlags.EnumLike))
      suffix = ` = ${checker.typeToString(exact, undefined, flags)}`;
    return { name, kind, nested, type, bring: (as) => `declare ${kind === "const" ? "const" : "let"} ${as}${suffix};` };
  }

  #standsAlone(type: string): boolean {
    const words = type.replace(/"(?:[^"\\]|\\.)*"|[\w$]+\??:/g, "").match(/[\p{L}_$][\p{L}\w$]*|\.\.\./gu) ?? [];
    return words.every((word) => STANDARD_TYPE.test(word) && !this.#scope.has(word));
  }
}
