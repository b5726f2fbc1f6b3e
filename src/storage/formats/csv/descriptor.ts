// Tables with a separator between cells. `format.ts` finds whole rows, and `portable/` parses them in a task's isolate.
import {
  CHARACTER,
  CODEC,
  COUNT,
  FLAG,
  isCharacter,
  isText,
  isTexts,
  oneOf,
  type OptionRule,
  TEXT,
} from "../../portable/option-rules";
import type { EncodingOptions, FileSaveOptions } from "../../portable/options";
import { CELL_TYPES, type CellType } from "../../portable/tables/cells";
import type { FormatDescriptor } from "../descriptor";

export interface CsvOptions extends EncodingOptions {
  separator?: string;
  /** `""` for none. */
  quote?: string;
  /** What comes before a quote inside quotes: another quote, or a backslash as Spark writes it. */
  escape?: string;
  /** Whether spaces after a separator are part of it. */
  skipSpaces?: boolean;
  /** Whether the first row holds the names; or the names, for files that have no such row. */
  header?: boolean | string[];
  /** How many lines stand above the table. */
  skipLines?: number;
  /** `false` keeps every cell as text. Columns that an object leaves out are guessed. */
  types?: boolean | Record<string, CellType>;
  decimal?: "." | ",";
  /** What stands between groups of three digits. */
  thousands?: string;
  /** How to read a date such as 01/02/2024. */
  dates?: "day-first" | "month-first";
  /** Texts that stand for `null`, as an empty cell does. */
  nullValues?: string[];
  /** Read the file as a person would: `$1,200` is a number, `NA` is `null`, and a row of totals is left out. */
  tidy?: boolean;
}

export interface CsvSaveOptions extends FileSaveOptions {
  separator?: string;
  header?: boolean;
  /** `false` writes cells that start with `=`, `+`, `-` or `@` untouched, so that a spreadsheet may run them. */
  escapeFormulas?: boolean;
}

const SEPARATOR: OptionRule = ["a text with no line end or quote", (value) => isText(value) && !/[\r\n"]/.test(value)];

const CHARACTER_OR_NONE: OptionRule = ['one character, or "" for none', (value) => value === "" || isCharacter(value)];

const areCellTypes = (value: unknown): boolean =>
  typeof value === "object" &&
  value !== null &&
  !Array.isArray(value) &&
  Object.values(value).every((type) => CELL_TYPES.includes(type));

export const csv: FormatDescriptor<CsvOptions, CsvSaveOptions> = {
  label: "CSV",
  method: "csvFile",
  options: {
    encoding: TEXT,
    separator: SEPARATOR,
    quote: CHARACTER_OR_NONE,
    escape: CHARACTER_OR_NONE,
    skipSpaces: FLAG,
    header: ["true, false or the columns' names", (value) => typeof value === "boolean" || isTexts(value)],
    skipLines: COUNT,
    types: [
      `false, or an object that gives columns one of the types ${CELL_TYPES.join(", ")}`,
      (value) => typeof value === "boolean" || areCellTypes(value),
    ],
    decimal: oneOf(".", ","),
    thousands: CHARACTER,
    dates: oneOf("day-first", "month-first"),
    nullValues: ["an array of texts", isTexts],
    tidy: FLAG,
  },
  extensions: ["csv", "tsv"],
  isText: true,
  sniffRank: 2,
  isTable: true,
  saving: {
    options: { codec: CODEC, single: FLAG, separator: SEPARATOR, header: FLAG, escapeFormulas: FLAG },
    takes: "csv-lines",
  },
};
