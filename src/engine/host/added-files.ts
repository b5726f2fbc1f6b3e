import * as fs from "node:fs";
import { basename, join } from "node:path";
import { attempt } from "../../storage/errors";
import { fileSystemOf } from "../../storage/file-systems/registry";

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
    attempt(`copy ${path}`, () => fs.cpSync(path, copy, { recursive: true, dereference: true }));
    this.#names.add(basename(path));
    return fileSystem.qualify(path);
  }

  /** `name` may go on into an added directory. An empty one stands for the root. */
  pathOf(name: string): string {
    const parts = String(name).split(/[\\/]/);
    if (name === "" || (this.#names.has(parts[0]) && !parts.includes(".."))) return join(this.#root, name);
    const added =
      this.#names.size > 0 ? `sc.addFile was given ${[...this.#names].join(", ")}` : "call sc.addFile(path) first";
    throw new Error(`SparkFiles has no ${name}; ${added}`);
  }

  read(name: string): Uint8Array {
    const path = this.pathOf(name);
    return new Uint8Array(attempt(`read ${name}`, () => fs.readFileSync(path)));
  }
}
