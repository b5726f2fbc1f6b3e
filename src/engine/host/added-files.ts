import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { entriesOf } from "../../storage/archives/entries";
import { blocksOf, gather } from "../../storage/bytes";
import { checkReach } from "../../storage/file-systems/confinement";
import { bytesOf } from "../../storage/content";
import { attempt } from "../../storage/errors";
import type { FileStatus } from "../../storage/file-systems/file-system";
import { localFileSystem } from "../../storage/file-systems/local";
import { fileSystemOf } from "../../storage/file-systems/registry";
import { listInputFiles } from "../../storage/listing/input-paths";
import { inMiB, LARGEST_FILE } from "../../storage/portable/limits";

const nameOf = (path: string): string => basename(path.replace(/^(https?:[^?#]*).*/, "$1"));

async function copy(status: FileStatus, target: string): Promise<void> {
  const { path, kind } = status;
  const filter = (from: string): boolean => {
    checkReach(from);
    return true;
  };
  if (!path.includes("://")) {
    return attempt(`copy ${path}`, () => fs.cpSync(path, target, { recursive: true, dereference: true, filter }));
  }
  await localFileSystem.makeDirectory(kind === "directory" ? target : dirname(target));
  if (kind === "directory") {
    for (const entry of await fileSystemOf(path).list(path)) {
      if (!/^\.\.?$|\\/.test(entry.name)) await copy(entry, join(target, entry.name));
    }
    return;
  }
  const file = await localFileSystem.create(target);
  try {
    for await (const block of blocksOf(bytesOf(status))) await file.write(block);
  } finally {
    await file.close();
  }
}

/** Copies of the files given to `sc.addFile`, so that tasks see them as they were then. */
export class AddedFiles {
  readonly #root: string;
  readonly #names: Set<string>;
  readonly #onAdded: ((copy: string, isAgain: boolean) => void) | undefined;

  /** `names` are the files that `root` holds already. */
  constructor(root: string, names: string[], onAdded?: (copy: string, isAgain: boolean) => void) {
    this.#root = root;
    this.#names = new Set(names);
    this.#onAdded = onAdded;
  }

  get names(): string[] {
    return [...this.#names];
  }

  async #keep(status: FileStatus, name: string): Promise<void> {
    await copy(status, join(this.#root, name));
    this.#onAdded?.(join(this.#root, name), this.#names.has(name));
    this.#names.add(name);
  }

  async add(given: string, recursive: boolean): Promise<string> {
    const fileSystem = fileSystemOf(given);
    const path = fileSystem.normalize(given);
    const status = await fileSystem.stat(path);
    if (!status) throw new Error(`addFile: File ${fileSystem.qualify(path)} does not exist`);
    if (status.kind === "directory" && !recursive) {
      throw new Error(`addFile: ${path} is a directory; pass true to add it all`);
    }
    await this.#keep(status, nameOf(path));
    return fileSystem.qualify(path);
  }

  /** An archive is not extracted, but read as a directory. `path#name` gives it another name. */
  async addArchive(given: string): Promise<string> {
    const fileSystem = fileSystemOf(given);
    const [, path, name = nameOf(path)] = (/^(.+)#([^/\\#]+)$/.exec(given) ?? [given, given]) as string[];
    const status = await fileSystem.stat(fileSystem.normalize(path));
    if (status?.kind !== "file" || !(await entriesOf(status)) || /^\.\.?$/.test(name)) {
      throw new Error(`addArchive: ${given} is not a zip or tar archive`);
    }
    await this.#keep(status, name);
    return fileSystem.qualify(status.path);
  }

  /** `name` may be a path inside an added directory. An empty name gives the root. */
  pathOf(name: string): string {
    const parts = String(name).split(/[\\/]/);
    if (name === "" || (this.#names.has(parts[0]) && !parts.includes(".."))) return join(this.#root, name);
    const added =
      this.#names.size > 0 ? `sc.addFile was given ${[...this.#names].join(", ")}` : "call sc.addFile(path) first";
    throw new Error(`SparkFiles has no ${name}; ${added}`);
  }

  async read(name: string): Promise<Uint8Array> {
    const path = this.pathOf(name);
    const [file] = await listInputFiles([path], { keepsArchives: true, guard: (_, look) => look() });
    const bytes = file?.path === path && (await gather(blocksOf(bytesOf(file)), LARGEST_FILE));
    if (bytes) return new Uint8Array(bytes);
    throw new Error(`cannot read ${name}: it is not a file of at most ${inMiB(LARGEST_FILE)}`);
  }
}
