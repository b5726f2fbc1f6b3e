// Cuts files into partitions exactly where Hadoop's input formats do.
import type { FileStatus } from "./file-systems/file-system";
import { fileSystemOf } from "./file-systems/registry";
import type { FileRange, Split } from "./specs";

/** A file's last split may be this many times the split size, to spare a sliver of a partition. */
const SLOP = 1.1;

function rangeOf({ path, size, modified }: FileStatus, start = 0, end = size): FileRange {
  return { path, start, end, size, modified };
}

const totalSize = (files: FileStatus[]): number => files.reduce((sum, file) => sum + file.size, 0);

export function splitPerFile(files: FileStatus[]): Split[] {
  return files.map((file) => [rangeOf(file)]);
}

/** FileInputFormat's rule. `canSplit` is asked only about files large enough to be cut. Empty files get no split. */
export async function splitByBytes(
  files: FileStatus[],
  minPartitions: number,
  canSplit: (path: string) => Promise<boolean>,
): Promise<Split[]> {
  const goal = Math.floor(totalSize(files) / Math.max(1, minPartitions));
  const splits: Split[] = [];
  for (const file of files) {
    const size = Math.max(1, Math.min(goal, fileSystemOf(file.path).blockSize));
    let start = 0;
    if (file.size / size > SLOP && (await canSplit(file.path))) {
      for (; (file.size - start) / size > SLOP; start += size) splits.push([rangeOf(file, start, start + size)]);
    }
    if (start < file.size) splits.push([rangeOf(file, start)]);
  }
  return splits;
}

/** CombineFileInputFormat's rule: whole files, gathered until a partition has its share of the bytes. */
export function packWholeFiles(files: FileStatus[], minPartitions: number): Split[] {
  const share = Math.ceil(totalSize(files) / Math.max(1, minPartitions));
  const splits: Split[] = [];
  let filled = Infinity;
  for (const file of files) {
    if (filled > 0 && filled >= share) {
      splits.push([]);
      filled = 0;
    }
    splits[splits.length - 1].push(rangeOf(file));
    filled += file.size;
  }
  return splits;
}
