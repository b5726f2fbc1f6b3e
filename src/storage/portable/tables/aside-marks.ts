// How the text of a note, a total or a rule starts.
import { TOTAL_WORDS } from "./totals";

const NOTE_WORDS = [
  "source, sources, data source, note, notes, footnote, footnotes, quelle, anmerkung, anmerkungen, hinweis",
  "fuente, fonte, nota, 来源, 资料来源, 数据来源, 注, 备注",
].flatMap((line) => line.split(", "));

const NOTE_MARK = String.raw`[*†‡©]|#+ |// |[([](?:\d\d?|[a-z])[)\]] |(?:${NOTE_WORDS.join("|")}) ?[:：]`;

/** A bare mark needs more than one word after it. A database's client ends with a count, as in `(3 rows)`. */
const NOTE = new RegExp(String.raw`^(?:${NOTE_MARK})(?:(?<=[:： ])|.* )|^\(\d+ rows?\b.*\)$`, "i");

export const isNote = (text: string): boolean => NOTE.test(text);

const ASIDE_START = new RegExp(
  String.raw`[\s",;|:+]{0,64}(?:[-=_─━═]{3}|[*=-]* ?(?:${TOTAL_WORDS.join("|")})(?![a-z])|${NOTE_MARK}|\(\d+ row)`,
  "iy",
);

const QUOTE = 34;
const ZERO = 48;
const LETTER_A = 97;
const LOWER_CASE = 32;

/** Five bits of each of three characters, which are the same for an ASCII letter in either case. */
const trigramAt = (text: string, at: number): number =>
  ((text.charCodeAt(at) & 31) << 10) | ((text.charCodeAt(at + 1) & 31) << 5) | (text.charCodeAt(at + 2) & 31);

const WORDS = [...TOTAL_WORDS, ...NOTE_WORDS];
const TRIGRAMS = new Uint8Array(2 ** 15);
for (const word of WORDS) TRIGRAMS[trigramAt(word, 0)] = 1;

const FIRSTS = new Set(
  [..."†‡©─━═", ...WORDS, ...WORDS.map((word) => word.toUpperCase())].map((word) => word.charCodeAt(0)),
);

/** Whether the row that is written from `at` on starts as one of those does. A reader asks this of every row. */
export function mayStartAside(text: string, at: number): boolean {
  const first = text.charCodeAt(at) === QUOTE ? at + 1 : at;
  const code = text.charCodeAt(first);
  if ((code - ZERO) >>> 0 < 10) return false;
  const isLetter = ((code | LOWER_CASE) - LETTER_A) >>> 0 < 26;
  if (isLetter ? TRIGRAMS[trigramAt(text, first)] === 0 : code > 127 && !FIRSTS.has(code)) return false;
  ASIDE_START.lastIndex = at;
  return ASIDE_START.test(text);
}
