import { readFully } from "../../file-systems/file-system";
import type { JsonOptions } from "../../options";
import { splitByBytes } from "../../splits";
import { findLines } from "../../tables/lines";
import { portions, readLineBlocks } from "../../text/line-blocks";
import { TextFile } from "../../text/text-file";
import type { Format } from "../format";
import { writingLines } from "../text";
import { readValues } from "./values";

const HEAD = 64 * 1024;

export async function headOf(text: TextFile): Promise<string> {
  const source = await text.open();
  try {
    return (await readFully(source, Buffer.allocUnsafe(HEAD))).toString().trimStart();
  } finally {
    await source.close();
  }
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function guessLayout(head: string, path: string): Required<JsonOptions>["layout"] {
  const [first, second = ""] = head.split(/[\r\n]+/, 2);
  // By its content alone, one line that holds an array could as well be one record.
  const isNamedForLines = /\.(jsonl|ndjson)\b[^/]*$|\/part-\d[^/]*$/i.test(path);
  if (head.startsWith("[")) return (second.trim() === "" ? isNamedForLines : isJson(first)) ? "lines" : "array";
  if (/^\{.*\}\s*\{/.test(first) && !isJson(first) && isJson(`[${first.replace(/\}\s*\{/g, "},{")}]`)) return "values";
  if (!head.startsWith("{") || isJson(first) || (second.startsWith("{") && isJson(second))) return "lines";
  return first.length === head.length && !/\}\s*\{/.test(first) ? "lines" : "values";
}

const layoutOf = async (text: TextFile, { layout }: JsonOptions): Promise<string> =>
  layout ?? guessLayout(await headOf(text), text.path);

export const jsonFormat: Format = {
  partitioned: true,

  plan: ({ files, source }) =>
    splitByBytes(files, source, async (file) => {
      const text = await TextFile.of(file, source.options.encoding);
      return text.canSplit && (await layoutOf(text, source.options)) === "lines";
    }),

  async *read(range, { options, report }) {
    const text = await TextFile.reading(range, options.encoding, report);
    const layout = await layoutOf(text, options);
    const skipsBad = options.badRecords === "skip";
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
};
