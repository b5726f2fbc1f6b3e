// What a cell's text means. A parser gives `undefined` for text that its type would round, strip or not hold. Each tries
// the usual spelling first, and takes more where the type was asked for, or under `tidy`.
import { isoParser, readUsualDate } from "./dates";
import { type DecimalMark, decimalParser, looksNumeric, plainNumeral, readExactNumber, readNonFinite } from "./numbers";
import { type DateOrder, readWrittenDate } from "./written-dates";
import { deedOf, inAscii, readWrittenNumber, type WrittenNumber } from "./written-numbers";

export { looksNumeric };

export type CellType = "string" | "number" | "bigint" | "boolean" | "date";

/** How a table or a column writes its numbers, its dates and its missing values. */
export interface Notation {
  decimal?: DecimalMark;
  thousands?: string;
  dates?: DateOrder;
  nullValues?: string[];
  tidy?: boolean;
  /** The currency or percent sign that a column's numbers have. One with another does not fit. */
  unit?: string;
}

/** Reads the text from `start` to `end`. */
export type CellParser<T = unknown> = (text: string, start: number, end: number) => T | undefined;

/** Is told what tidy did to a cell, such as "read percentages as fractions". */
export type Tell = (deed: string) => void;

/** `asked` says that the user gave the type. Then `007` is 7, and not a code. */
function readWritten(cell: string, notation: Notation, asked: boolean): WrittenNumber | undefined {
  const { decimal, tidy, unit } = notation;
  const written = asked || tidy ? readWrittenNumber(cell, decimal) : undefined;
  if (asked || !written) return written;
  return written.isCode || (unit && written.unit && written.unit !== unit) ? undefined : written;
}

export function numberParser(notation: Notation, asked: boolean, tell?: Tell): CellParser<number> {
  const { decimal = ".", thousands, tidy } = notation;
  const leniently = (cell: string): number | undefined => {
    const written = readWritten(cell, notation, asked);
    if (!written) return undefined;
    const value = Number(written.numeral);
    // Tidy rounds a long fraction, but not a long whole number, which may be an id.
    const isWhole = /^-?\d+$/.test(written.numeral);
    if (!asked && !(isWhole ? Number.isSafeInteger(value) : Number.isFinite(value))) return undefined;
    tell?.(deedOf(cell, written));
    return value;
  };
  return decimalParser(decimal, (cell) => {
    const numeral = plainNumeral(cell, decimal, thousands);
    const isAsked = asked && looksNumeric(numeral);
    if (isAsked && !tidy) return Number(numeral);
    const value = readExactNumber(numeral) ?? readNonFinite(cell.trim()) ?? leniently(cell);
    return value ?? (isAsked ? Number(numeral) : undefined);
  });
}

function bigintParser(notation: Notation, asked: boolean, tell?: Tell): CellParser<bigint> {
  const whole = asked ? /^[+-]?\d{1,4096}$/ : /^-?(0|[1-9]\d{0,19})$/;
  return (text, start, end) => {
    const cell = text.slice(start, end);
    const numeral = plainNumeral(cell, notation.decimal, notation.thousands);
    if (whole.test(numeral)) return BigInt(numeral);
    const written = readWritten(cell, notation, asked);
    const digits = written?.numeral.replace(/\.0+$/, "") ?? "";
    if (!written || !whole.test(digits)) return undefined;
    tell?.(deedOf(cell, written));
    return BigInt(digits);
  };
}

/** Gives milliseconds. */
export function timeParser({ dates, tidy }: Notation, asked = false, tell?: Tell): CellParser<number> {
  const leniency = asked ? "asked" : tidy ? "tidy" : "exact";
  return isoParser((cell) => {
    const usual = readUsualDate(cell.trim(), dates);
    if (usual !== undefined) return usual;
    const written = readWrittenDate(cell, dates, leniency);
    if (written?.deed) tell?.(written.deed);
    return written?.time;
  });
}

const truths = (yes: string, no: string): Map<string, boolean> =>
  new Map([yes, no].flatMap((words) => words.split(" ").map((word) => [word, words === yes] as const)));

const BOOLEANS = truths("true", "false");
const ASKED_BOOLEANS = truths(
  "true t yes y on 1 1.0 wahr ja vrai oui verdadero sí si vero sim 是",
  "false f no n off 0 0.0 falsch nein faux non falso não nee 否",
);

