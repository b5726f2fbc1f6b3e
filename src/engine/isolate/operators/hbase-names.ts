// HBase names a column by bytes, and a row's object by a string. Each column has one name, and each name one column.

/** Bytes, or the text whose UTF-8 they are. */
export type Stored = string | Uint8Array;

export const bytesOf = (stored: Stored): Uint8Array =>
  typeof stored === "string"
    ? Uint8Array.from(unescape(encodeURIComponent(stored)), (byte) => byte.charCodeAt(0))
    : stored;

/** HBase's own spelling of bytes, in which `\xFF` is one. */
export const escaped = (stored: Stored): string =>
  Array.from(bytesOf(stored), (byte) => `\\x${byte.toString(16).toUpperCase().padStart(2, "0")}`).join("");

/** Only what has to be escaped is taken as escaped: bytes that are not UTF-8, and a text that would be mistaken for them. */
function unescaped(part: string): Stored {
  if (!/^(\\x[0-9A-F]{2})+$/.test(part)) return part;
  let text: string;
  try {
    text = decodeURIComponent(part.replaceAll("\\x", "%"));
  } catch {
    return Uint8Array.from(part.split("\\x").slice(1), (digits) => parseInt(digits, 16));
  }
  return standsForItself(text) ? part : text;
}

const standsForItself = (stored: Stored): stored is string =>
  typeof stored === "string" && unescaped(stored) === stored;

const spelt = (part: Stored): string => (standsForItself(part) ? part : escaped(part));

export const columnName = (family: Stored, qualifier: Stored): string => `${spelt(family)}:${spelt(qualifier)}`;

/** The family, and the qualifier if the name has one. */
export function partsOfColumn(name: string): Stored[] {
  const colon = name.indexOf(":");
  return (colon < 0 ? [name] : [name.slice(0, colon), name.slice(colon + 1)]).map(unescaped);
}
