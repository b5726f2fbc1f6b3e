// Rule: `flatMap(l => l.split(" "))` finds the words in place, with no array. Where the loop ends in a table of keys, a
// word that the table has is taken from there, so no string is made for it.
//
// Applies where the record is known to be a string, and the function does nothing but tidy it and split it, at one
// character or at a regular expression that is one class of characters, perhaps with `+`, and has no flag but g or i.
import type { AnyNode } from "acorn";
import { LONGEST_PACKED } from "../keys/key-table";
import type { Step } from "../task/fusion";
import { type LoopWriter, slice, type Value } from "../task/loop-writer";
import { tidied } from "./deferred-split";
import { asMethodCall, asString, type Syntax, tidying } from "./syntax";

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

/** Code that says whether a code unit separates words, and whether a run of such counts as one. */
function separatorTest(loop: LoopWriter, node: AnyNode): { test(unit: string): string; runs: boolean } | undefined {
  const literal = asString(node);
  if (literal?.length === 1) return { test: (unit) => `${unit} === ${literal.charCodeAt(0)}`, runs: false };
  const regex = node.type === "Literal" ? node.regex : undefined;
  const match = regex && /^[gi]*$/.test(regex.flags) && ONE_CLASS.exec(regex.pattern);
  if (!match) return undefined;
  const table = loop.name();
  loop.setUp.push(`const ${table} = classTable(${JSON.stringify(match[1])}, "${regex.flags}");`);
  return { test: (unit) => `${table}[${unit}] === 1`, runs: match[2] === "+" };
}

export function wordsInPlace(loop: LoopWriter, { kind }: Step, syntax: Syntax): Value | undefined {
  const call = asMethodCall(syntax.result);
  if (kind !== "flatMap" || !loop.current.span || call?.method !== "split" || call.args.length !== 1) return undefined;
  const calls = tidying(syntax, call.receiver);
  const separator = calls !== undefined && separatorTest(loop, call.args[0]);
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

  const word = slice({ text, start: from, end: to });
  if (!loop.table) return word;
  const table = loop.constant(loop.table);
  const isPacked = `${bits} < 256 && ${to} - ${from} <= ${LONGEST_PACKED}`;
  const lookUps = [`indexOfPacked(${low}, ${high}, ${to} - ${from})`, `indexOfSpan(${text}, ${from}, ${to})`];
  const index = loop.constant(`${isPacked} ? ${table}.${lookUps[0]} : ${table}.${lookUps[1]}`);
  return { ...word, code: `(${index} >= 0 ? ${table}.keys[${index}] : ${word.code})`, found: { table, index } };
}
