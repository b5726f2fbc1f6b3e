// The part of the public surface that only the type declarations show: what each method takes, and the options.
import { globSync, readFileSync } from "node:fs";
import ts from "typescript";

/** No script writes these. */
const INTERNAL = ["PipeOptions"];

function signatureOf(owner, { name, parameters }) {
  const written = parameters
    .filter((each) => each.name.getText() !== "this")
    .map((each) => `${each.dotDotDotToken ? "..." : ""}${each.name.getText()}${each.questionToken ? "?" : ""}`);
  return `signature ${owner}.${name?.getText() ?? "constructor"}(${written.join(", ")})`;
}

function linesOf(node) {
  if (ts.isClassDeclaration(node)) {
    const callable = node.members.filter((each) => ts.isMethodDeclaration(each) || ts.isConstructorDeclaration(each));
    return callable
      .filter((each) => !(ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Private))
      .map((each) => signatureOf(node.name.text, each));
  }
  return ts.isInterfaceDeclaration(node) && node.name.text.endsWith("Options") && !INTERNAL.includes(node.name.text)
    ? node.members.map((each) => `option ${each.name.getText()}`)
    : [];
}

const statementsOf = (path) => [
  ...ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true).statements,
];

/** `directory` holds the built declarations. `globals` are the names that scripts can see. */
export const declaredSurface = (directory, globals) =>
  globSync(`${directory}/**/*.d.ts`)
    .flatMap(statementsOf)
    .filter((node) => (ts.isClassDeclaration(node) ? globals.includes(node.name.text) : isOfApi(node)))
    .flatMap(linesOf);

/** Options that users write are declared beside the API or the readers. */
const isOfApi = (node) =>
  /\/engine\/isolate\/|\/storage\/(portable\/options|formats\/.*\/descriptor)\./.test(node.getSourceFile().fileName);

/** A signature's name, and the fewest and the most arguments that it takes. */
function rangeOf(line) {
  const [, name, list] = /^(.*)\((.*)\)$/.exec(line);
  const parameters = list.split(", ").filter(Boolean);
  const fewest = parameters.filter((each) => /^\w+$/.test(each)).length;
  return { name, fewest, most: list.includes("...") ? Infinity : parameters.length };
}

/** The released lines that `present` no longer honours. A signature is honoured by one that takes every call of it. */
export function brokenLines(released, present) {
  const signatures = present.filter((line) => line.startsWith("signature ")).map(rangeOf);
  const covers = (old) => (now) => now.name === old.name && now.fewest <= old.fewest && now.most >= old.most;
  return released.filter((line) =>
    line.startsWith("signature ") ? !signatures.some(covers(rangeOf(line))) : !present.includes(line),
  );
}
