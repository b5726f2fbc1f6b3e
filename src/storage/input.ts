// Reading: plan the splits on the host, then read each on an executor.
import { StorageError } from "./errors";
import { fileSystemOf } from "./file-systems/registry";
import type { ReadContext } from "./formats/format";
import { FORMATS } from "./formats/registry";
import { listInputFiles } from "./input-paths";
import type { Chunk, Source, Split } from "./specs";

export async function planSplits(source: Source): Promise<Split[]> {
  return FORMATS[source.format].plan(await listInputFiles(source), source);
}

export async function* readSplit(split: Split, context: ReadContext): AsyncGenerator<Chunk[]> {
  for (const range of split) {
    yield* FORMATS[context.source.format].read(range, context);
    // A log may grow under a job, but a file that shrank has given a short count.
    const now = await fileSystemOf(range.path).stat(range.path);
    if (now && now.size < range.size) throw new StorageError(`${range.path} became shorter while the job read it`);
  }
}
