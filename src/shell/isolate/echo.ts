import { inspect } from "../../engine/isolate/platform/inspect";

const LONGEST_STRING = 2000;
const LONGEST_ECHO = 12_000;

function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length)}... ${text.length - length} more characters`;
}

/** A value as the prompt shows it. A string of several lines, such as a lineage, starts on a line of its own. */
export function echoOf(value: unknown): string {
  if (typeof value === "string" && /\n./.test(value)) return `\n${shorten(value, LONGEST_ECHO)}`;
  try {
    return shorten(inspect(value, { maxStringLength: LONGEST_STRING }), LONGEST_ECHO);
  } catch (error) {
    return `[cannot be shown: ${String(error)}]`;
  }
}
