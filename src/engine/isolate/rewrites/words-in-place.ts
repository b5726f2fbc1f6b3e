// Rule: `flatMap(l => l.split(" "))` finds the words in place, with no array. Where the loop ends in a table of keys, a
// word that the table has is taken from there, so no string is made for it.
//
// Applies where the record is known to be a string, and the function does nothing but tidy it and split it, at one
// character or at a regular expression that is one class of characters, perhaps with `+`, and has no flag but g or i.
// So does `l.match(/\w+/g) ?? []`, with such a class and a `+`.
import type { AnyNode } from "acorn";
import { LONGEST_PACKED } from "../keys/key-table";
import type { Step } from "../task/fusion";
import { type LoopWriter, slice, type Value } from "../task/loop-writer";
import { tidied } from "./deferred-split";
import { regexOf, stringOf } from "./constants";
import { asMethodCall, type Syntax, tidying } from "./syntax";

const ONE_CLASS = /^(\\[sSwWdDt.|]|\[(?:[^\\\]]|\\.)+\]|[ ,;:])(\+?)$/;

const tables = new Map<string, Uint8Array>();

/** For each UTF-16 code unit, whether the class has it. */
export function classTable(pattern: string, flags: string): Uint8Array {
  const key = `${pattern}/${flags}`;
  if (!tables.has(key)) {
    const regex = new RegExp(pattern, flags.replace("g", ""));
    tables.set(
      key,
      new Uint8Array(65536).map((_, unit) => Number(regex.test(String.fromCharCode(unit)))),
    );
  }
  return tables.get(key) as Uint8Array;
}

interface Separator {
  /** Code that says whether a code unit separates words. */
  test(unit: string): string;
  /** Whether a run of such counts as one. */
  runs: boolean;
  /** Whether the empty words at a text's ends are left out, as `match` leaves them out. */
  dropsEmpty: boolean;
}

function separatorOf(loop: LoopWriter, syntax: Syntax, node: AnyNode, isMatch: boolean): Separator | undefined {
  const text = isMatch ? undefined : stringOf(syntax, node);
  if (text?.length === 1) {
    return { test: (unit) => `${unit} === ${text.charCodeAt(0)}`, runs: false, dropsEmpty: false };
  }
  const regex = regexOf(syntax, node);
  const match = regex && (isMatch ? /^gi?$/ : /^g?i?$/).test(regex.flags) && ONE_CLASS.exec(regex.source);
  if (!match || (isMatch && match[2] !== "+")) return undefined;
  const table = loop.name();
  loop.setUp.push(`const ${table} = classTable(${JSON.stringify(match[1])}, "${regex.flags}");`);
  return { test: (unit) => `${table}[${unit}] === ${isMatch ? 0 : 1}`, runs: match[2] === "+", dropsEmpty: isMatch };
}

/** `a` in `a ?? []` or `a || []`. */
function withoutFallback(node: AnyNode | undefined): AnyNode | undefined {
  if (node?.type !== "LogicalExpression" || node.operator === "&&") return undefined;
  return node.right.type === "ArrayExpression" && node.right.elements.length === 0 ? node.left : undefined;
}

export function wordsInPlace(loop: LoopWriter, { kind }: Step, syntax: Syntax): Value | undefined {
  const matched = withoutFallback(syntax.result);
  const call = asMethodCall(matched ?? syntax.result);
  const fits = call?.method === (matched ? "match" : "split") && call.args.length === 1;
  if (kind !== "flatMap" || !loop.current.span || !fits) return undefined;
  const calls = tidying(syntax, call.receiver);
  const separator = calls !== undefined && separatorOf(loop, syntax, call.args[0], matched !== undefined);
  if (!separator) return undefined;

  const { text, start, end } = loop.spanOf(tidied(loop, calls));
  const [next, to, low, high, bits] = Array.from({ length: 5 }, () => loop.name());
  loop.open(`for (let ${next} = ${start}; ${next} <= ${end}; )`);
  const from = loop.constant(next);
  const pack = loop.table
    ? `${bits} |= unit; ${high} = (${high} << 8) | (${low} >>> 24); ${low} = (${low} << 8) | unit;`
    : "";
  loop.line(`let ${to} = ${from}, ${low} = 0, ${high} = 0, ${bits} = 0;`);
  loop.line(
    `for (; ${to} < ${end}; ${to}++) { const unit = ${text}.charCodeAt(${to}); if (${separator.test("unit")}) break; ${pack} }`,
  );
  loop.line(`${next} = ${to} + 1;`);
  if (separator.runs) {
    loop.line(`while (${next} < ${end} && ${separator.test(`${text}.charCodeAt(${next})`)}) ${next}++;`);
  }
  if (separator.dropsEmpty) loop.line(`if (${to} === ${from}) continue;`);

  const word = slice({ text, start: from, end: to });
  if (!loop.table) return word;
  const table = loop.constant(loop.table);
  const isPacked = `${bits} < 256 && ${to} - ${from} <= ${LONGEST_PACKED}`;
  const lookUps = [`indexOfPacked(${low}, ${high}, ${to} - ${from})`, `indexOfSpan(${text}, ${from}, ${to})`];
  const index = loop.constant(`${isPacked} ? ${table}.${lookUps[0]} : ${table}.${lookUps[1]}`);
  return { ...word, code: `(${index} >= 0 ? ${table}.keys[${index}] : ${word.code})`, found: { table, index } };
}
