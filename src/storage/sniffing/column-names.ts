// The order of a table's columns, which its rows cannot keep where names are numbers.
import { StorageError } from "../errors";
import { formatNamed } from "../formats/registry";
import { listSource } from "../input";
import type { Source } from "../portable/source";

/** The source's options have been settled. A file that has gone since its rows were cached gives no names. */
export async function columnNamesOf(source: Source): Promise<string[]> {
  const format = await formatNamed(source.format);
  if (format.columnNames) return format.columnNames(source.options);
  if ("columns" in source.options && Array.isArray(source.options.columns)) return source.options.columns;
  try {
    const context = await listSource(source, () => {});
    const file = context.files.find(({ size }) => size > 0);
    return (file && (await format.sniff?.(file, context))?.columns) ?? [];
  } catch (error) {
    if (error instanceof StorageError) return [];
    throw error;
  }
}
