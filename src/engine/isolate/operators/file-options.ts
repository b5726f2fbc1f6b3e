// Checks the options of readers and writers.
import { LARGEST_RECORD } from "../../../storage/limits";
import { CELL_TYPES } from "../../../storage/tables/cells";
import { checkOptions, expect } from "../driver/arguments";

type Rule = [wanted: string, holds: (value: never) => boolean];

const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every((each) => typeof each === "string");
const oneOf = (...choices: string[]): Rule => [`one of "${choices.join('", "')}"`, (value) => choices.includes(value)];

const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
const TEXT: Rule = ["a text that is not empty", isText];
const COUNT: Rule = [
  "a whole number, 0 or more",
  (value: number) => Number.isInteger(value) && value >= 0 && value < 2 ** 31,
];
const CHARACTER: Rule = ["one character", (value) => isText(value) && /^[^\r\n]$/.test(value)];

const RULES = {
  minPartitions: COUNT,
  recursive: FLAG,
  encoding: TEXT,
  delimiter: TEXT,
  skipLines: COUNT,
  recordLength: [
    "a number of bytes, from 1 to 256 MiB",
    (value: number) => Number.isInteger(value) && value > 0 && value <= LARGEST_RECORD,
  ],
  separator: ["a text with no line end or quote", (value) => isText(value) && !/[\r\n"]/.test(value)],
  quote: ['one character, or "" for none', (value) => value === "" || CHARACTER[1](value)],
  escape: ['one character, or "" for none', (value) => value === "" || CHARACTER[1](value)],
  header: ["true, false or the columns' names", (value) => typeof value === "boolean" || isTexts(value)],
  types: [
    `false, or an object that gives columns one of the types ${CELL_TYPES.join(", ")}`,
    (value) =>
      typeof value === "boolean" ||
      (typeof value === "object" &&
        !Array.isArray(value) &&
        Object.values(value ?? [0]).every((type) => CELL_TYPES.includes(type as never))),
  ],
  skipSpaces: FLAG,
  decimal: oneOf(".", ","),
  thousands: CHARACTER,
  dates: oneOf("day-first", "month-first"),
  nullValues: ["an array of texts", isTexts],
  layout: oneOf("lines", "array", "values"),
  badRecords: oneOf("fail", "skip"),
  columns: ["an array of names", isTexts],
  keyClass: TEXT,
  valueClass: TEXT,
  format: TEXT,
  /** Taken so that what `sc.sniff` gives can be passed back. The content decides. */
  compression: TEXT,
  overwrite: FLAG,
  codec: ["a codec's name", isText],
  compressionType: oneOf("block", "record"),
  escapeFormulas: FLAG,
} satisfies Record<string, Rule>;

export type OptionName = keyof typeof RULES;

/** Returns a copy, without those that are `undefined`. */
export function checked<Options extends object>(options: Options, known: OptionName[]): Options {
  checkOptions(options, known);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const [wanted, holds] = RULES[name as OptionName];
    expect(holds(value as never), `${name} to be ${wanted}`, value);
  }
  return JSON.parse(JSON.stringify(Object.fromEntries(given)));
}
