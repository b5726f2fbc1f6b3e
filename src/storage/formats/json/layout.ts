// Whether a text is JSON, and where a file has its records.
import { readFully } from "../../file-systems/file-system";
import type { TextFile } from "../../text/text-file";
import type { JsonOptions } from "./descriptor";
import { Outline } from "./outline";
import { isJson } from "./portable/parsing";

type Layout = Required<JsonOptions>["layout"];

export interface Arrangement {
  layout: Layout;
  /** The member of each value that holds the records, if the values are not the records themselves. */
  items?: string;
}

/** How far into a file its array of records is looked for. */
const OUTLINED = 2 ** 20;

export function looksLikeJson(head: string): boolean {
  const [first] = head.split(/[\r\n]/, 1);
  return (
    /^[[{]/.test(head) &&
    (isJson(first) ||
      /^(\[\s*)*(\{\s*("[^"\n]*"\s*:|\})|\[\s*($|\n))/.test(head) ||
      isJson(head) ||
      /^\[[\s[]*("|-?\d+\s*,)[^]{60000}/.test(head))
  );
}

const isNamedForLines = (path: string): boolean => /\.(jsonl|ndjson)\b[^/]*$|\/part-\d[^/]*$/i.test(path);

function guessLayout(head: string, path: string): Layout {
  const [first, second = ""] = head.split(/[\r\n]+/, 2);
  // By its content alone, one line that holds an array could as well be one record.
  if (head.startsWith("[")) return (second.trim() === "" ? isNamedForLines(path) : isJson(first)) ? "lines" : "array";
  if (/^\{.*\}\s*\{/.test(first) && !isJson(first) && isJson(`[${first.replace(/\}\s*\{/g, "},{")}]`)) return "values";
  if (!head.startsWith("{") || isJson(first) || (second.startsWith("{") && isJson(second))) return "lines";
  return first.length === head.length && !/\}\s*\{/.test(first) ? "lines" : "values";
}

/** The text's first bytes, decoded, and whether they are all. */
export async function startOf(text: TextFile, length: number): Promise<[start: string, isWhole: boolean]> {
  const source = await text.open();
  try {
    const bytes = await readFully(source, Buffer.allocUnsafe(length));
    return [bytes.toString().trimStart(), bytes.length < length];
  } finally {
    await source.close();
  }
}

/** If the file is one object: the paths of the arrays in it that could hold its records. */
export async function wrappedArraysOf(text: TextFile, head: string): Promise<string[]> {
  if (!head.startsWith("{") || isNamedForLines(text.path)) return [];
  const outlineOf = (start: string): Outline => {
    const outline = new Outline();
    outline.pass(start, 0);
    return outline;
  };
  const first = outlineOf(head);
  const outline = first.values > 1 || !first.isOpen ? first : outlineOf((await startOf(text, OUTLINED))[0]);
  return outline.values === 1 ? outline.recordArrays() : [];
}

export async function arrangementOf(text: TextFile, { layout, items, tidy }: JsonOptions): Promise<Arrangement> {
  if (items !== undefined) return { layout: "values", items };
  if (layout && !tidy) return { layout };
  const head = await text.head();
  const arrays = tidy ? await wrappedArraysOf(text, head) : [];
  if (arrays.length === 1) return { layout: "values", items: arrays[0] };
  return { layout: layout ?? guessLayout(head, text.path) };
}
