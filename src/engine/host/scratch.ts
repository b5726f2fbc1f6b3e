// A context's temporary directory. Its name says which process owns it, so that a later one can clear up a crash.
import * as fs from "node:fs";
import { hostname } from "node:os";
import { join, resolve } from "node:path";
import { attempt, errorCode } from "../../storage/errors";

/** Process ids mean something only on their own machine, and the parent directory may be shared. */
const PREFIX = `tshell-${hostname().replace(/\W/g, "_")}-`;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}

export function removeScratch(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // The next start tries again.
  }
}

function removeOrphans(parent: string): void {
  for (const name of fs.readdirSync(parent)) {
    const pid = name.startsWith(PREFIX) && /^(\d+)-\w{6}$/.exec(name.slice(PREFIX.length))?.[1];
    if (!pid || isAlive(Number(pid))) continue;
    const status = fs.lstatSync(join(parent, name), { throwIfNoEntry: false });
    if (status?.isDirectory() && status.uid === (process.getuid?.() ?? status.uid)) removeScratch(join(parent, name));
  }
}

/** Makes a directory that only this user can enter. */
export function makeScratch(parent: string): string {
  const make = (): string => {
    fs.mkdirSync(parent, { recursive: true });
    removeOrphans(parent);
    return fs.mkdtempSync(resolve(parent, `${PREFIX}${process.pid}-`));
  };
  return attempt(
    `keep temporary files in ${parent}`,
    make,
    ". Set spark.local.dir to a directory that you can write to",
  );
}
