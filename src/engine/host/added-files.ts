import * as fs from "node:fs";
import { basename, join } from "node:path";
import { entriesOf } from "../../storage/archives/entries";
import { blocksOf, gather } from "../../storage/bytes";
import { checkReach } from "../../storage/confinement";
import { bytesOf } from "../../storage/content";
import { attempt } from "../../storage/errors";
import { fileSystemOf } from "../../storage/file-systems/registry";
import { listInputFiles } from "../../storage/input-paths";
import { inMiB, LARGEST_FILE } from "../../storage/limits";

/** Copies of the files given to `sc.addFile`, so that tasks see them as they were then. */
export class AddedFiles {
  readonly #root: string;
  readonly #names = new Set<string>();

  constructor(root: string) {
    this.#root = root;
  }

  async add(given: string, recursive: boolean): Promise<string> {
    const fileSystem = fileSystemOf(given);
    const path = fileSystem.normalize(given);
    const status = await fileSystem.stat(path);
    if (!status) throw new Error(`addFile: File ${fileSystem.qualify(path)} does not exist`);
    if (status.kind === "directory" && !recursive)
      throw new Error(`addFile: ${path} is a directory; pass true to add it all`);
    const copy = join(this.#root, basename(path));
    attempt(`copy ${path}`, () =>
      fs.cpSync(path, copy, { recursive: true, dereference: true, filter: (from) => (checkReach(from), true) }),
    );
    this.#names.add(basename(path));
    return fileSystem.qualify(path);
  }

  /** It stays packed, and is read as a directory. `path#name` gives it another name. */
  async addArchive(given: string): Promise<string> {
    const fileSystem = fileSystemOf(given);
    const [, path, name = basename(path)] = (/^(.+)#([^/\\#]+)$/.exec(given) ?? [given, given]) as string[];
    const status = await fileSystem.stat(fileSystem.normalize(path));
    if (status?.kind !== "file" || !(await entriesOf(status)) || /^\.\.?$/.test(name))
      throw new Error(`addArchive: ${given} is not a zip or tar archive`);
    attempt(`copy ${path}`, () => fs.cpSync(status.path, join(this.#root, name), { dereference: true }));
    this.#names.add(name);
    return fileSystem.qualify(status.path);
  }

  /** `name` may go on into an added directory. An empty one stands for the root. */
  pathOf(name: string): string {
    const parts = String(name).split(/[\\/]/);
    if (name === "" || (this.#names.has(parts[0]) && !parts.includes(".."))) return join(this.#root, name);
    const added =
      this.#names.size > 0 ? `sc.addFile was given ${[...this.#names].join(", ")}` : "call sc.addFile(path) first";
    throw new Error(`SparkFiles has no ${name}; ${added}`);
  }

  async read(name: string): Promise<Uint8Array> {
    const path = this.pathOf(name);
    const [file] = await listInputFiles([path], { raw: true, guard: (_, look) => look() });
    const bytes = file?.path === path && (await gather(blocksOf(bytesOf(file)), LARGEST_FILE));
    if (bytes) return new Uint8Array(bytes);
    throw new Error(`cannot read ${name}: it is not a file of at most ${inMiB(LARGEST_FILE)}`);
  }
}
