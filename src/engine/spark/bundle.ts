// The files that travel to a cluster's executors: the worker, the packages that it imports, and perhaps Node itself.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join, posix } from "node:path";
import { cachedPath } from "../../storage/jvm/distribution";

export interface Bundle {
  /** Of the archive, which is named by its content. */
  path: string;
  /** Empty if the archive has been made already. */
  entries: [name: string, path: string][];
}

interface Manifest {
  version: string;
  dependencies?: object;
  optionalDependencies?: object;
}

const ROOT = dirname(import.meta.dirname);
const UNUSED = /(^|\/)(node_modules|dist-types|dist-es|examples|tests?)\/|\.(map|md|ts|cc|h)$/;

function findPackage(name: string, from: string): string | undefined {
  const directory = join(from, "node_modules", name);
  if (fs.existsSync(join(directory, "package.json"))) return fs.realpathSync(directory);
  return dirname(from) === from ? undefined : findPackage(name, dirname(from));
}

const manifestOf = (directory: string): Manifest =>
  JSON.parse(fs.readFileSync(join(directory, "package.json"), "utf8"));

/** Each package's directory, by its place in the archive: at the top, unless another version is there. */
function placePackages(): Map<string, string> {
  const placed = new Map([["", ROOT]]);
  const visible = (name: string, place: string): string | undefined =>
    placed.get(posix.join(place, "node_modules", name)) ??
    (place ? visible(name, place.slice(0, Math.max(0, place.lastIndexOf("/node_modules/")))) : undefined);
  for (const [place, directory] of placed) {
    const { dependencies, optionalDependencies } = manifestOf(directory);
    const names: string[] = place
      ? Object.keys({ ...dependencies, ...optionalDependencies })
      : JSON.parse(fs.readFileSync(join(ROOT, "dist/worker-packages.json"), "utf8"));
    for (const name of names) {
      const found = findPackage(name, directory);
      const seen = visible(name, place);
      if (found && found !== seen) placed.set(posix.join(seen ? place : "", "node_modules", name), found);
    }
  }
  placed.delete("");
  return placed;
}

function filesUnder(directory: string, place: string, isWanted: (name: string) => boolean): Bundle["entries"] {
  const names = fs
    .readdirSync(directory, { recursive: true, encoding: "utf8" })
    .map((name) => name.replaceAll("\\", "/"));
  return names
    .filter((name) => isWanted(name) && fs.statSync(join(directory, name)).isFile())
    .sort()
    .map((name) => [`${place}/${name}`, join(directory, name)]);
}

export function describeBundle(withNode: boolean): Bundle {
  const own = [
    ...filesUnder(join(ROOT, "dist"), "dist", (name) => /\.(m?js|wasm)$/.test(name)),
    ...filesUnder(join(ROOT, "examples/data"), "examples/data", () => true),
  ];
  const packages = [...placePackages()];
  // A published version stands for its files.
  const versions = packages.map(([place, directory]) => `${place}@${manifestOf(directory).version}`);
  const hash = createHash("sha256").update(
    JSON.stringify([versions, process.platform, process.arch, withNode && process.version]),
  );
  for (const [name, path] of own) hash.update(name).update(fs.readFileSync(path));
  const path = cachedPath("worker", hash, "zip");
  if (fs.existsSync(path)) return { path, entries: [] };
  const imported = packages.flatMap(([place, directory]) => filesUnder(directory, place, (name) => !UNUSED.test(name)));
  return {
    path,
    entries: [...own, ...imported, ...(withNode ? [["node", process.execPath] as [string, string]] : [])],
  };
}
