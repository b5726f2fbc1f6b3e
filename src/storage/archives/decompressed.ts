// Reads at any offset of a compressed tar archive. Decompressing from the start for each entry would take quadratic
// time, so a thread keeps its place. If it has to go far back, it starts again and keeps a copy on disk from then on.
import * as fs from "node:fs";
import type { Bytes } from "../bytes";
import type { Content } from "../content";
import { attempt } from "../errors";
import { type ByteSource, readFully } from "../file-systems/file-system";
import { openScratchFile } from "../listing/spool";
import type { InputFile } from "../portable/source";

const BLOCK = 2 ** 18;
/** Readers look at an entry's start more than once, so this many blocks stay in memory. */
const KEPT_BLOCKS = 32;

class Rewindable {
  readonly #content: Content;
  readonly #recent = new Map<number, Buffer>();
  #source: ByteSource | undefined;
  #nextBlock = 0;
  #copy: number | undefined;
  /** Reads take turns, since a task may have two entries open. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(content: Content) {
    this.#content = content;
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => this.#reset());
    return done;
  }

  read(into: Uint8Array, offset: number): Promise<number> {
    return this.#inTurn(async () => {
      const index = Math.floor(offset / BLOCK);
      if (index < this.#nextBlock && !this.#recent.has(index)) {
        if (this.#copy !== undefined) return fs.readSync(this.#copy, into, 0, into.length, offset);
        await this.#reset();
        this.#copy = openScratchFile();
      }
      while (this.#nextBlock <= index) if (!(await this.#advance())) return 0;
      const rest = (this.#recent.get(index) as Buffer).subarray(offset % BLOCK);
      return rest.copy(into);
    });
  }

  async #advance(): Promise<boolean> {
    const block = await readFully((this.#source ??= await this.#content.open()), Buffer.allocUnsafe(BLOCK));
    if (block.length === 0) return false;
    const copy = this.#copy;
    if (copy !== undefined) {
      attempt(`unpack ${this.#content.file.path} to spark.local.dir`, () => fs.writeFileSync(copy, block));
    }
    this.#recent.delete(this.#nextBlock - KEPT_BLOCKS);
    this.#recent.set(this.#nextBlock++, block);
    return true;
  }

  async #reset(): Promise<void> {
    await this.#source?.close();
    if (this.#copy !== undefined) fs.closeSync(this.#copy);
    this.#source = undefined;
    this.#copy = undefined;
    this.#nextBlock = 0;
    this.#recent.clear();
  }

  /** A later read starts afresh. */
  release(): Promise<void> {
    return this.#inTurn(() => this.#reset());
  }
}

let latest: { key: string; archive: Rewindable } | undefined;

/** A tar file's content, with Infinity for its size if it is compressed. `Content` calls this, and so is passed in. */
export async function decompressed(file: InputFile, contentOf: (file: InputFile) => Promise<Content>): Promise<Bytes> {
  const key = JSON.stringify(file);
  if (latest?.key !== key) {
    const content = await contentOf(file);
    if (!content.compression) return content.stored;
    await latest?.archive.release();
    latest = { key, archive: new Rewindable(content) };
  }
  const { archive } = latest;
  const open = async (offset: number): Promise<ByteSource> => ({
    async read(into) {
      const count = await archive.read(into, offset);
      offset += count;
      return count;
    },
    close: async () => {},
  });
  return { path: file.path, size: Infinity, open };
}
