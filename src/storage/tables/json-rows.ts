// Turns whole JSON values into records.
import { DEEPEST_NESTING } from "../limits";
import type { JsonChunk } from "../specs";
import { Findings, type Parsed } from "./parsing";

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
  const findings = new Findings(json, place);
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
      const message = `a record is not JSON: ${cause.replace(/( in JSON)? at position.*/s, "").replace(/\s+/g, " ")}`;
      const fault = `${message}. To go on without such records, pass { badRecords: "skip" }`;
      if (!skipsBad) return { rows, starts, problems: [], fault: { place: findings.placeAt(index), message: fault } };
      findings.note("bad-record", "", index, () => ({ message, remedy: "It is skipped" }));
    }
  }
  return { rows, starts, problems: findings.problems };
}
