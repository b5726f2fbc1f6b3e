// What to write instead, for those who come from Scala, PySpark or Node.
import type { Failure } from "../../engine/protocol/failure";

const SPELLINGS: [RegExp, string][] = [
  [/^\s*val\s+\w/m, "TypeScript has const for val: const lines = sc.textFile(path)"],
  [/\blambda\b[\w\s,]*:/, "TypeScript writes lambda x: x + 1 as x => x + 1"],
  [
    /(?<![\w$])_(?![\w$])\s*[-+*/%<>=!.&|]|[-+*/%<>=]\s*_(?![\w$])/,
    "TypeScript names each argument: _ + _ is (a, b) => a + b",
  ],
  [/\w\s+(to|until)\s+\w/, "for 1 to 5, write sc.range(1, 6) or [1, 2, 3, 4, 5]"],
  [/^\s*def\s+\w/m, "TypeScript has function for def: function twice(x: number) { return x * 2 }"],
  [/\{\s*case\b/, "for { case (k, v) => ... }, write (([k, v]) => ...)"],
  [/\._[1-9]\b/, "tuples are arrays: p._1 is p[0], and (a, b) is [a, b]"],
];

const NAMES: [RegExp, string][] = [
  [/^(Seq|List|Vector)$/, "for Seq(1, 2), write [1, 2]"],
  [/^print$/, "print with println(value) or console.log(...values)"],
  [/^(True|False|None)$/, "TypeScript has true, false and undefined"],
  [/^(exit|quit)$/, "leave with :quit or Ctrl-D"],
  [/^spark$/, "tshell has the RDD API only, which starts at sc"],
  [
    /^(process|Buffer|__dirname|__filename|fetch|global)$/,
    "code in tshell runs without Node; see docs/shell.md for what it has",
  ],
  [/^set(Timeout|Interval)$/, "tasks are synchronous, and have no timers"],
];

/** `text` is the line of code at fault. */
export function spellingHint({ name, message }: Pick<Failure, "name" | "message">, text: string): string | undefined {
  // V8 gives the missing name only in its message.
  const undefinedName = name === "ReferenceError" ? /^(\S+) is not defined/.exec(message)?.[1] : undefined;
  if (undefinedName && undefinedName !== "_") return NAMES.find(([pattern]) => pattern.test(undefinedName))?.[1];
  if (!undefinedName && name !== "SyntaxError") return undefined;
  const code = text.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g, '""');
  return SPELLINGS.find(([pattern]) => pattern.test(code))?.[1];
}
