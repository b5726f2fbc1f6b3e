// `samples://`: the small data sets that come with tshell, for the tutorial and for trying things out.
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { allowReach } from "./confinement";
import { StorageError } from "../errors";
import type { FileStatus, FileSystem } from "./file-system";
import { localFileSystem as local } from "./local";

const SCHEME = "samples://";
const ROOT = local.normalize(fileURLToPath(new URL("../examples/data", import.meta.url)));
allowReach(ROOT);

const inside = (path: string): string => posix.resolve("/", path.slice(SCHEME.length));
const named = (status: FileStatus): FileStatus => ({ ...status, path: SCHEME + posix.relative(ROOT, status.path) });

async function refuse(): Promise<never> {
  throw new StorageError(`${SCHEME} can only be read`);
}

export const samplesFileSystem: FileSystem = {
  normalize: (path) => SCHEME + inside(path).slice(1),
  qualify: (path) => path,
  stat: (path) => local.stat(ROOT + inside(path)).then((status) => status && named(status)),
  list: async (path) => (await local.list(ROOT + inside(path))).map(named),
  open: (file, start, end) => local.open({ ...file, path: ROOT + inside(file.path) }, start, end),
  create: refuse,
  makeDirectory: refuse,
  staging: refuse,
  delete: refuse,
};
