// An object lists names such as "2024" first and in rising order, wherever its file had them. Rows stay plain objects,
// and whatever shows or writes them puts those columns back.

/** Whether an object would list a property of this name before the others. */
export const isIndex = (name: string): boolean => /^(0|[1-9]\d{0,9})$/.test(name) && Number(name) < 2 ** 32 - 1;

/**
 * Moves each of the `names` that is a number behind the column that it followed in the file. The others keep their
 * order, which may be the user's.
 */
export function inFileOrder(names: string[], file: string[]): string[] {
  const present = new Set(names);
  const moved = new Set(file.filter((name) => isIndex(name) && present.has(name)));
  const kept = names.filter((name) => !moved.has(name));
  const inFile = new Set(file);
  const first: string[] = [];
  const followers = new Map(kept.map((name): [string, string[]] => [name, []]));
  let run = first;
  for (const name of file) {
    if (moved.has(name)) run.push(name);
    else if (followers.has(name)) run = followers.get(name) as string[];
    // Where the file's first column has gone, a new one that now comes first has most likely taken its place.
    else if (run === first && !isIndex(name) && !inFile.has(kept[0])) run = followers.get(kept[0]) ?? first;
  }
  return [...first, ...kept.flatMap((name) => [name, ...(followers.get(name) ?? [])])];
}

/** The columns, which are in the order of an object's properties, in that of the file. */
export function sortedAsInFile<Column extends { name: string }>(columns: Column[], file: () => string[]): Column[] {
  const byName = new Map(columns.map((column) => [column.name, column]));
  const names = [...byName.keys()];
  return names.some(isIndex) ? inFileOrder(names, file()).map((name) => byName.get(name) as Column) : columns;
}
