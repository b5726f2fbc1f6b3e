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

/** Bad bytes become U+FFFD, as in Spark, and the index of the first is reported. */
export function decodeUtf8(bytes: Buffer, onBadByte: (index: number) => void): string {
  if (isUtf8(bytes)) return decodeValidUtf8(bytes);
  const text = bytes.toString("utf8");
  onBadByte(firstBadByte(bytes, text));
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

export function badBytesWarning(path: string, offset: number): string {
  return `${path} is not valid UTF-8: bad bytes are read as U+FFFD (one is at offset ${offset})`;
}
