// Paths of the form `scheme://authority/path`. As on the local disk, nothing in them is URL-decoded.
import { posix } from "node:path";
import { withoutSecrets } from "../portable/secrets";
import type { FileSystem } from "./file-system";

export type RemoteFileSystem = Omit<FileSystem, "normalize" | "qualify">;

export function partsOf(address: string): { scheme: string; authority: string; path: string } {
  const [, scheme, authority, path] = /^([^:]+):\/\/([^/]*)(.*)$/s.exec(address) as RegExpExecArray;
  return { scheme: scheme.toLowerCase(), authority, path: path || "/" };
}

export const childOf = (directory: string, name: string): string => `${directory.replace(/\/$/, "")}/${name}`;

function normalizeAddress(address: string): string {
  const { scheme, authority, path } = partsOf(address);
  return `${scheme}://${authority}${posix.resolve(path)}`;
}

/** A file system whose code is loaded when it is first used. */
export function remote(load: () => Promise<RemoteFileSystem>, normalize = normalizeAddress): FileSystem {
  return {
    normalize,
    qualify: withoutSecrets,
    stat: async (path) => (await load()).stat(path),
    list: async (directory, start) => (await load()).list(directory, start),
    open: async (file, start, end) => (await load()).open(file, start, end),
    create: async (path) => (await load()).create(path),
    makeDirectory: async (path) => (await load()).makeDirectory(path),
    delete: async (path) => (await load()).delete(path),
    staging: async (output) => (await load()).staging(output),
  };
}
