// What a file is, by the start of its decompressed content.
import { DamagedFile } from "../errors";
import { type FormatDescriptor, isNamedAs } from "./descriptor";
import { FORMAT_NAMES, type FormatName, FORMATS } from "./descriptors";

export interface Signature {
  what: string;
  /** Which reader fits, or what to do. */
  advice: string;
  format?: FormatName;
  archive?: "zip" | "tar";
}

const AS_BYTES = "binaryFiles gives its bytes";
const EXPORT = "save it as .xlsx or as CSV, and read that";
const NAME_IT = "name it by itself, or give it its usual extension, and it is read as a directory";

export const COMPOUND_FILE: Signature = {
  what: "an Excel 97-2003 workbook (xls) or another old office document",
  advice: EXPORT,
};

export const ENCRYPTED_DOCUMENT: Signature = {
  what: "an encrypted Excel workbook or other office document",
  advice: "save a copy with no password, and read that",
};

export const BINARY: Signature = {
  what: "binary data",
  advice: `${AS_BYTES}; if it is text, pass { encoding }`,
  format: "binary",
};

const readable = (format: FormatName, what: string): Signature => ({
  what,
  advice: `read it with ${FORMATS[format].method ?? "load"}`,
  format,
});

function signaturesOfFormat(format: FormatName): [RegExp, Signature][] {
  const { signature } = FORMATS[format];
  return signature ? [[signature.magic, readable(format, signature.what)]] : [];
}

function documentsOfFormat(format: FormatName): [RegExp, Signature][] {
  const { document } = FORMATS[format];
  return document ? [[document.part, readable(format, document.what)]] : [];
}

/** Each pattern matches the content in hexadecimal. After tshell's formats come the files that it can only name. */
const SIGNATURES: [RegExp, Signature][] = [
  ...FORMAT_NAMES.flatMap(signaturesOfFormat),
  [/^504b0(304|506)/, { what: "a zip archive", advice: NAME_IT, archive: "zip" }],
  [/^.{514}7573746172(00|202000)/, { what: "a tar archive", advice: NAME_IT, archive: "tar" }],
  [
    /^aced0005/,
    { what: "a file of Java-serialized objects", advice: "only a JVM can read those; save them from there as Parquet" },
  ],
  [/^d0cf11e0a1b11ae1/, COMPOUND_FILE],
  [/^53514c69746520666f726d6174203300/, { what: "an SQLite database", advice: "export a table as CSV" }],
  [/^4f5243(0|11)/, { what: "an ORC file", advice: "convert it to Parquet" }],
  [
    /^46454131.{0,1000}00/,
    { what: "a Feather file of version 1", advice: "write it again with pyarrow, as version 2" },
  ],
  [/^(377abcaf271c|526172211a07)/, { what: "a 7z or RAR archive", advice: "unpack it first" }],
  [/^255044462d3[12]2e/, { what: "a PDF document", advice: AS_BYTES, format: "binary" }],
  [/^(89504e47|ffd8ff|474946383[79]61)/, { what: "an image", advice: AS_BYTES, format: "binary" }],
  [/^(1f8b08|28b52ffd|fd377a585a00|425a683[1-9]314159)/, { what: "packed twice", advice: "unpack it once first" }],
];

export const SIGNATURE_LENGTH = 512;

export function signatureOf(head: Buffer): Signature | undefined {
  const hex = head.toString("hex", 0, SIGNATURE_LENGTH);
  return SIGNATURES.find(([magic]) => magic.test(hex))?.[1];
}

/** Each pattern matches an entry's name. A Word document may have a workbook's parts inside, so it comes first. */
const DOCUMENTS: [RegExp, Signature][] = [
  [/^word\//i, { what: "a Word document", advice: AS_BYTES }],
  [/^ppt\//i, { what: "a PowerPoint presentation", advice: AS_BYTES }],
  [/^xl\/workbook\.bin$/i, { what: "a binary Excel workbook (xlsb)", advice: EXPORT }],
  ...FORMAT_NAMES.flatMap(documentsOfFormat),
  [/^content\.xml$/, { what: "an OpenDocument spreadsheet (ods) or another OpenDocument file", advice: EXPORT }],
];

/** What a zip with these entries is, unless it is only an archive. */
export function documentOf(entries: string[]): Signature | undefined {
  const names = entries.map((name) => name.replaceAll("\\", "/").replace(/^\//, ""));
  if (names[0] !== "mimetype" && !names.some((name) => /^(\[content_types\]\.xml|_rels\/\.rels)$/i.test(name))) {
    return undefined;
  }
  const known = DOCUMENTS.find(([part]) => names.some((name) => part.test(name)));
  return known?.[1] ?? { what: "an office document", advice: AS_BYTES };
}

/** `wanted` is what the reader takes, such as "a SequenceFile". */
export function wrongFormat(path: string, wanted: string, found: Signature | undefined): DamagedFile {
  const hint = found ? `: it is ${found.what}; ${found.advice}` : "; sc.load picks a reader from the content";
  return new DamagedFile({ kind: "other-format", path, detail: `${wanted}${hint}` });
}

/** For a file that lacks the signature of the format that it is read as. Only its name says what kind a zip is. */
export function notInFormat(path: string, wanted: FormatDescriptor, head: Buffer): DamagedFile {
  const found = signatureOf(head);
  const named = found?.archive && DOCUMENTS.find(([, { format }]) => format && isNamedAs(path, FORMATS[format]));
  return wrongFormat(path, wanted.signature?.what ?? wanted.label, named?.[1] ?? found);
}
