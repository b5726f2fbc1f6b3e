// Keeps the user's code to one directory, in a thread that has been told to.
import { lstatSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { NotAllowed } from "../errors";

const MOST_LINKS = 40;

let root: string | undefined;
/** Directories of tshell's own, which stay in reach. */
const ours = new Map<string, string>();

export function confineTo(directory: string): void {
  root = realpathSync(directory);
}

export const confinement = (): string | undefined => root;

export function allowReach(directory: string): void {
  ours.set(directory, real(directory));
}

/** With every link resolved, also where the path, or what a link points to, does not exist yet. */
function real(path: string, links = 0): string {
  try {
    return realpathSync.native(path);
  } catch {
    if (dirname(path) === path || links > MOST_LINKS) return path;
    const own = join(real(dirname(path), links), basename(path));
    try {
      return lstatSync(own).isSymbolicLink() ? real(resolve(dirname(own), readlinkSync(own)), links + 1) : own;
    } catch {
      return own;
    }
  }
}

export function isInReach(path: string): boolean {
  const target = root && real(resolve(path));
  return !root || [root, ...ours.values()].some((directory) => `${target}${sep}`.startsWith(join(directory, sep)));
}

/** Returns the path. */
export function checkReach(path: string): string {
  if (isInReach(path)) return path;
  throw new NotAllowed(`${path} is outside the working directory, which is not allowed under --restricted`);
}
