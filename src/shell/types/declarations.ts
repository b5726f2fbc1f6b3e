// What an input declares and what it mentions, from its syntax alone.
import type TypeScript from "typescript";
import { typescript } from "../compile/typescript";

export interface Declaration {
  name: string;
  kind: "const" | "let" | "function" | "class" | "enum" | "namespace" | "interface" | "type" | "import";
  /** Whether the input has an `export` on it already. */
  exported?: boolean;
  /** A `var` in a block or a loop's header, which is not echoed. */
  nested?: boolean;
  initializer?: TypeScript.Expression;
  annotated?: boolean;
}

function boundNames(name: TypeScript.BindingName): string[] {
  const ts = typescript();
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) => (ts.isBindingElement(element) ? boundNames(element.name) : []));
}

function variables(list: TypeScript.VariableDeclarationList): Declaration[] {
  const kind = list.flags & typescript().NodeFlags.Const ? "const" : "let";
  return list.declarations.flatMap(({ name, initializer, type }) =>
    boundNames(name).map((bound) => ({ name: bound, kind, initializer, annotated: !!type })),
  );
}

function nestedVariables(node: TypeScript.Node): Declaration[] {
  const ts = typescript();
  if (ts.isFunctionLike(node) || ts.isClassLike(node)) return [];
  if (ts.isVariableDeclarationList(node) && !(node.flags & ts.NodeFlags.BlockScoped)) {
    return variables(node).map((variable) => ({ ...variable, nested: true }));
  }
  const found: Declaration[] = [];
  node.forEachChild((child) => void found.push(...nestedVariables(child)));
  return found;
}

function declarationsOf(statement: TypeScript.Statement): Declaration[] {
  const ts = typescript();
  if (ts.isVariableStatement(statement)) return variables(statement.declarationList);
  if (ts.isImportDeclaration(statement)) {
    const { name, namedBindings } = statement.importClause ?? {};
    const named = namedBindings && (ts.isNamedImports(namedBindings) ? namedBindings.elements : [namedBindings]);
    return [name, ...(named ?? []).map((each) => each.name)].flatMap((each) =>
      each ? [{ name: each.text, kind: "import" }] : [],
    );
  }
  const kind = (
    {
      [ts.SyntaxKind.FunctionDeclaration]: "function",
      [ts.SyntaxKind.ClassDeclaration]: "class",
      [ts.SyntaxKind.EnumDeclaration]: "enum",
      [ts.SyntaxKind.ModuleDeclaration]: "namespace",
      [ts.SyntaxKind.InterfaceDeclaration]: "interface",
      [ts.SyntaxKind.TypeAliasDeclaration]: "type",
    } as Record<number, Declaration["kind"] | undefined>
  )[statement.kind];
  const { name } = statement as TypeScript.DeclarationStatement;
  return kind && name && ts.isIdentifier(name) ? [{ name: name.text, kind }] : nestedVariables(statement);
}

/** Each name once. */
export function declarationsIn(file: TypeScript.SourceFile): Declaration[] {
  const ts = typescript();
  const all = file.statements.flatMap((statement) => {
    const modifiers = ts.getCombinedModifierFlags(statement as TypeScript.DeclarationStatement);
    const exported = (modifiers & ts.ModifierFlags.ExportDefault) === ts.ModifierFlags.Export;
    return declarationsOf(statement).map((declaration) => ({ ...declaration, exported }));
  });
  return [...new Map(all.map((declaration) => [declaration.name, declaration])).values()];
}

/** The identifiers in a node that may be variables or types. With `eager`, not those inside functions. */
export function identifiersIn(node: TypeScript.Node, eager = false): TypeScript.Identifier[] {
  const ts = typescript();
  const found: TypeScript.Identifier[] = [];
  const visit = (child: TypeScript.Node): void => {
    const { parent } = child;
    const isProperty =
      parent && (ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) && parent.name === child;
    if (ts.isIdentifier(child) && !isProperty) found.push(child);
    if (!eager || !ts.isFunctionLike(child)) child.forEachChild(visit);
  };
  visit(node);
  return found;
}
