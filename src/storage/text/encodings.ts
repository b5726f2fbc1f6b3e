// Which encoding a text is in, and how it becomes UTF-8, which is all that the rest of storage knows.
import { isUtf8 } from "node:buffer";
import { type OpenRange, openRangeOf } from "../content";
import { StorageError } from "../errors";
import { readFully } from "../file-systems/file-system";
import { wholeCharacters } from "./utf8";

export const UTF_8 = "utf-8";

const MARKS: [hex: string, encoding: string][] = [
  ["efbbbf", UTF_8],
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** What the detector may choose from, with the names that we give them. */
const LEGACY: Record<string, string> = {
  gb18030: "gbk",
  big5: "big5",
  cp932: "shift_jis",
  "euc-jp": "euc-jp",
  cp949: "euc-kr",
  "koi8-r": "koi8-r",
  cp866: "cp866",
  "iso-8859-2": "iso-8859-2",
  cp874: "windows-874",
  ...Object.fromEntries([0, 1, 2, 3, 4, 5, 6, 7].map((last) => [`windows-125${last}`, `windows-125${last}`])),
};

/** Letters that these have where windows-1252 has rare signs. Short of one, a few accents cannot tell them from it. */
const TELLING: Record<string, RegExp> = {
  "windows-1250":
    /[\x8c\x8d\x8f\x9c\x9d\x9f]|[a-z][\xa3\xa5\xaf\xb3\xb9\xba\xbe\xbf]|[\xa3\xaf\xb3\xbf][a-z]|\xec[^]*\xf8|\xf8[^]*\xec/i,
  "iso-8859-2": /[a-z][\xa1\xa3\xa9\xae\xb1\xb3\xb6\xb9\xbb\xbc\xbe\xbf][a-z]/i,
  "windows-1254": /[\xf0\xfd\xfe\xdd]/,
  "windows-1257": /[\xeb\xf0\xfb\xfe][^]*[\xf0\xfe]/,
};

export const byteOrderMarkOf = (head: Buffer): string | undefined =>
  MARKS.find(([hex]) => head.toString("hex", 0, 4).startsWith(hex))?.[1];

export const isWide = (encoding: string): boolean => /^utf-(16|32)/.test(encoding);

function unmarkedUtf32(head: Buffer): string | undefined {
  const holds = (read: (at: number) => number): boolean =>
    head.every((_, at) => at % 4 > 0 || (read(at) >= 9 && read(at) <= 0x10ffff));
  if (head.length === 0 || head.length % 4 !== 0) return undefined;
  if (holds((at) => head.readUInt32LE(at))) return "utf-32le";
  return holds((at) => head.readUInt32BE(at)) ? "utf-32be" : undefined;
}

/** Text has no controls but tabs and line ends, and its zero bytes are nearly all on one side. */
function unmarkedUtf16(head: Buffer): string | undefined {
  if (!head.includes(0) || head.length % 2 !== 0) return undefined;
  const fitness = (read: (at: number) => number): number => {
    let ascii = 0;
    let lineEnds = 0;
    for (let at = 0; at < head.length; at += 2) {
      const unit = read(at);
      if (unit < 9 || (unit > 13 && unit < 27) || (unit >= 0xe000 && unit < 0xf900)) return 0;
      if (unit < 128) ascii++;
      if (unit === 10 || unit === 13) lineEnds++;
    }
    // Zero bytes may also stand between the names of a list in ASCII.
    return ascii * 4 > head.length / 2 || lineEnds > 0 ? ascii + lineEnds : 0;
  };
  const little = fitness((at) => head.readUInt16LE(at));
  const big = fitness((at) => head.readUInt16BE(at));
  const zeros = head.reduce((count, byte) => count + Number(byte === 0), 0);
  const isStrayZero = isUtf8(head) && zeros * 8 < head.length && head.filter((byte) => byte === 10).length > zeros;
  return little === big || isStrayZero ? undefined : little > big ? "utf-16le" : "utf-16be";
}

/** A word of Latin letters with accents here and there. Other scripts fill whole words, or come in pairs of bytes. */
const isAccented = (word: string): boolean =>
  /^[a-z\xc0-\xff]+$/i.test(word) &&
  /(^|[a-z])[\xc0-\xff]($|[a-z])/i.test(word) &&
  word.replace(/[a-z]/gi, "").length * 2 <= word.length &&
  !/^([\xc0-\xff].)+$/.test(word);

function isLatin(text: string): boolean {
  const words = (text.match(/[a-z\x80-\xff]{2,}/gi) ?? []).filter((word) => /[\x80-\xff]/.test(word));
  return words.filter(isAccented).length * 2 > words.length;
}

async function legacyEncoding(head: Buffer): Promise<string> {
  // Long stretches of ASCII would drown what there is to go by.
  const telling = (head.toString("latin1").match(/[ -~]{0,12}(?:[\x80-\xff]+[ -~]{0,12})+/g) ?? [])
    .join("\n")
    .slice(0, 4096);
  const { detect } = await import("jschardet");
  const detectEncodings = isLatin(telling) ? ["windows-1252", ...Object.keys(TELLING)] : Object.keys(LEGACY);
  const found = detect(Buffer.from(telling, "latin1"), { detectEncodings }).encoding ?? "";
  const named = LEGACY[found.toLowerCase().replace("ibm", "cp")] ?? "windows-1252";
  // These two share most letters. Only the second has any from 0x80 to 0x9f.
  const isLatin2 =
    named === "windows-1250" &&
    !/[\x80-\x9f]/.test(telling) &&
    /[a-z][\xb1\xb6\xbb]|[\xa9\xae\xb6][a-z]/i.test(telling);
  // A few Chinese characters pass for Thai, whose words would not all have an even number of bytes.
  const isChinese = named === "windows-874" && !/[\x80-\xff]/.test(telling.replace(/[\xb0-\xd7][\xa1-\xfe]/g, ""));
  const encoding = isLatin2 ? "iso-8859-2" : isChinese ? "gbk" : named;
  // Other scripts have whole words beyond ASCII.
  const isPlausible = TELLING[encoding]?.test(telling) ?? /[\x80-\xff]{2}|(?:[\x80-\xff][@-~]){2}/.test(telling);
  return isPlausible ? encoding : "windows-1252";
}

/** Nothing for binary data. */
export async function detectEncoding(head: Buffer): Promise<string | undefined> {
  const wide = byteOrderMarkOf(head) ?? unmarkedUtf32(head) ?? unmarkedUtf16(head);
  if (wide) return wide;
  if (isUtf8(head) || (head.length > 1024 && isUtf8(wholeCharacters(head)))) return UTF_8;
  const controls = head.reduce((count, byte) => count + Number(byte < 9 || (byte > 13 && byte < 27)), 0);
  if (head.includes(0) && controls > head.length / 50) return undefined;
  const text = head.toString("utf8");
  const [bad, good] = [/\ufffd/g, /[^\0-\x7f\ufffd]/gu].map((pattern) => text.match(pattern)?.length ?? 0);
  const areLetters = head.some((byte) => byte > 0x81 && byte < 0xfe);
  return good >= bad || !areLetters ? UTF_8 : legacyEncoding(head);
}

/** The one spelling of a name that the user gave. A mark settles the byte order where the name does not. */
export async function encodingNamed(given: string, head: Buffer): Promise<string> {
  const name = given
    .toLowerCase()
    .replace(/^utf[-_]?(\d+)[-_]?/, "utf-$1")
    .replace(/^ucs-?2$/, "utf-16");
  if (name === UTF_8 || name === "utf-8sig") return UTF_8;
  if (name === "utf-16" || name === "utf-32") {
    const found = byteOrderMarkOf(head) ?? unmarkedUtf16(head);
    return found?.startsWith(name) ? found : `${name}le`;
  }
  const { default: iconv } = await import("iconv-lite");
  if (iconv.encodingExists(name) && !/^(hex|base64|utf-7.*)$/.test(name)) return name;
  throw new StorageError(
    `there is no encoding "${given}"; names are such as utf-8, utf-16le, gbk, shift_jis or windows-1252`,
  );
}

/**
 * Where a character surely starts, from `index` on. The first of `bytes` is at `offset` in the file. In the legacy
 * encodings no byte below 0x30 is part of a longer character.
 */
function nextCharacter(bytes: Buffer, index: number, offset: number, encoding: string): number {
  if (!isWide(encoding)) {
    while (index < bytes.length && bytes[index] >= 0x30) index++;
    return index;
  }
  const width = encoding.startsWith("utf-16") ? 2 : 4;
  index += (width - ((offset + index) % width)) % width;
  const high = bytes[encoding === "utf-16le" ? index + 1 : index];
  return width === 2 && high >= 0xdc && high <= 0xdf ? index + 2 : index;
}

/** Neighbouring ranges move the border between them to the same character, so each byte is in just one. */
export async function transcoded(source: OpenRange, start: number, encoding: string): Promise<OpenRange> {
  const { default: iconv } = await import("iconv-lite");
  // GB18030 reads all of GBK, and the characters beyond it.
  const decoder = iconv.getDecoder(encoding === "gbk" ? "gb18030" : encoding, { stripBOM: false });
  const decode = (bytes: Buffer): Buffer => Buffer.from(decoder.write(bytes));
  async function* blocks(): AsyncGenerator<Uint8Array | null> {
    let read = 0;
    let started = start === 0;
    let ended = false;
    // After a first that may be shorter, each block starts at a multiple of four in the file.
    const next = (): Promise<Buffer> => readFully(source, Buffer.allocUnsafe(2 ** 16 - ((start + read) % 4)));
    for (let block; (block = await next()).length > 0; read += block.length) {
      const from = started ? 0 : nextCharacter(block, 0, start + read, encoding);
      const cut =
        ended || source.end > read + block.length
          ? Infinity
          : nextCharacter(block, Math.max(0, source.end - read), start + read, encoding);
      started ||= from < block.length;
      yield decode(block.subarray(from, cut));
      if (cut >= block.length) continue;
      ended = true;
      yield null;
      yield decode(block.subarray(cut));
    }
    yield Buffer.from(decoder.end() ?? "");
  }
  return Object.assign(openRangeOf(blocks()), { close: () => source.close() });
}
