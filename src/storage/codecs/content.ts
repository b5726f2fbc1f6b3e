// A file's first bytes, not its name, say how it is packed.
import { StorageError } from "../errors";
import { type ByteSource, readFully } from "../file-systems/file-system";
import { fileSystemOf } from "../file-systems/registry";

interface Signature {
  /** Matches the start of a file, in hexadecimal. */
  magic: RegExp;
  what: string;
  /** Absent for content that we can recognise but not unpack into text. */
  unpack?: (path: string) => Promise<ByteSource>;
}

const SIGNATURES: Signature[] = [
  { magic: /^1f8b/, what: "gzip", unpack: async (path) => (await import("./gzip")).openGzip(path) },
  { magic: /^425a683[1-9]314159/, what: "compressed with bzip2" },
  { magic: /^28b52ffd/, what: "compressed with zstd" },
  { magic: /^fd377a585a00/, what: "compressed with xz" },
  { magic: /^04224d18/, what: "compressed with lz4" },
  { magic: /^504b0304/, what: "a zip archive" },
  { magic: /^5041523115/, what: "a Parquet file" },
  { magic: /^4f626a01/, what: "an Avro file" },
  { magic: /^53455106/, what: "a SequenceFile" },
  { magic: /^89545348/, what: "a tshell checkpoint" },
  { magic: /^(fffe|feff|(?:(?!00)..00){4}|(?:00(?!00)..){4})/, what: "UTF-16 text" },
];

async function signatureOf(path: string): Promise<Signature | undefined> {
  const source = await fileSystemOf(path).open(path, 0);
  try {
    const head = (await readFully(source, Buffer.alloc(8))).toString("hex");
    return SIGNATURES.find(({ magic }) => magic.test(head));
  } finally {
    await source.close();
  }
}

export async function isPlain(path: string): Promise<boolean> {
  return (await signatureOf(path)) === undefined;
}

/** Opens a file's unpacked content. A `start` other than 0 is for plain files only. */
export async function openContent(path: string, start: number): Promise<{ source: ByteSource; packed: boolean }> {
  const signature = start === 0 ? await signatureOf(path) : undefined;
  if (!signature) return { source: await fileSystemOf(path).open(path, start), packed: false };
  if (signature.unpack) return { source: await signature.unpack(path), packed: true };
  throw new StorageError(`${path} is ${signature.what}; text is read as UTF-8, plain or in gzip, so convert it first`);
}
