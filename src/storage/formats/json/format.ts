// Finds whole JSON values. `portable/rows.ts` parses them in the task's isolate.
import type { ForCheck } from "../../portable/options";
import { findLines } from "../../portable/tables/lines";
import { splitByBytes } from "../../splits";
import { portions, readLineBlocks } from "../../text/line-blocks";
import { TextFile } from "../../text/text-file";
import { isNamedAs } from "../descriptor";
import type { Format } from "../format";
import { writingLines } from "../text/format";
import { json as descriptor, type JsonOptions } from "./descriptor";
import { readValues } from "./values";

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function looksLikeJson(head: string): boolean {
  const [first] = head.split(/[\r\n]/, 1);
  return (
    /^[[{]/.test(head) &&
    (isJson(first) ||
      /^(\[\s*)*(\{\s*("[^"\n]*"\s*:|\})|\[\s*($|\n))/.test(head) ||
      isJson(head) ||
      /^\[[\s[]*("|-?\d+\s*,)[^]{60000}/.test(head))
  );
}

function guessLayout(head: string, path: string): Required<JsonOptions>["layout"] {
  const [first, second = ""] = head.split(/[\r\n]+/, 2);
  // By its content alone, one line that holds an array could as well be one record.
  const isNamedForLines = /\.(jsonl|ndjson)\b[^/]*$|\/part-\d[^/]*$/i.test(path);
  if (head.startsWith("[")) return (second.trim() === "" ? isNamedForLines : isJson(first)) ? "lines" : "array";
  if (/^\{.*\}\s*\{/.test(first) && !isJson(first) && isJson(`[${first.replace(/\}\s*\{/g, "},{")}]`)) return "values";
  if (!head.startsWith("{") || isJson(first) || (second.startsWith("{") && isJson(second))) return "lines";
  return first.length === head.length && !/\}\s*\{/.test(first) ? "lines" : "values";
}

const layoutOf = async (text: TextFile, { layout }: JsonOptions): Promise<JsonOptions["layout"]> =>
  layout ?? guessLayout(await text.head(), text.path);

export const format: Format<JsonOptions & ForCheck> = {
  plan: ({ files, source }) =>
    splitByBytes(files, source, async (file) => {
      const text = await TextFile.of(file, source.options.encoding);
      return text.canSplit && (await layoutOf(text, source.options)) === "lines";
    }),

  async *read(range, { options, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const layout = await layoutOf(text, options);
    const skipsBad = options.badRecords === "skip" || options.isCheck === true;
    if (layout !== "lines") {
      for await (const chunk of readValues(text, range, layout === "array", report)) yield [{ ...chunk, skipsBad }];
      return;
    }
    for await (const block of readLineBlocks(text, range)) {
      yield [...portions(block)].map(({ bytes, offset }) => {
        const json = text.decode(bytes, range, offset, report);
        return { json, bounds: findLines(json), skipsBad, place: text.placeOf(range, offset) };
      });
    }
  },

  writing: writingLines(".json"),

  async recognizes(text) {
    const head = await text.head();
    return (isNamedAs(text.path, descriptor) && head.includes("{")) || looksLikeJson(head);
  },

  async sniff(file, { source: { options } }) {
    const text = await TextFile.of(file, options.encoding);
    return { encoding: text.encoding, layout: await layoutOf(text, options) };
  },
};
