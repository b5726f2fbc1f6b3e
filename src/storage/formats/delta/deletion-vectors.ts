// The rows of a data file that are deleted: a bitmap, which is in the log or in a file of such bitmaps.
import { crc32 } from "node:zlib";
import { ByteReader } from "../../bytes";
import { bytesOf } from "../../content";
import { damaged, unsupported } from "../../errors";
import { childOf } from "../../file-systems/addresses";
import type { InputFile } from "../../portable/source";
import { uuidOf } from "../../portable/tables/data-types";
import { Cursor } from "../cursor";
import type { DeletionVector } from "./actions";
import { resolve } from "./paths";
import { RoaringBitmap } from "./roaring";

/** With the file that holds it, unless the log does. */
export type LocatedVector = DeletionVector & { file?: InputFile };

const MAGIC = 1681511377;
const Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
const ENCODED_UUID = 20;

function fromZ85(text: string): Buffer {
  const digits = Array.from(text, (character) => Z85.indexOf(character));
  if (digits.length % 5 !== 0 || digits.includes(-1)) throw new Error("it is not written in Z85");
  const bytes = Buffer.alloc((digits.length / 5) * 4);
  for (let at = 0; at < digits.length; at += 5) {
    const word = digits.slice(at, at + 5).reduce((sum, digit) => sum * 85 + digit);
    bytes.writeUInt32BE(word, (at / 5) * 4);
  }
  return bytes;
}

const unreadable = (dataPath: string, error: unknown): Error =>
  unsupported(dataPath, `its deletion vector is damaged: ${(error as Error).message}`);

/** Nothing for a vector that is in the log. */
export function pathOfVector(root: string, dataPath: string, vector: DeletionVector): string | undefined {
  const { storageType, pathOrInlineDv: text } = vector;
  if (storageType === "i") return undefined;
  if (storageType === "p") return resolve(root, text);
  try {
    if (storageType !== "u") throw new Error(`its storage type is "${storageType}"`);
    const hex = fromZ85(text.slice(-ENCODED_UUID)).toString("hex");
    const name = `deletion_vector_${uuidOf(hex)}.bin`;
    return childOf(childOf(root, text.slice(0, -ENCODED_UUID)), name);
  } catch (error) {
    throw unreadable(dataPath, error);
  }
}

/** In a file, a vector stands between its length and its checksum. */
async function readStored(file: InputFile, { offset, sizeInBytes }: DeletionVector): Promise<Buffer> {
  const start = offset ?? 0;
  await using reader = new ByteReader(file.path, await bytesOf(file).open(start, start + sizeInBytes + 8), start);
  const length = (await reader.take(4)).readUInt32BE();
  if (length !== sizeInBytes) {
    throw damaged(file.path, start, `a deletion vector claims ${length} bytes, and the log says ${sizeInBytes}`);
  }
  const content = await reader.take(length);
  if ((await reader.take(4)).readUInt32BE() === crc32(content)) return content;
  throw damaged(file.path, start, "a deletion vector fails its checksum");
}

export async function deletedRows(dataPath: string, vector: LocatedVector): Promise<RoaringBitmap> {
  const stored = vector.file && (await readStored(vector.file, vector));
  try {
    const cursor = new Cursor(stored ?? fromZ85(vector.pathOrInlineDv).subarray(0, vector.sizeInBytes));
    if (cursor.view(4).readUInt32LE() !== MAGIC) throw new Error("it does not start as a portable bitmap does");
    const rows = new RoaringBitmap(cursor);
    if (rows.size === vector.cardinality) return rows;
    throw new Error(`it has ${rows.size} rows, and the log says ${vector.cardinality}`);
  } catch (error) {
    throw unreadable(dataPath, error);
  }
}
