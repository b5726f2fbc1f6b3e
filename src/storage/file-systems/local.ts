// The local disk. Calls are synchronous: a trip through Node's thread pool costs more than a read from the page cache.
import * as fs from "node:fs";
import { homedir } from "node:os";
import { basename, resolve, sep } from "node:path";
import { checkReach } from "./confinement";
import { attempt, errorCode } from "../errors";
import { childOf } from "./addresses";
import type { FileStatus, FileSystem } from "./file-system";
import { stagingByRename } from "./renaming";

/** Its files have a size of 0, whatever they hold. */
const PROCFS = 0x9fa0;

function stat(path: string): FileStatus | undefined {
  return attempt(`read ${path}`, () => {
    try {
      const status = fs.statSync(path);
      const isFile = status.isFile() && (status.size > 0 || fs.statfsSync(path).type !== PROCFS);
      const kind = isFile ? "file" : status.isDirectory() ? "directory" : "other";
      return { path, name: basename(path), kind, size: status.size, modified: status.mtimeMs };
    } catch (error) {
      if (["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(errorCode(error) ?? "")) return undefined;
      throw error;
    }
  });
}

let nextPause = 0;

/** Synchronous reads never give the event loop a turn, so a long run of them would keep Ctrl-C waiting. */
async function pause(): Promise<void> {
  await new Promise(setImmediate);
  nextPause = performance.now() + 50;
}

async function rename(from: string, to: string): Promise<void> {
  attempt(`rename ${from} to ${to}`, () => fs.renameSync(checkReach(from), checkReach(to)));
}

export const localFileSystem: FileSystem = {
  normalize(path) {
    const plain = path.replace(/^file:(\/\/(localhost)?)?(?=\/)/, "").replace(/^~(?=\/|$)/, () => homedir());
    return resolve(plain).replaceAll(sep, "/");
  },

  qualify: (path) => `file:${path}`,

  stat: async (path) => stat(checkReach(path)),

  async list(directory) {
    const names = attempt(`list ${directory}`, () => fs.readdirSync(checkReach(directory))).sort();
    return names.map((name) => {
      const path = childOf(directory, name);
      return stat(path) ?? { path, name, kind: "other", size: 0, modified: 0 }; // a link to nothing
    });
  },

  async open({ path }, start) {
    const file = attempt(`read ${path}`, () => fs.openSync(checkReach(path), "r"));
    let position = start;
    return {
      async read(into) {
        const count = attempt(`read ${path}`, () => fs.readSync(file, into, 0, into.length, position));
        position += count;
        if (performance.now() > nextPause) await pause();
        return count;
      },
      close: async () => fs.closeSync(file),
    };
  },

  async create(path) {
    const file = attempt(`write ${path}`, () => fs.openSync(checkReach(path), "w"));
    let isOpen = true;
    async function close(): Promise<void> {
      if (!isOpen) return;
      isOpen = false;
      attempt(`write ${path}`, () => fs.closeSync(file));
    }
    return {
      write: async (bytes) => attempt(`write ${path}`, () => fs.writeFileSync(file, bytes)),
      close,
      abandon: close,
    };
  },

  async makeDirectory(path) {
    attempt(`make the directory ${path}`, () => fs.mkdirSync(checkReach(path), { recursive: true }));
  },

  staging: async (output) => stagingByRename(localFileSystem, rename, output),

  async delete(path) {
    attempt(`delete ${path}`, () => fs.rmSync(checkReach(path), { recursive: true, force: true, maxRetries: 3 }));
  },
};
