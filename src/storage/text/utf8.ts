import { isAscii, isUtf8, transcode } from "node:buffer";

const BYTE_ORDER_MARK = Buffer.from("\ufeff");
const REPLACEMENT = Buffer.from("\ufffd");

export function byteOrderMarkLength(bytes: Buffer): number {
  return BYTE_ORDER_MARK.equals(bytes.subarray(0, 3)) ? 3 : 0;
}

export function decodeValidUtf8(bytes: Buffer): string {
  // Node's transcoder uses SIMD, and is more than twice as fast as toString("utf8").
  return isAscii(bytes) ? bytes.toString("latin1") : transcode(bytes, "utf8", "utf16le").toString("utf16le");
}

/** `onBad` gets the index of the first bad byte, and how many U+FFFD stand for such. */
export function decodeUtf8(bytes: Buffer, onBad: (index: number, count: number) => void): string {
  if (isUtf8(bytes)) return decodeValidUtf8(bytes);
  const text = bytes.toString("utf8");
  onBad(firstBadByte(bytes, text), text.split("\ufffd").length - bytes.toString("latin1").split("\xef\xbf\xbd").length);
  return text;
}

function firstBadByte(bytes: Buffer, text: string): number {
  let index = 0;
  for (const good of text.split("\ufffd")) {
    index += Buffer.byteLength(good);
    if (!REPLACEMENT.equals(bytes.subarray(index, index + 3))) break;
    index += 3;
  }
  return index;
}

/** Without a last character that may go on in the next block. */
export function wholeCharacters(bytes: Buffer): Buffer {
  let lead = bytes.length - 1;
  while (lead > bytes.length - 4 && (bytes[lead] & 0xc0) === 0x80) lead--;
  return bytes[lead] >= 0xc0 ? bytes.subarray(0, lead) : bytes;
}
