// A workbook is a zip of XML parts, which refer to one another through relationships (ECMA-376, part 2).
import { posix } from "node:path";
import { listZip, openZipEntry, type ZipEntry } from "../../archives/zip";
import { type Blocks, type Bytes, drain } from "../../bytes";
import { DamagedFile, StorageError, unsupported } from "../../errors";
import { MOST_WORKBOOK_ITEMS } from "../../portable/limits";
import type { InputFile } from "../../portable/source";
import { type Attributes, parseXml, unescaped, type XmlHandler } from "./xml";

export interface Relationship {
  id: string;
  /** The last word of its type's address, such as `worksheet`. */
  type: string;
  part: string;
}

/** Names are compared without regard to case or to escapes, and some writers part them with backslashes. */
const keyOf = (name: string): string =>
  name
    .replace(/%([0-7][\da-f])/gi, (_, code) => String.fromCharCode(parseInt(code, 16)))
    .replaceAll("\\", "/")
    .replace(/^\//, "")
    .toLowerCase();

/** Adds to a list that is held whole. */
export function keep<T>(list: T[], item: T): void {
  if (list.push(item) <= MOST_WORKBOOK_ITEMS) return;
  throw new RangeError(`it lists more than ${MOST_WORKBOOK_ITEMS.toLocaleString("en-US")} items`);
}

export class Parts {
  readonly path: string;
  readonly #zip: Bytes;
  readonly #entries: Map<string, ZipEntry>;

  private constructor(zip: Bytes, entries: ZipEntry[]) {
    this.path = zip.path;
    this.#zip = zip;
    this.#entries = new Map(entries.map((entry) => [keyOf(entry.name), entry]));
  }

  static async of(file: InputFile, zip: Bytes): Promise<Parts> {
    return new Parts(zip, await listZip(file, zip));
  }

  has(part: string): boolean {
    return this.#entries.has(keyOf(part));
  }

  /** The checksum is compared after the last block. */
  async *blocksOf(part: string): Blocks {
    const entry = this.#entries.get(keyOf(part));
    if (!entry) throw this.fault(part, new Error("it is missing"));
    yield* drain(openZipEntry(this.#zip, this.path, entry.size, entry.within, 0));
  }

  /** What was thrown while a part was read, as an error about the workbook. A `RangeError` is for a limit. */
  fault(part: string, error: unknown): StorageError {
    if (error instanceof StorageError) return error;
    const detail = `in its part ${part}, ${(error as Error).message}`;
    if (error instanceof RangeError) return unsupported(this.path, detail);
    return new DamagedFile({ kind: "corrupt", path: this.path, detail });
  }

  /** Yields the handler each time that it has had some more. */
  async *stream<Handler extends XmlHandler>(part: string, handler: Handler): AsyncGenerator<Handler> {
    try {
      yield* parseXml(this.blocksOf(part), handler);
    } catch (error) {
      throw this.fault(part, error);
    }
  }

  async parse(part: string, handler: XmlHandler): Promise<void> {
    await Array.fromAsync(this.stream(part, handler));
  }

  /** Those of a part, or with `""` those of the whole package. */
  async relationshipsOf(part: string, isOptional = false): Promise<Relationship[]> {
    const { dir, base } = posix.parse(part);
    const found: Relationship[] = [];
    const list = posix.join(dir, "_rels", `${base}.rels`);
    if (isOptional && !this.has(list)) return found;
    const add = ({ Id = "", Type = "", Target = "" }: Attributes): void => {
      const target = posix.resolve("/", dir, unescaped(Target).replaceAll("\\", "/"));
      keep(found, { id: Id, type: posix.basename(Type), part: target.slice(1) });
    };
    await this.parse(list, {
      open: (name, attributes) => void (name === "Relationship" && add(attributes())),
    });
    return found;
  }
}
