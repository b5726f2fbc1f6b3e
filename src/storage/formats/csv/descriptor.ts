// Tables with a separator between cells. `format.ts` finds whole rows, and `portable/` parses them in a task's isolate.
import { CODEC, COUNT, FLAG, isCharacter, isText, isTexts, type OptionRule, TEXT } from "../../portable/option-rules";
import type { CellOptions, EncodingOptions, FileSaveOptions } from "../../portable/options";
import { CELL_RULES } from "../../portable/tables/cell-rules";
import type { FormatDescriptor } from "../descriptor";

export interface CsvOptions extends EncodingOptions, CellOptions {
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
  /** How many lines stand below it. Blank lines at the very end are not counted. */
  skipFooter?: number;
  /** Lines that start with this, such as `"#"`, are skipped wherever they stand. `""` for none. */
  comment?: string;
}

export interface CsvSaveOptions extends FileSaveOptions {
  separator?: string;
  header?: boolean;
  /** `false` writes cells that start with `=`, `+`, `-` or `@` untouched, so that a spreadsheet may run them. */
  escapeFormulas?: boolean;
}

const SEPARATOR: OptionRule = ["a text with no line end or quote", (value) => isText(value) && !/[\r\n"]/.test(value)];

const COMMENT: OptionRule = [
  'a text with no line end or quote, or "" for none',
  (value) => value === "" || SEPARATOR[1](value),
];

const CHARACTER_OR_NONE: OptionRule = ['one character, or "" for none', (value) => value === "" || isCharacter(value)];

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
    skipFooter: COUNT,
    comment: COMMENT,
    ...CELL_RULES,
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
