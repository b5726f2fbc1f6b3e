// Rule: a table's reader, or the cache, makes only the fields of a row that are read.
//
// Applies where every function that is given the row only reads named fields of it, itself or through helpers, and the
// row goes no further than a `map`, a `flatMap`, an `aggregate` or a `count`.
import type { Sink, Step } from "../task/fusion";
import { fieldsRead } from "./reads";
import { syntaxOf } from "./syntax";

export function fieldsUsed(steps: Step[], sink: Pick<Sink, "ignoresRecords" | "folds">): string[] | undefined {
  const fields = new Set<string>();
  function add(fn: unknown, place = 0): boolean {
    const syntax = syntaxOf(fn);
    const read = syntax && (syntax.parameters.length === 0 ? [] : fieldsRead(syntax, syntax.parameters[place]));
    for (const field of read ?? []) fields.add(field);
    return read !== undefined;
  }

  let isPairsValue = false;
  for (const { kind, fn } of steps) {
    if (isPairsValue && kind === "keys") return [...fields];
    if (isPairsValue && kind === "values") isPairsValue = false;
    else if (isPairsValue !== kind.endsWith("Values") || !add(fn)) return undefined;
    else if (kind === "keyBy") isPairsValue = true;
    else if (kind !== "filter") return [...fields];
  }
  const endsHere = sink.ignoresRecords ? steps.length > 0 : !isPairsValue && add(sink.folds, 1);
  return endsHere ? [...fields] : undefined;
}
