// Reading: plan the splits on the host, then read each on an executor.
import { bytesReadSoFar } from "./content";
import { changed, DamagedFile, StorageError } from "./errors";
import { fileSystemOf } from "./file-systems/registry";
import { type FormatName, FORMATS, withoutLockFiles } from "./formats/descriptors";
import type { Format, PlanContext } from "./formats/format";
import { formatNamed } from "./formats/registry";
import { meetsTables, TableFinder } from "./listing/folder-tables";
import { type Listing, listInputFiles } from "./listing/input-paths";
import { withTypedFolders } from "./listing/partition-folders";
import type { Chunk, Pushdown } from "./portable/chunks";
import type { ForCheck } from "./portable/options";
import type { Notify } from "./portable/problems/kinds";
import type { Problems, Reporter } from "./portable/problems/problem";
import type { InputFile, Source, Split } from "./portable/source";
import { sweeper } from "./sweeper";

interface Way extends Pick<Listing, "keepsArchives" | "partitioned"> {
  /** Whether a table that is a folder gives the files that its log names. */
  findsTables: boolean;
}

/** Lists the files. `listing` is the format's way to do that, unless it is given. */
export async function listSource(source: Source, notify: Notify, listing?: Way): Promise<PlanContext> {
  const { keepsArchives, partitioned, findsTables } = listing ?? (await listingOf(source.format));
  const guard: PlanContext["guard"] = ({ path }, look) =>
    look().catch((error: unknown) => {
      if (!source.ignoreCorruptFiles || !(error instanceof DamagedFile)) throw error;
      notify({ kind: "damaged", path, damage: error.damage });
      return [];
    });
  if (source.files) return { source, files: source.files, guard, notify };
  const tables = findsTables ? new TableFinder(guard, notify) : undefined;
  const { paths, recursive } = source;
  const listed = await listInputFiles(paths, { recursive, partitioned, keepsArchives, guard, tables });
  const files = FORMATS[source.format].lockFiles ? withoutLockFiles(listed) : listed;
  if (!listing) tables?.expectOnly(source.format, paths, files);
  return { source, files: partitioned ? withTypedFolders(files) : files, guard, notify, tables: tables?.found };
}

async function listingOf(name: FormatName): Promise<Way> {
  const { keepsArchives } = await formatNamed(name);
  return { keepsArchives, partitioned: FORMATS[name].isTable, findsTables: meetsTables(name) };
}

/** The format of a table that is a folder takes over from that of its data files. */
const formatFor = (source: Source, files: InputFile[]): Promise<Format> =>
  formatNamed(files.find(({ table }) => table)?.table?.format ?? source.format);

export async function planSplits(source: Source, notify: Notify): Promise<Split[]> {
  const context = await listSource(source, notify);
  return (await formatFor(source, context.files)).plan(context);
}

/** The source's options, with what its tasks have to agree on filled in. */
export async function settleOptions(source: Source, notify: Notify): Promise<object> {
  if (!(await formatNamed(source.format)).settle) return source.options;
  const context = await listSource(source, notify);
  return (await formatFor(source, context.files)).settle?.(context) ?? source.options;
}

/** The task counts the records that it gets. A reader adds only those that the pushdown let it leave out. */
export interface ReadCounts {
  recordsRead: number;
  bytesRead: number;
}

const outermost = (file: InputFile): InputFile => (file.within ? outermost(file.within.container) : file);

/** A local log may grow under a job, but a file that shrank has given a short count. */
async function checkUnchanged({ path, size, version, mayChange }: InputFile): Promise<void> {
  if (path.includes("://") && !mayChange) return;
  const now = await fileSystemOf(path).stat(path);
  if (mayChange && now?.version !== version) throw changed(path);
  if (now && now.size < size) throw new StorageError(`${path} became shorter while the job read it`);
}

const freeOldBatches = sweeper(16);
/** A check keeps none of its text, so it need not fill the young generation. */
const freeCheckedText = sweeper(8);

export async function* readSplit(
  source: Source,
  split: Split,
  pushdown: Pushdown,
  problems: Problems,
  counts: ReadCounts,
): AsyncGenerator<Chunk[]> {
  for (const range of split) {
    const format = await formatFor(source, [range]);
    const { path, start } = range;
    const report: Reporter = (problem) => problems.add({ path, start, count: 1, places: [], ...problem });
    const passOver = (records: number): void => void (counts.recordsRead += records);
    let counted = 0;
    let before = bytesReadSoFar();
    try {
      const context = { options: source.options, pushdown, report, passOver };
      for await (const chunks of format.read({ ...range, bufferSize: source.bufferSize }, context)) {
        // What is read to sniff the file, or to finish a record past the range's end, is not counted.
        const more = Math.min(bytesReadSoFar() - before, range.end - start - counted);
        counted += more;
        counts.bytesRead += more;
        yield chunks;
        if (chunks.some((chunk) => "columns" in chunk)) freeOldBatches();
        else if ((source.options as ForCheck).isCheck) freeCheckedText();
        before = bytesReadSoFar();
      }
      counts.bytesRead += Math.min(bytesReadSoFar() - before, range.end - start - counted);
    } catch (error) {
      if (!source.ignoreCorruptFiles || !(error instanceof DamagedFile)) throw error;
      report({ kind: "damaged", damage: error.damage, start: 0 });
    }
    await checkUnchanged(outermost(range));
  }
}
