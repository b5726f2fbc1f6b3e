// Replays a Delta log: its newest checkpoint, and the commits after that.
import { posix } from "node:path";
import { DamagedFile, refused } from "../../errors";
import { childOf } from "../../file-systems/addresses";
import { type Directories, fileIn } from "../../listing/directories";
import { BoundedMap } from "../../portable/bounded-map";
import type { Damage } from "../../portable/problems/damage";
import type { InputFile } from "../../portable/source";
import { inParallel } from "../../remote/parallel";
import { type Action, actionsOf, type FileAction, type Metadata, type Protocol } from "./actions";
import { LOG_FOLDER } from "./descriptor";
import { resolve } from "./paths";

const READS_AT_ONCE = 16;

/** A table as its latest version has it. */
export interface Snapshot {
  protocol: Protocol;
  metadata: Metadata;
  /** By their paths. */
  files: Map<string, FileAction>;
  /** What is wrong with the checkpoints that could be done without. */
  passedOver: Damage[];
}

interface Checkpoint {
  version: number;
  parts: InputFile[];
}

interface Log {
  root: string;
  commits: Map<number, InputFile>;
  /** Those that have all their parts, the newest first. */
  checkpoints: Checkpoint[];
  latest: number;
}

const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|\.[^.]+)?\.(?:parquet|json)$/;

/** `_last_checkpoint` only spares a reader part of this listing, and may be stale, so it is not looked at. */
function logOf(root: string, files: InputFile[]): Log {
  const commits = new Map<number, InputFile>();
  const candidates = new Map<string, Checkpoint & { count: number }>();
  for (const file of files) {
    const name = posix.basename(file.path);
    if (COMMIT.test(name)) commits.set(parseInt(name), file);
    const [, version, count] = CHECKPOINT.exec(name) ?? [];
    if (!version) continue;
    const key = count ? version + count : name;
    const candidate = candidates.get(key) ?? { version: Number(version), count: Number(count ?? 1), parts: [] };
    candidate.parts.push(file);
    candidates.set(key, candidate);
  }
  const all = [...candidates.values()].sort((a, b) => b.version - a.version);
  const latest = commits.keys().reduce((a, b) => Math.max(a, b), all[0]?.version ?? -1);
  return { root, commits, checkpoints: all.filter(({ parts, count }) => parts.length === count), latest };
}

/** The first version after `base` that has no commit. */
function gapAfter(base: number, { commits, latest }: Log): number | undefined {
  for (let version = base + 1; version <= latest; version++) if (!commits.has(version)) return version;
  return undefined;
}

const readAll = async (files: InputFile[]): Promise<Action[]> =>
  (await inParallel(files, READS_AT_ONCE, actionsOf)).flat();

async function readCheckpoint(root: string, { parts }: Checkpoint, directories: Directories): Promise<Action[]> {
  const own = await readAll(parts);
  if (!own.some(({ protocol }) => protocol) || !own.some(({ metaData }) => metaData)) {
    throw refused(parts[0].path, "is a Delta checkpoint that lacks the table's protocol or schema");
  }
  const folder = childOf(root, `${LOG_FOLDER}/_sidecars`);
  const paths = own.flatMap(({ sidecar }) => (sidecar ? [resolve(folder, sidecar.path)] : []));
  const sidecars = await Array.fromAsync(paths, (path) => fileIn(directories, path));
  return own.concat(await readAll(sidecars)).filter(({ remove }) => !remove);
}

/** The state that replaying starts from. A damaged checkpoint gives way to an older one, or to the commits alone. */
async function startOf(log: Log, directories: Directories, passedOver: Damage[]): Promise<[number, Action[]]> {
  const { root, checkpoints } = log;
  for (const checkpoint of checkpoints) {
    if (gapAfter(checkpoint.version, log) !== undefined) break;
    try {
      return [checkpoint.version, await readCheckpoint(root, checkpoint, directories)];
    } catch (error) {
      if (!(error instanceof DamagedFile)) throw error;
      passedOver.push(error.damage);
    }
  }
  if (gapAfter(-1, log) === undefined) return [-1, []];
  if (passedOver.length > 0) throw new DamagedFile(passedOver[0]);
  const gap = gapAfter(checkpoints[0]?.version ?? -1, log);
  throw refused(root, `is a Delta table whose log lacks version ${gap}, and has no whole checkpoint to make up for it`);
}

/** An update removes a file and adds it again with another deletion vector, in either order. */
const vectorIdOf = ({ deletionVector: vector }: FileAction): string =>
  vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ""}` : "";

async function replay(log: Log, directories: Directories): Promise<Snapshot> {
  const { root, commits, latest } = log;
  if (latest < 0) throw refused(root, `has no commit in its ${LOG_FOLDER}, so nothing says which of its files count`);
  const passedOver: Damage[] = [];
  const files = new Map<string, FileAction>();
  let protocol: Protocol | undefined;
  let metadata: Metadata | undefined;

  function apply({ add, remove, ...action }: Action): void {
    protocol = action.protocol ?? protocol;
    metadata = action.metaData ?? metadata;
    if (add) files.set(resolve(root, add.path), add);
    if (!remove) return;
    const path = resolve(root, remove.path);
    const known = files.get(path);
    if (known && vectorIdOf(known) === vectorIdOf(remove)) files.delete(path);
  }

  const [base, actions] = await startOf(log, directories, passedOver);
  actions.forEach(apply);
  const later = Array.from({ length: latest - base }, (_, index) => commits.get(base + 1 + index) as InputFile);
  while (later.length > 0) (await readAll(later.splice(0, READS_AT_ONCE))).forEach(apply);
  if (!protocol || !metadata) {
    throw refused(root, `is a Delta table whose log has no ${protocol ? "schema" : "protocol"}`);
  }
  return { protocol, metadata, files, passedOver };
}

/** Files are listed several times for each action. The key is the listing of the log. */
const snapshots = new BoundedMap<string, Snapshot>(4);

export async function latestSnapshot(root: string, directories: Directories): Promise<Snapshot> {
  const files = [...(await directories.filesIn(childOf(root, LOG_FOLDER))).values()];
  const key = JSON.stringify(files);
  const snapshot = snapshots.get(key) ?? (await replay(logOf(root, files), directories));
  snapshots.set(key, snapshot);
  return snapshot;
}
