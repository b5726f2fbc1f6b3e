// The codecs by name, and how a file shows which one compressed it. Each is loaded when it is first used.
import { inflateSync, constants } from "node:zlib";
import { type Bytes, gather, inMemory, readAt, varintAt } from "../bytes";
import { StorageError } from "../errors";
import { inMiB, LARGEST_RECORD } from "../portable/limits";
import type { CodecName } from "../portable/options";
import type { Codec } from "./codec";

interface Entry {
  /** The first is the one that is written. */
  extensions: string[];
  /** In `org.apache.hadoop.io.compress`. The first is the one that is written. */
  classes: string[];
  /** Matches the start of a file, in hexadecimal. */
  magic?: RegExp;
  load(): Promise<Codec>;
}

export const CODECS: Record<CodecName, Entry> = {
  gzip: {
    extensions: ["gz", "tgz", "gzip"],
    classes: ["GzipCodec"],
    magic: /^1f8b/,
    load: async () => (await import("./zlib")).gzip,
  },
  deflate: {
    extensions: ["deflate"],
    classes: ["DefaultCodec", "DeflateCodec"],
    load: async () => (await import("./zlib")).deflate,
  },
  zstd: {
    extensions: ["zst", "zstd"],
    classes: ["ZStandardCodec"],
    magic: /^(28b52ffd|502a4d18)/,
    load: async () => (await import("./zlib")).zstd,
  },
  bzip2: {
    extensions: ["bz2"],
    classes: ["BZip2Codec"],
    magic: /^425a683[1-9](314159|177245)/,
    load: async () => (await import("./bzip2")).bzip2,
  },
  snappy: {
    extensions: ["snappy", "sz"],
    classes: ["SnappyCodec"],
    magic: /^ff060000734e61507059/,
    load: async () => (await import("./snappy")).snappy,
  },
  lz4: {
    extensions: ["lz4"],
    classes: ["Lz4Codec"],
    magic: /^(04224d18|02214c18)/,
    load: async () => (await import("./lz4")).lz4,
  },
  xz: { extensions: ["xz"], classes: [], magic: /^fd377a585a00/, load: async () => (await import("./xz")).xz },
};

const NAMES = Object.keys(CODECS) as CodecName[];

export const hadoopClassOf = (name: CodecName): string => `org.apache.hadoop.io.compress.${CODECS[name].classes[0]}`;

/** From a short name, an extension or a Hadoop class. Nothing for `none`. */
export function codecNamed(
  given: string,
  usable: CodecName[] = NAMES.filter((name) => name !== "xz"),
): CodecName | undefined {
  const wanted = given.replace(/^(org\.apache\.hadoop\.io\.compress)?\./, "").toLowerCase();
  if (["none", "uncompressed"].includes(wanted)) return undefined;
  const spellings = (name: CodecName): string[] => [name, ...CODECS[name].extensions, ...CODECS[name].classes];
  const found = usable.find((name) => spellings(name).some((spelling) => spelling.toLowerCase() === wanted));
  if (found) return found;
  throw new StorageError(`there is no codec "${given}" for this; use ${usable.join(", ")} or none`);
}

export function codecByExtension(path: string): CodecName | undefined {
  const extension = /\.(\w+)$/.exec(path.replace(/^(https?:[^?#]*).*/, "$1"))?.[1].toLowerCase() ?? "";
  return NAMES.find((name) => CODECS[name].extensions.includes(extension));
}

/** Text may start with zlib's two bytes too. Such a start is trusted only if it inflates, or the name agrees. */
function isZlib(head: Buffer, isNamed: boolean): boolean {
  if (head.length < 2 || head[0] !== 0x78 || head.readUInt16BE() % 31 !== 0 || head[1] & 0x20) return false;
  if (isNamed || head[1] !== 0x5e) return isNamed || head.length >= 8;
  try {
    inflateSync(head, { finishFlush: head.length < HEAD ? constants.Z_FINISH : constants.Z_SYNC_FLUSH });
    return true;
  } catch {
    return false;
  }
}

/** Hadoop's framing has no magic number, only two lengths. Snappy then repeats the first, and lz4 does not. */
function framedByHadoop(head: Buffer, size: number, named: CodecName | undefined): CodecName | undefined {
  if (named === "snappy" || named === "lz4") {
    if (head[0] > 8) return undefined;
    if (head.length < 12 || head.readUInt32BE(0) > 2 ** 18) return named;
  }
  if (head.length < 10) return undefined;
  const length = head.readUInt32BE(0);
  const compressed = head.readUInt32BE(4);
  const fits = length > 0 && length <= 2 ** 18 && compressed > 1 && compressed <= length * 1.2 + 32;
  if (fits && varintAt(head, 8).value === length) return "snappy";
  if (named === "snappy" || named === "lz4") return named;
  return fits && (compressed + 8 === size || (length > 200_000 && compressed + 8 < size)) ? "lz4" : undefined;
}

const HEAD = 512;

/** The codec that compressed a file, judged by its content. The name only settles doubts. */
export async function codecOf(bytes: Bytes): Promise<CodecName | undefined> {
  const head = await readAt(bytes, 0, HEAD);
  const hex = head.toString("hex", 0, 10);
  const named = codecByExtension(bytes.path);
  const marked = NAMES.find((name) => CODECS[name].magic?.test(hex));
  if (marked || head.length === 0) return marked;
  return isZlib(head, named === "deflate") ? "deflate" : framedByHadoop(head, bytes.size, named);
}

/** Decompresses a block of some file. What it throws does not say where. */
export async function decompressBlock(codec: Codec, block: Buffer): Promise<Buffer> {
  const whole =
    codec.decompressBlock?.(block) ??
    (await gather(codec.decompress(inMemory("its packed block", block)), LARGEST_RECORD).catch((error: Error) => {
      throw new Error(error.message);
    }));
  if (whole) return whole;
  throw new Error(`a block unpacks to more than ${inMiB(LARGEST_RECORD)}`);
}
