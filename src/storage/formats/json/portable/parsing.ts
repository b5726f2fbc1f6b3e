// JSON as files have it: with integers that no `number` holds, and with Python's NaN and Infinity.
import { DEEPEST_NESTING } from "../../../portable/limits";

/** Throws a `SyntaxError` for a text that is not JSON. */
export type ValueParser = (text: string) => unknown;

/** Sixteen digits may be more than a `number` holds. */
const MANY_DIGITS = 16;
const LONG_INTEGER = /(?:^|[\s:,[-])\d{16}/;

/** Looks at the last place of each stretch where they could be, and goes back from there only over digits. */
function hasManyDigits(text: string): boolean {
  for (let last = MANY_DIGITS - 1; last < text.length;) {
    let digits = 0;
    while (digits < MANY_DIGITS && (text.charCodeAt(last - digits) - 0x30) >>> 0 <= 9) digits++;
    if (digits === MANY_DIGITS) return true;
    last += MANY_DIGITS - digits;
  }
  return false;
}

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

const NON_FINITE = /(?:^|[\s:,[-])(?:NaN|Infinity)(?:$|[\s,\]}])/;
/** A string is matched too, closed or not, so that the words inside it are passed over. */
const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\w.])(?:NaN|Infinity)(?![\w.])/g;

function parseWithNonFinite(text: string): unknown {
  const replaced = (nan: string, infinity: string): string =>
    text.replace(STRING_OR_NON_FINITE, (found) => (found === "NaN" ? nan : found === "Infinity" ? infinity : found));
  // NaN passes through the parser as a zero in a spelling that the text does not have.
  let nan = "0e-0";
  while (text.includes(nan)) nan += nan.slice(3);
  try {
    return JSON.parse(replaced(nan, "1e999"), (key, value, context?: { source?: string }) =>
      value === 0 && context?.source?.endsWith(nan) ? NaN : keepIntegers(key, value, context),
    );
  } catch {
    // Stand-ins of the same length leave the fault at its place.
    return JSON.parse(replaced("0  ", "0       "));
  }
}

/** For the values of one chunk. */
export function valueParser(): ValueParser {
  // A failure is slow, so once NaN has caused one, it is looked for first.
  let hasMetNonFinite = false;
  return (text) => {
    if (text.length > DEEPEST_NESTING && isTooDeep(text)) {
      throw new SyntaxError(`it is nested more than ${DEEPEST_NESTING} deep`);
    }
    if (hasMetNonFinite && NON_FINITE.test(text)) return parseWithNonFinite(text);
    try {
      return hasManyDigits(text) && LONG_INTEGER.test(text) ? JSON.parse(text, keepIntegers) : JSON.parse(text);
    } catch (error) {
      if (!NON_FINITE.test(text)) throw error;
      hasMetNonFinite = true;
      return parseWithNonFinite(text);
    }
  };
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text.replace(STRING_OR_NON_FINITE, (found) => (found.startsWith('"') ? found : "0")));
    return true;
  } catch {
    return false;
  }
}
