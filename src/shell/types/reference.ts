// The API's doc comments, read from the declarations that `bin/declarations.js` writes.
import { readFileSync } from "node:fs";
import { closest } from "fastest-levenshtein";
import type TypeScript from "typescript";
import { parseTypeScript, typescript } from "../compile/typescript";

export interface Entry {
  owner?: string;
  name: string;
  title: string;
  signatures: string[];
  text: string;
  examples: string[];
  /** For an RDD's method: what kind it is, and whether it shuffles. */
  role?: string;
}

const API = new URL("types/engine/isolate/api/", import.meta.url);

/** The comments say "Shuffles" of each method that does, and "With `shuffle`" of one that may. */
function shufflingOf(text: string): string {
  if (/With `shuffle`/.test(text)) return "shuffles only if asked to";
  return /\bShuffles|and shuffles/.test(text) ? "shuffles" : "does not shuffle";
}

function roleOf(signatures: string[], text: string): string | undefined {
  const isTransformation = signatures.some((signature) =>
    /\): (RDD<.*>(\[\])?|OrUntyped<\w+, RDD<.*)$/.test(signature),
  );
  return isTransformation ? `a transformation, which ${shufflingOf(text)}` : shufflingOf(text);
}

function entryOf(owner: string | undefined, name: string, declarations: TypeScript.Node[]): Entry {
  const comments = declarations
    .map((node) => node.getFullText().match(/\/\*\*[^]*?\*\//)?.[0] ?? "")
    .filter((comment, index) => declarations[index].getFullText().trimStart().startsWith(comment));
  const lines = comments
    .join("\n")
    .replace(/\/\*\*|\*\/|^\s*\*(?!\/)/gm, "")
    .split("\n")
    .map((line) => line.trim());
  const text = lines
    .filter((line) => !line.startsWith("@"))
    .join(" ")
    .trim();
  const examples = lines.flatMap((line) => /^@example (.*?)(?: \/\/ undefined)?$/.exec(line)?.[1] ?? []);
  // These constraints only steer the compiler.
  const signatures = declarations.map((node) =>
    (typescript().isClassDeclaration(node) ? node.getText().replace(/^export declare | \{[^]*/g, "") : node.getText())
      .replace(/ extends Tupled| = Untyped|(?<=<)out |;$/g, "")
      .replace(/\s+/g, " "),
  );
  const role =
    owner === "RDD" && declarations.some(typescript().isMethodDeclaration) ? roleOf(signatures, text) : undefined;
  return { owner, name, title: owner ? `${owner}.${name}` : name, signatures, text, examples, role };
}

/** The classes that the API's index exports, wherever each is declared, in the index's order. */
function apiClasses(): TypeScript.ClassDeclaration[] {
  const index = readFileSync(new URL("index.d.ts", API), "utf8");
  return [...index.matchAll(/^export \{(.*)\} from "(.*)";/gm)].flatMap(([, names, path]) =>
    parseTypeScript(readFileSync(new URL(`${path}.d.ts`, API), "utf8"))
      .file.statements.filter(typescript().isClassDeclaration)
      .filter(({ name }) => names.split(/\W+/).includes(name?.text ?? "")),
  );
}

export function allEntries(): Entry[] {
  const ts = typescript();
  return apiClasses().flatMap((type) => {
    const owner = type.name?.text ?? "";
    const members = type.members.filter(
      (member) =>
        member.name &&
        ts.isIdentifier(member.name) &&
        !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private),
    );
    return [
      entryOf(undefined, owner, [type]),
      ...[...Map.groupBy(members, (member) => member.name?.getText() ?? "")].map(([name, nodes]) =>
        entryOf(owner, name, nodes),
      ),
    ];
  });
}

/** Takes `map`, `RDD.map`, `rdd.map()` or `sc.textFile`. */
export function lookUp(given: string): Entry[] {
  const [name = "", holder] = given.replace(/\(.*/s, "").split(".").reverse();
  const entries = allEntries();
  const named = entries.filter((entry) => entry.name === (name === "sc" ? "SparkContext" : name));
  if (named.length === 0) {
    throw new Error(
      `the API has no ${name}; did you mean ${closest(
        name,
        entries.map((entry) => entry.name),
      )}?`,
    );
  }
  const owners =
    holder === undefined
      ? [[undefined, "RDD", "SparkContext"]]
      : [[holder === "sc" ? "SparkContext" : holder], ["RDD"]];
  return (
    owners
      .map((wanted) => named.filter(({ owner }) => wanted.includes(owner as string)))
      .find(({ length }) => length > 0) ?? named
  );
}