function valueParser(type: Exclude<CellType, "string">, notation: Notation, asked: boolean, tell?: Tell): CellParser {
  switch (type) {
    case "number":
      return numberParser(notation, asked, tell);
    case "bigint":
      return bigintParser(notation, asked, tell);
    case "boolean":
      return (text, start, end) => (asked ? ASKED_BOOLEANS : BOOLEANS).get(text.slice(start, end).trim().toLowerCase());
    case "date": {
      const parse = timeParser(notation, asked, tell);
      return (text, start, end) => {
        const time = parse(text, start, end);
        return time === undefined ? undefined : new Date(time);
      };
    }
  }
}

/** Under tidy, a word for a missing value gives `null`, unless the type is `string`. */
export function parserFor(type: CellType, notation: Notation, asked = false, tell?: Tell): CellParser {
  if (type === "string") return (text, start, end) => text.slice(start, end);
  if (!notation.tidy) return valueParser(type, notation, asked);
  const parse = valueParser(type, notation, asked, tell);
  return (text, start, end) => {
    const value = parse(text, start, end);
    if (value !== undefined || !meansMissing(text.slice(start, end))) return value;
    tell?.("read words for missing as null");
    return null;
  };
}

export const CELL_TYPES: CellType[] = ["number", "bigint", "boolean", "date", "string"];

/** Words for "no value". They are kept, and warned of, but do not make a column one of text. */
export const isPlaceholder = (cell: string): boolean => cell.length <= 8 && PLACEHOLDER.test(cell.trim());

const PLACEHOLDER = /^(n\/?a|null|none|nil|\\N|-+|\?|#\w+[/\w]*[!?]?)$/i;

/** Words in a few languages, the signs of statistical offices, spreadsheets' errors, and databases' zero dates. */
const MISSING = new RegExp(
  String.raw`^[(<[]?(?:n[./]? ?[ad]\.?|nan|nat|null|none|nil|missing|unknown|undefined|empty|blank|no data|` +
    String.raw`not (?:available|applicable|reported|known)|k\. ?a\.|s[./][do]\.?|\\N|(?:\p{Sc} ?)?-+|\.{1,3}|[…:?]|\*+|` +
    String.raw`#(?:N/A|NV|[A-Z]+(?:/0)?[!?])|0000-00-00(?: 00:00:00)?|无|不明)[)>\]]?$|^[([][a-z][)\]]$`,
  "iu",
);

/** The placeholders, and the further words that tidy takes for a missing value. */
export const meansMissing = (cell: string): boolean => cell.length <= 24 && MISSING.test(inAscii(cell));

/** The share of a column's cells that may be of another type. */
const MOST_STRAYS = { usual: 0.1, isCheck: 0.3 };

export function fits(parse: CellParser, cell: string): boolean {
  return parse(cell, 0, cell.length) !== undefined;
}

/** Whether tidy, and only tidy, reads the cell as a value of that type or as null. */
export function wouldTidy(cell: string, type: string): boolean {
  const fitsWith = (notation: Notation): boolean => fits(parserFor(type as CellType, notation), cell);
  const marks = [".", ","] as const;
  return marks.some((decimal) => fitsWith({ decimal, tidy: true })) && !marks.some((decimal) => fitsWith({ decimal }));
}

/** Columns that would pass for numbers: abbreviations such as INF with no number among them, and IP addresses. */
const onlySeemNumbers = (values: string[]): boolean =>
  values.every((cell) => /^(INF|Inf|NAN)$/.test(cell)) ||
  values.every((cell) => /^(1?\d\d?|2[0-5]\d)(\.(1\d\d|2[0-5]\d)){3}$/.test(cell));

/** `cells` are a sample of a column's, none of them empty. */
export function guessType(cells: string[], notation: Notation, isCheck = false): CellType {
  const present = cells.filter((cell) => !isPlaceholder(cell));
  const told = notation.tidy ? present.filter((cell) => !meansMissing(cell)) : present;
  // A column of nothing but NaN is one of numbers.
  const values = told.length > 0 ? told : present.filter((cell) => readNonFinite(cell) !== undefined);
  const allowed = Math.floor((values.length + 1) * MOST_STRAYS[isCheck ? "isCheck" : "usual"]);
  const holds = (type: CellType): boolean => {
    const parse = parserFor(type, notation);
    let strays = 0;
    // One code among numbers shows that they are all codes.
    return values.every(
      (cell) => fits(parse, cell) || (++strays <= allowed && !(/number|bigint/.test(type) && looksNumeric(cell))),
    );
  };
  return (values.length > 0 && !onlySeemNumbers(values) && CELL_TYPES.find(holds)) || "string";
}
