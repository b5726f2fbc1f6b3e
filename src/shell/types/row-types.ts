// Gives a call such as `sc.csvFile("airports.csv")` the type of that table's rows, as if the user had written it.
// The arguments have to be known before the input runs: literals, variables that hold plain data, and sums of those.
import type TypeScript from "typescript";
import { FORMAT_NAMES, type FormatName, FORMATS } from "../../storage/formats/descriptors";
import type { Source } from "../../storage/portable/source";
import type { DataType, Kind } from "../../storage/portable/tables/data-types";
import { parseTypeScript, typescript } from "../compile/typescript";

export interface Lookups {
  plainValue(name: string): Promise<unknown>;
  sourceToRead(format: FormatName | undefined, args: unknown[]): Promise<Source | undefined>;
}

/** Where to put it, and a type argument with its brackets. */
export type TypeArgument = [offset: number, text: string];

/** The format that each method for tables reads. */
const READERS = new Map(
  FORMAT_NAMES.filter((name) => FORMATS[name].isTable).map((name) => [FORMATS[name].method ?? "", name]),
);

/** Finds a call of one without parsing the input. */
const READER_CALL = new RegExp(`\\.(${[...READERS.keys(), "load"].join("|")})\\s*\\(`);

/** An object with more fields than this is taken for a dictionary. */
const MOST_FIELDS = 1000;

const NAMES: Partial<Record<Kind, string>> = {
  int: "number",
  long: "number",
  double: "number",
  huge: "bigint",
  date: "Date",
  bytes: "Uint8Array",
};

function typeText(type: DataType | undefined): string {
  if (!type?.kinds.some((kind) => kind !== "null")) return "any";
  const fields = [...(type.fields ?? [])].map(
    ([name, field]) =>
      `${/^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name) ? name : JSON.stringify(name)}${field.optional ? "?" : ""}: ${typeText(field)}`,
  );
  const textOf = (kind: Kind): string => {
    if (kind === "struct") {
      return fields.length > 0 && fields.length <= MOST_FIELDS ? `{ ${fields.join("; ")} }` : "Record<string, any>";
    }
    if (kind === "list") return `(${typeText(type.item)})[]`;
    return kind === "map" ? `Map<${typeText(type.key)}, ${typeText(type.item)}>` : (NAMES[kind] ?? kind);
  };
  return [...new Set(type.kinds.map(textOf))].join(" | ");
}

class Unknowable extends Error {}

async function valueOf(node: TypeScript.Node, lookups: Lookups): Promise<unknown> {
  const ts = typescript();
  const of = (inner: TypeScript.Node): Promise<unknown> => valueOf(inner, lookups);
  const inTurn = <T, U>(items: readonly T[], work: (item: T) => Promise<U>): Promise<U[]> =>
    Array.fromAsync(items, work);
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (node.kind === ts.SyntaxKind.TrueKeyword || node.kind === ts.SyntaxKind.FalseKeyword) {
    return node.kind === ts.SyntaxKind.TrueKeyword;
  }
  if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node)) return of(node.expression);
  if (ts.isArrayLiteralExpression(node)) return inTurn(node.elements, of);
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken) {
    return ((await of(node.left)) as string) + ((await of(node.right)) as string);
  }
  if (ts.isTemplateExpression(node)) {
    return (
      node.head.text +
      (await inTurn(node.templateSpans, async (span) => `${await of(span.expression)}${span.literal.text}`)).join("")
    );
  }
  if (ts.isObjectLiteralExpression(node)) return Object.assign({}, ...(await inTurn(node.properties, of)));
  if (ts.isPropertyAssignment(node) && "text" in node.name) return { [node.name.text]: await of(node.initializer) };
  if (ts.isShorthandPropertyAssignment(node)) return { [node.name.text]: await of(node.name) };
  if (ts.isSpreadAssignment(node)) return of(node.expression);
  const value = ts.isIdentifier(node) ? await variableValue(node, lookups) : undefined;
  if (value === undefined) throw new Unknowable();
  return value;
}

/** A name that the input binds or assigns itself is known only if that is a `const` at its top, further up. */
function variableValue(use: TypeScript.Identifier, lookups: Lookups): Promise<unknown> | undefined {
  const ts = typescript();
  const bindings: TypeScript.Node[] = [];
  const visit = (node: TypeScript.Node): void => {
    const binds = ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node);
    const assigns =
      ts.isBinaryExpression(node) &&
      node.operatorToken.kind >= ts.SyntaxKind.FirstAssignment &&
      node.operatorToken.kind <= ts.SyntaxKind.LastAssignment;
    if ((binds && node.name.getText() === use.text) || (assigns && node.left.getText().split(/[.[]/)[0] === use.text)) {
      bindings.push(node);
    }
    node.forEachChild(visit);
  };
  visit(use.getSourceFile());
  const [only] = bindings;
  if (!only) return lookups.plainValue(use.text);
  const isConstant =
    bindings.length === 1 &&
    ts.isVariableDeclaration(only) &&
    only.end <= use.pos &&
    ts.isSourceFile(only.parent.parent.parent);
  return isConstant && only.initializer ? valueOf(only.initializer, lookups) : undefined;
}

/** A file that cannot be read keeps `any`: the action will say what is wrong. */
async function rowTypeOf(
  call: TypeScript.CallExpression,
  format: FormatName | undefined,
  lookups: Lookups,
): Promise<string> {
  try {
    const source = await lookups.sourceToRead(
      format,
      await Array.fromAsync(call.arguments, (argument) => valueOf(argument, lookups)),
    );
    if (!source || !FORMATS[source.format].isTable) return source?.format === "text" ? "string" : "any";
    return typeText(await (await import("../../storage/sniffing/record-type")).recordTypeOf(source));
  } catch {
    return "any";
  }
}

export async function rowTypesIn(text: string, lookups: Lookups): Promise<TypeArgument[]> {
  if (!READER_CALL.test(text)) return [];
  const ts = typescript();
  const calls: [TypeScript.CallExpression, FormatName | undefined][] = [];
  const visit = (node: TypeScript.Node): void => {
    if (ts.isCallExpression(node) && !node.typeArguments && ts.isPropertyAccessExpression(node.expression)) {
      const { name, expression: owner } = node.expression;
      const format = READERS.get(name.text);
      // Other things have a `load` too.
      if (format || (name.text === "load" && owner.getText() === "sc")) calls.push([node, format]);
    }
    node.forEachChild(visit);
  };
  visit(parseTypeScript(text).file);
  return Array.fromAsync(calls, async ([call, format]): Promise<TypeArgument> => [
    call.expression.end,
    `<${await rowTypeOf(call, format, lookups)}>`,
  ]);
}
