// Reads and writes the user's scripts and Markdown files, which are always local.
import { readFileSync, writeFileSync } from "node:fs";
import { checkReach } from "../../storage/file-systems/confinement";
import { attempt } from "../../storage/errors";
import { localFileSystem } from "../../storage/file-systems/local";

export const localPath = (given: string): string => checkReach(localFileSystem.normalize(given));

/** `name` is what an error calls the file. */
export function readCode(path: string, name = path): string {
  return attempt(`read ${name}`, () => readFileSync(localPath(path), "utf8")).replace(/^\ufeff/, "");
}

export function writeCode(path: string, text: string): void {
  attempt(`write ${path}`, () => writeFileSync(localPath(path), text));
}
