// A diagnostic as text: the message, the line of code with a caret under the fault, and the callers.
import type { Location } from "../../engine/protocol/failure";
import { escapeControls } from "./escapes";
import type { Diagnostic } from "./sink";

const MOST_FRAMES = 6;
const WIDEST_EXCERPT = 110;

/** White space as wide as the text, with its tabs kept. string-width is slow to load, so ASCII does without it. */
async function blankFor(text: string): Promise<string> {
  if (/^[\t -~]*$/.test(text)) return text.replace(/[^\t]/g, " ");
  const { default: widthOf } = await import("string-width");
  return escapeControls(text).replace(/[^\t]+/g, (run) => " ".repeat(widthOf(run)));
}

async function excerpt({ file, line, column, text }: Location, columns: number | undefined): Promise<string> {
  const gutter = `  ${file}:${line} | `;
  const room = columns === undefined ? WIDEST_EXCERPT : Math.max(30, columns - gutter.length - 6);
  const start = text.length > room ? Math.max(0, column - room + Math.min(30, room >> 1)) : 0;
  const shown = `${start > 0 ? "..." : ""}${text.slice(start, start + room)}`;
  const blank = await blankFor(shown.slice(0, column - 1 - start + (start > 0 ? 3 : 0)));
  return `${gutter}${shown}${text.length > start + room ? "..." : ""}\n${" ".repeat(gutter.length - 2)}| ${blank}^`;
}

function callers(locations: Location[]): string[] {
  const lines = locations
    .slice(1, MOST_FRAMES)
    .map(({ file, line, functionName }) =>
      functionName ? `  called from ${functionName} at ${file}:${line}` : `  called from ${file}:${line}`,
    );
  return [...new Set(lines)];
}

/** The text that follows the label. A long line of code is cut to fit a terminal of that many `columns`. */
export async function diagnosticText({ message, locations }: Diagnostic, columns: number | undefined): Promise<string> {
  if (locations.length === 0) return message;
  return [message, await excerpt(locations[0], columns), ...callers(locations)].join("\n");
}
