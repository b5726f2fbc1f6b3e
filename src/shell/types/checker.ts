// Type errors, and the types that the prompt echoes.
//
// Each input is a module that brings in only the earlier names that it mentions. Where a name's type can be written
// without reference to other inputs it is simply declared again, so that checking takes no longer as inputs pile up.
import type TypeScript from "typescript";
import type { Location } from "../../engine/protocol/failure";
import { Edits } from "../compile/edits";
import { locationAt, parseTypeScript, typescript } from "../compile/typescript";
import { type Declaration, declarationsIn, identifiersIn } from "./declarations";
import { Project, type VirtualFile } from "./language-service";
import type { TypeArgument } from "./row-types";

export interface TypeError {
  message: string;
  location: Location;
}

export interface TypedName extends Pick<Declaration, "name" | "kind" | "nested"> {
  type: string;
  /** The code that declares or imports this name in a later input, as `as`. */
  bring(as: string): string;
  /** The input that this code imports from, if it has to. */
  home?: VirtualFile;
}

export interface Checked {
  errors: TypeError[];
  declarations: TypedName[];
  /** The last statement's value, if that is an expression. */
  result?: TypedName;
}

const WRONG_THIS = 2684;
const RESULT = "__result";
const ROOT = process.cwd().replaceAll("\\", "/").replace(/\/$/, "");
/** Each input is checked under this one name, which lets TypeScript keep the rest of its program. */
const CURRENT = `${ROOT}/<input>.ts`;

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

// These two stand outside the class so that their closures cannot keep a whole TypeScript program alive.

function importer(name: string, from: string): TypedName["bring"] {
  return (as) => `import { ${name} as ${as} } from ${from};`;
}

function declarer(kind: Declaration["kind"], suffix: string): TypedName["bring"] {
  return (as) => `declare ${kind === "const" ? "const" : "let"} ${as}${suffix};`;
}

export class TypeChecker {
  readonly #project = new Project();
  readonly #scope = new Map<string, TypedName>();
  #inputs = 0;

  /** `path` is given for a script, whose imports are relative to it. */
  check(text: string, shownAs: string, rowTypes: TypeArgument[] = [], path = CURRENT): Checked {
    const ts = typescript();
    const { file: syntax } = parseTypeScript(text);
    const declared = declarationsIn(syntax);
    const edits = new Edits();
    const { header, imports } = this.#bringIn(syntax, declared);
    edits.insert(0, `${header}${text.startsWith("#!") ? "//" : ""}`);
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

    const { program, file } = this.#project.open({ path, text: module, imports });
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
    const home = { path: `${ROOT}/<input ${this.#inputs++}>.ts`, text: module, imports };
    const typed = declared.map((declaration) => this.#type(declaration, program.getTypeChecker(), file, home));
    const result = typed.find(({ name }) => name === RESULT);
    return { errors, declarations: typed.filter((each) => each !== result), result };
  }

  /** The completions of `start`, which the text ends in, and the end of the text that each would replace. */
  complete(text: string, start: string, rowTypes: TypeArgument[]): [string[], string] {
    const { file: syntax } = parseTypeScript(text);
    const edits = new Edits();
    const fresh = declarationsIn(syntax).filter(({ name }) => !this.#scope.has(name));
    const { header, imports } = this.#bringIn(syntax, fresh);
    edits.insert(0, header);
    for (const argument of rowTypes) edits.insert(...argument);
    const module = edits.apply(text);
    this.#project.open({ path: CURRENT, text: module, imports });
    const { entries = [], isGlobalCompletion } =
      this.#project.service.getCompletionsAtPosition(CURRENT, module.length, {
        includeInsertTextCompletions: true,
      }) ?? {};
    const offered = entries.filter(
      ({ name, kind }) => name.startsWith(start) && kind !== "warning" && !name.startsWith("__"),
    );
    // A column such as "Cost Total" needs brackets, which replace the dot.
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
  keep(names: TypedName[]): void {
    for (const typed of names) this.#scope.set(typed.name, typed);
  }

  forget(): void {
    this.#scope.clear();
    this.#project.forgetFiles();
  }

  /** The code that declares the earlier names which an input mentions, and the inputs that it imports. */
  #bringIn(syntax: TypeScript.SourceFile, declared: Declaration[]): { header: string; imports: VirtualFile[] } {
    const own = new Set(declared.map(({ name }) => name));
    const mentioned = new Set(identifiersIn(syntax).map(({ text }) => text));
    const earlier = [...mentioned].flatMap((name) => this.#scope.get(name) ?? []);
    return {
      header: earlier.map(({ name, bring }) => bring(own.has(name) ? `${name}$before` : name)).join(" "),
      imports: earlier.flatMap(({ home }) => home ?? []),
    };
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

  #type(
    declaration: Declaration,
    checker: TypeScript.TypeChecker,
    file: TypeScript.SourceFile,
    home: VirtualFile,
  ): TypedName {
    const ts = typescript();
    const { name, kind, nested, annotated } = declaration;
    const from = JSON.stringify(home.path);
    if (kind !== "const" && kind !== "let" && kind !== "function") {
      return { name, kind, type: "", home, bring: importer(name, from) };
    }
    const symbol = checker.resolveName(name, file, ts.SymbolFlags.Value, true) as TypeScript.Symbol;
    const exact = checker.getTypeOfSymbol(checker.getExportSymbolOfSymbol(symbol));
    const flags = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
    const isLiteral = kind === "const" && !annotated && !!(exact.flags & ts.TypeFlags.Literal);
    const type = checker
      .typeToString(isLiteral ? checker.getBaseTypeOfLiteralType(exact) : exact, undefined, flags)
      .replaceAll("; }", " }");

    const declaring = (suffix: string): TypedName => ({ name, kind, nested, type, bring: declarer(kind, suffix) });
    // A literal is given as a value, so that `let b = a` widens it as it would in one file.
    if (isLiteral && !(exact.flags & ts.TypeFlags.EnumLike)) {
      return declaring(` = ${checker.typeToString(exact, undefined, flags)}`);
    }
    if (this.#standsAlone(type)) return declaring(`: ${type}`);
    return { ...declaring(`: typeof import(${from}).${name}`), home };
  }

  #standsAlone(type: string): boolean {
    const words = type.replace(/"(?:[^"\\]|\\.)*"|[\w$]+\??:/g, "").match(/[\p{L}_$][\p{L}\w$]*|\.\.\./gu) ?? [];
    return words.every((word) => STANDARD_TYPE.test(word) && !this.#scope.has(word));
  }
}
