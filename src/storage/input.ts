// Reading: plan the splits on the host, then read each on an executor.
import { bytesReadSoFar } from "./content";
import { changed, DamagedFile, StorageError } from "./errors";
import { fileSystemOf } from "./file-systems/registry";
import type { PlanContext } from "./formats/format";
import { formatNamed } from "./formats/registry";
import { listInputFiles } from "./input-paths";
import type { FormatOptions } from "./options";
import type { Problems, Reporter } from "./problems";
import type { Chunk, InputFile, ReadHints, Source, Split } from "./specs";
import { withTypedFolders } from "./tables/folders";

export type Warn = (message: string) => void;

const SKIPPED = "The rest of the file is skipped, since spark.files.ignoreCorruptFiles is true";

export async function listSource(source: Source, warn: Warn): Promise<PlanContext> {
  const { partitioned, raw } = await formatNamed(source.format);
  const guard: PlanContext["guard"] = (_, look) =>
    look().catch((error: unknown) => {
      if (!source.ignoreCorruptFiles || !(error instanceof DamagedFile)) throw error;
      warn(`${error.message}. ${SKIPPED}`);
      return [];
    });
  const files =
    source.files ?? (await listInputFiles(source.paths, { recursive: source.recursive, partitioned, raw, guard }));
  return { source, files: partitioned && !source.files ? withTypedFolders(files) : files, guard, warn };
}

export async function planSplits(source: Source, warn: Warn): Promise<Split[]> {
  return (await formatNamed(source.format)).plan(await listSource(source, warn));
}

/** The source's options, with what its tasks have to agree on filled in. */
export async function settleOptions(source: Source, warn: Warn): Promise<FormatOptions> {
  const { settle } = await formatNamed(source.format);
  return settle ? settle(await listSource(source, warn)) : source.options;
}

/** Whoever takes the records counts them. A reader adds only those that its hints let it leave out. */
export interface Tally {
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

export async function* readSplit(
  source: Source,
  split: Split,
  hints: ReadHints,
  problems: Problems,
  tally: Tally,
): AsyncGenerator<Chunk[]> {
  const format = await formatNamed(source.format);
  for (const range of split) {
    const { path, start } = range;
    const report: Reporter = (problem) => problems.add({ path, start, count: 1, places: [], ...problem });
    const passOver = (records: number): void => void (tally.recordsRead += records);
    let counted = 0;
    let before = bytesReadSoFar();
    try {
      const context = { options: source.options, hints, report, passOver };
      for await (const chunks of format.read({ ...range, bufferSize: source.bufferSize }, context)) {
        // Looks at a file's start, and past the range's end, are not the range's bytes.
        const more = Math.min(bytesReadSoFar() - before, range.end - start - counted);
        counted += more;
        tally.bytesRead += more;
        yield chunks;
        before = bytesReadSoFar();
      }
      tally.bytesRead += Math.min(bytesReadSoFar() - before, range.end - start - counted);
    } catch (error) {
      if (!source.ignoreCorruptFiles || !(error instanceof DamagedFile)) throw error;
      report({ kind: "damaged", subject: path, start: 0, message: error.message, remedy: SKIPPED });
    }
    await checkUnchanged(outermost(range));
  }
}
