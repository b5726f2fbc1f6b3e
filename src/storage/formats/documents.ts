// Tells office documents apart. Their first bytes say only that they are a zip, or one of Microsoft's compound files.
import { type Bytes, drain, gather, inMemory, readAt } from "../bytes";
import type { Content } from "../content";
import { refused } from "../errors";
import { inMiB, LARGEST_RECORD } from "../portable/limits";
import { COMPOUND_FILE, documentOf, ENCRYPTED_DOCUMENT, type Signature, signatureOf } from "./signatures";

/** A zip is read from its end, so one inside a codec is decompressed into memory. */
export async function wholeZipOf(content: Content): Promise<Bytes> {
  const { file, compression } = content;
  if (!compression) return content.stored;
  const whole = await gather(drain(await content.open()), LARGEST_RECORD);
  if (whole) return inMemory(file.path, whole);
  throw refused(file.path, `is a zip of more than ${inMiB(LARGEST_RECORD)} inside ${compression}; decompress it first`);
}

/** Office encrypts a document by putting it into a compound file, whose directory then has these names. */
async function isEncrypted({ compression, stored }: Content, head: Buffer): Promise<boolean> {
  if (compression || head.length < 52) return false;
  const start = (head.readUInt32LE(48) + 1) * 2 ** Math.min(head[30], 12);
  if (start >= stored.size) return false;
  return /EncryptedPackage|EncryptionInfo|DataSpaces/.test((await readAt(stored, start, 4096)).toString("utf16le"));
}

/** As `signatureOf`, but it looks inside a file that may be a document. */
export async function identify(content: Content, head: Buffer): Promise<Signature | undefined> {
  const signature = signatureOf(head);
  if (signature === COMPOUND_FILE && (await isEncrypted(content, head))) return ENCRYPTED_DOCUMENT;
  if (signature?.archive !== "zip") return signature;
  const entries = await (await import("../archives/zip")).listZip(content.file, await wholeZipOf(content));
  return documentOf(entries.map(({ name }) => name)) ?? signature;
}
