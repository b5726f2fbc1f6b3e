// Rule: a function that only reads fixed places of its argument gets a stand-in with just those filled.
//
// Applies where the argument is a pair or a split that has not been built, and every use of the parameter is `p[1]`,
// `p.length` or a destructuring with no rest, there or in a helper. The array itself then cannot be seen, kept or changed.
import type { LoopWriter, Span, Value } from "../task/loop-writer";
import { itemsRead, type Reads } from "./reads";
import type { Syntax } from "./syntax";

/** Writes code that finds the wanted fields of a span, and returns an expression for the stand-in. */
export function writeFields(loop: LoopWriter, { text, start, end }: Span, separator: string, reads: Reads): string {
  const at = loop.name();
  const count = loop.name();
  const code = separator.charCodeAt(0);
  const skip = `while (${at} < ${end} && ${text}.charCodeAt(${at}) !== ${code}) ${at}++;`;
  loop.line(`let ${at} = ${start}, ${count} = 0;`);
  const fields = Array.from({ length: Math.max(-1, ...reads.indexes) + 1 }, (_, index) => {
    const field = reads.indexes.has(index) ? loop.name() : undefined;
    if (field) loop.line(`let ${field};`);
    loop.line(
      `if (${at} <= ${end}) { const from = ${at}; ${skip} ${field ? `${field} = ${text}.slice(from, ${at});` : ""} ${at}++; ${count}++; }`,
    );
    return field ?? "undefined";
  });
  if (!reads.length) return `[${fields.join(", ")}]`;
  loop.line(`for (; ${at} <= ${end}; ${at}++, ${count}++) ${skip}`);
  return `{ ${fields.map((field, index) => `${index}: ${field}, `).join("")}length: ${count} }`;
}

export function standIn(loop: LoopWriter, syntax: Syntax, { parts, fields }: Value): string | undefined {
  const reads = itemsRead(syntax, syntax.parameters[0]);
  if (reads && fields) return loop.constant(writeFields(loop, loop.spanOf(fields.of), fields.separator, reads));
  if (reads && parts) {
    return `[${parts.map((part, index) => (reads.indexes.has(index) ? loop.use(part) : "undefined")).join(", ")}]`;
  }
  return undefined;
}
