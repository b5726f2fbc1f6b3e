// Cuts files into partitions exactly where Hadoop's input formats do.
import type { FileRange, InputFile, Source, Split } from "./portable/source";

/** A file's last split may be this many times the split size, to spare a sliver of a partition. */
const SLOP = 1.1;

const LOCAL_BLOCK = 32 * 2 ** 20;

export function rangeOf(file: InputFile, start = 0, end = file.size): FileRange {
  const { hosts, blockSize = Infinity } = file;
  return { ...file, start, end, ...(hosts && { hosts: [hosts[Math.floor(start / blockSize)] ?? hosts[0] ?? []] }) };
}

export const totalSize = (files: InputFile[]): number => files.reduce((sum, file) => sum + file.size, 0);

export function splitPerFile(files: InputFile[]): Split[] {
  return files.map((file) => [rangeOf(file)]);
}

/**
 * FileInputFormat's rule. `canSplit` is asked only about files large enough to be cut, and a split's size is a
 * multiple of `unit`. Empty files get no split.
 */
export async function splitByBytes(
  files: InputFile[],
  { minPartitions, splitSizes: { least = 1, most = Infinity, localBlock } = {} }: Source,
  canSplit: (file: InputFile) => Promise<boolean>,
  unit = 1,
): Promise<Split[]> {
  const goal = minPartitions === undefined ? Infinity : Math.floor(totalSize(files) / minPartitions);
  const splits: Split[] = [];
  for (const file of files) {
    const block = file.blockSize || (localBlock ?? LOCAL_BLOCK);
    const wanted = Math.max(least, Math.min(goal, most, block));
    const size = Math.max(unit, wanted - (wanted % unit));
    let start = 0;
    // A file that cannot even be looked at is left whole, for its task to say why.
    if (file.size / size > SLOP && (await canSplit(file).catch(() => false))) {
      for (; (file.size - start) / size > SLOP; start += size) splits.push([rangeOf(file, start, start + size)]);
    }
    if (start < file.size) splits.push([rangeOf(file, start)]);
  }
  return splits;
}

/** CombineFileInputFormat's rule: whole files, gathered until a partition has its share of the bytes. */
export function combineWholeFiles(files: InputFile[], share: number): Split[] {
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
