// The values of `key=value` folders, as Hive and Spark write them.
import type { InputFile } from "../portable/source";
import { fits, guessType, parserFor } from "../portable/tables/cells";

const NO_VALUE = "__HIVE_DEFAULT_PARTITION__";

export function unescaped(text: string): string {
  try {
    return text.replace(/(%[0-9a-f]{2})+/gi, decodeURIComponent);
  } catch {
    return text; // Its percent signs are its own.
  }
}

/** Gives each key the type that all its values have. */
export function withTypedFolders(files: InputFile[]): InputFile[] {
  const keys = new Set(files.flatMap(({ constants = {} }) => Object.keys(constants)));
  if (keys.size === 0) return files;
  const columns = [...keys].map((key) => {
    const texts = files.map(({ constants }) => unescaped(String(constants?.[key] ?? NO_VALUE)));
    const given = texts.filter((text) => text !== NO_VALUE);
    const parse = parserFor(guessType(given, {}), {});
    const isTyped = given.every((text) => fits(parse, text));
    return {
      name: unescaped(key),
      values: texts.map((text) => (text === NO_VALUE ? null : isTyped ? parse(text, 0, text.length) : text)),
    };
  });
  return files.map((file, index) => ({
    ...file,
    constants: Object.fromEntries(columns.map(({ name, values }) => [name, values[index]])),
  }));
}
