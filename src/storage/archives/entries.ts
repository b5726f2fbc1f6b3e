// An archive is read as a directory. An entry's name only labels it: nothing is ever written to disk under that name.
import { Content, tarBytesOf } from "../content";
import { documentOf, SIGNATURE_LENGTH, signatureOf } from "../formats/signatures";
import { BoundedMap } from "../portable/bounded-map";
import type { InputFile, Placement } from "../portable/source";

export interface Entry {
  name: string;
  size: number;
  within: Placement;
}

export const hasArchiveName = (path: string): boolean => /\.(zip|tar|tgz|tbz2?|txz|tar\.\w+)$/i.test(path);

/** Listing a compressed tar archive means decompressing all of it, and files are listed at each action. */
const listings = new BoundedMap<string, Entry[]>(64);

/** Without the parts that would lead out of the archive. */
const plainName = ({ name }: Entry): string =>
  name
    .split(/[\\/]/)
    .filter((part) => !/^\.{0,2}$/.test(part))
    .join("/");

/** The files in an archive, at any depth and in name order. Nothing for another file, or for a document. */
export async function entriesOf(file: InputFile): Promise<InputFile[] | undefined> {
  const key = JSON.stringify(file);
  let entries = listings.get(key);
  if (!entries) {
    const content = await Content.of(file);
    const head = await content.head(SIGNATURE_LENGTH);
    // Old tar has no signature, nor has one that is cut or damaged there. Its first name is padded with zeros.
    const isBareTar = /\.(tar|tgz|tar\.\w+)$/i.test(file.path) && head.subarray(0, 100).includes("\0\0\0\0");
    const kind = signatureOf(head)?.archive ?? (isBareTar ? "tar" : undefined);
    if (!kind || (kind === "zip" && content.compression)) return undefined;
    entries =
      kind === "zip"
        ? await (await import("./zip")).listZip(file, content.stored)
        : await (await import("./tar")).listTar(file, await tarBytesOf(file));
    if (kind === "zip" && documentOf(entries.map(({ name }) => name))) return undefined;
    listings.set(key, entries);
  }
  // Of two entries with one name the later stands, as when extracting.
  const byName = new Map(entries.map((entry) => [plainName(entry), entry]));
  return [...byName.keys()].sort().map((name) => {
    const { size, within } = byName.get(name) as Entry;
    return { path: `${file.path}/${name}`, size, modified: file.modified, within };
  });
}
