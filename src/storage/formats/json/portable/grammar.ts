// JSON's grammar as regular expressions, to a given depth of nesting. V8 compiles those to machine code, which checks a
// value several times as fast as `JSON.parse` makes it. No text matches in two ways, so a mismatch takes linear time.

const SPACE = String.raw`[ \t\r\n]*`;
const PLAIN_TEXT = String.raw`[^"\\\x00-\x1f]*`;
const STRING = String.raw`"${PLAIN_TEXT}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${PLAIN_TEXT})*"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?`;
const SCALAR = `${STRING}|${NUMBER}|true|false|null|NaN`;
const COLON = `${SPACE}:${SPACE}`;

/** What follows an item: a comma that is not the last thing, or else the closing bracket, which is not passed. */
const afterItem = (closer: string): string => `${SPACE}(?:,${SPACE}(?!\\${closer})|(?=\\${closer}))`;

/** The pattern doubles in length with each level. */
function valuePattern(depth: number): string {
  if (depth === 0) return `(?:${SCALAR})`;
  const item = valuePattern(depth - 1);
  const array = `\\[${SPACE}(?:${item}${afterItem("]")})*\\]`;
  const object = `\\{${SPACE}(?:${STRING}${COLON}${item}${afterItem("}")})*\\}`;
  return `(?:${SCALAR}|${array}|${object})`;
}

const PLAIN_NAME = new RegExp(`^${PLAIN_TEXT}$`);

const literally = (name: string): string => name.replace(/[$()*+.?[\]^{|}]/g, "\\$&");

/**
 * Takes one step through the text of an object: from its start, or from where the last step ended, up to its second
 * member that has one of the names. It captures the first such member's name; its value, either as the inside of a
 * string without escapes or as it is written; and the closing brace, if it gets there. It stops short at whatever it
 * cannot vouch for, such as a name with an escape, which might spell any name.
 */
export function stepPattern(names: string[], depth: number): RegExp {
  const plainNames = names.filter((name) => PLAIN_NAME.test(name));
  const name = plainNames.length > 0 ? plainNames.map(literally).join("|") : "(?!)";
  const value = valuePattern(depth);
  const others = `(?:"(?!(?:${name})")${PLAIN_TEXT}"${COLON}${value}${afterItem("}")})*`;
  const wanted = `"(${name})"${COLON}(?:"(${PLAIN_TEXT})"|(${value}))${afterItem("}")}`;
  return new RegExp(`(?:^${SPACE}\\{${SPACE}|(?!^))${others}(?:${wanted}${others})?(?:(\\})${SPACE}$)?`, "y");
}
