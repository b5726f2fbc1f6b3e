// Turns the whole JSON values that `../format.ts` has found into records.
import { DEEPEST_NESTING } from "../../../portable/limits";
import { ChunkProblems, type Parsed } from "../../../portable/problems/chunk-problems";
import type { Place } from "../../../portable/source";

/** Whole JSON values, each within its bounds. */
export interface JsonChunk {
  json: string;
  bounds: Int32Array;
  skipsBad: boolean;
  place: Place;
}

/** Sixteen digits may be more than a `number` holds. The first pattern is much the quicker. */
const MANY_DIGITS = /\d{16}/;
const LONG_INTEGER = /(?:^|[\s:,[-])\d{16}/;

function keepIntegers(_: string, value: unknown, context?: { source?: string }): unknown {
  const source = typeof value === "number" && !Number.isSafeInteger(value) && context?.source;
  return source && /^-?\d{1,4096}$/.test(source) ? BigInt(source) : value;
}

function isTooDeep(text: string): boolean {
  let openers = 0;
  for (const opener of "[{") {
    for (let at = -1; openers <= DEEPEST_NESTING && (at = text.indexOf(opener, at + 1)) >= 0;) openers++;
  }
  for (let at = 0, depth = 0, inString = false; openers > DEEPEST_NESTING && at < text.length; at++) {
    const character = text[at];
    if (character === '"') inString = !inString;
    else if (inString) at += Number(character === "\\");
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > DEEPEST_NESTING) return true;
  }
  return false;
}

function parseValue(text: string, mayHoldLongIntegers: boolean): unknown {
  if (text.length > DEEPEST_NESTING && isTooDeep(text)) {
    throw new SyntaxError(`it is nested more than ${DEEPEST_NESTING} deep`);
  }
  return mayHoldLongIntegers && LONG_INTEGER.test(text) ? JSON.parse(text, keepIntegers) : JSON.parse(text);
}

export function parseJson({ json, bounds, skipsBad, place }: JsonChunk): Parsed {
  const problems = new ChunkProblems(json, place);
  const mayHoldLongIntegers = MANY_DIGITS.test(json);
  const rows: unknown[] = [];
  const starts: number[] = [];
  for (let at = 0; at < bounds.length; at += 2) {
    const text = json.slice(bounds[at], bounds[at + 1]);
    if (text === "" || (text.charCodeAt(0) <= 32 && text.trim() === "")) continue;
    try {
      rows.push(parseValue(text, mayHoldLongIntegers));
      starts.push(bounds[at]);
    } catch (error) {
      const { message: cause } = error as Error;
      const index = bounds[at] + Number(/at position (\d+)/.exec(cause)?.[1] ?? text.search(/\S/));
      const reason = cause.replace(/( in JSON)? at position.*/s, "").replace(/\s+/g, " ");
      if (!skipsBad) {
        const detail = `a record is not JSON: ${reason}. To go on without such records, pass { badRecords: "skip" }`;
        return { rows, starts, problems: [], fault: { place: problems.placeAt(index), detail } };
      }
      problems.note(index, { kind: "bad-record", reason });
    }
  }
  return { rows, starts, problems: problems.all };
}
