// The host replays the log and gives each data file what the log says of it. A task reads the file as Parquet.
import { changed, StorageError, unsupported } from "../../errors";
import { type Directories, fileIn } from "../../listing/directories";
import type { ColumnOptions } from "../../portable/options";
import type { Notify } from "../../portable/problems/kinds";
import type { InputFile } from "../../portable/source";
import { rangeOf } from "../../splits";
import { checkColumns, sniffedColumns } from "../columns";
import type { FolderTable, Format } from "../format";
import { openRows, format as parquet } from "../parquet/format";
import type { FileAction } from "./actions";
import { type DataFile, readDataFile } from "./data-files";
import { pathOfVector } from "./deletion-vectors";
import { latestSnapshot } from "./log";
import { type Field, type Schema, schemaOf } from "./schema";

interface Settled extends ColumnOptions {
  /** Each table's fields, by their digest. */
  schemas?: Record<string, Field[]>;
}

const dataFileOf = (file: InputFile): DataFile | undefined => file.table as DataFile | undefined;

const namesOf = ({ fields }: Schema): string[] => fields.map(({ name }) => name);

async function columnsIn(file: InputFile): Promise<string[]> {
  const own = dataFileOf(file);
  return own ? namesOf(own.schema) : (await openRows(rangeOf(file))).columns;
}

async function openTable(root: string, directories: Directories, notify: Notify): Promise<FolderTable> {
  const { protocol, metadata, files, passedOver } = await latestSnapshot(root, directories);
  const schema = schemaOf(root, protocol, metadata);
  for (const damage of passedOver) notify({ kind: "bad-checkpoint", path: damage.path, damage });

  async function complete(file: InputFile): Promise<InputFile> {
    const { partitionValues, deletionVector: vector } = files.get(file.path) as FileAction;
    if (file.size === 0) throw unsupported(file.path, "it is empty, though its table's log names it");
    const path = vector && pathOfVector(root, file.path, vector);
    const deleted = vector ? { ...vector, file: path ? await fileIn(directories, path) : undefined } : undefined;
    const table: DataFile = { format: "delta", root, schema, partitionValues, deleted };
    return { ...file, table };
  }
  return { format: "delta", columns: namesOf(schema), paths: [...files.keys()].sort(), complete };
}

function withoutFields(file: InputFile): InputFile {
  const own = dataFileOf(file);
  const table: DataFile | undefined = own && { ...own, schema: { ...own.schema, fields: [] } };
  return { ...file, table };
}

/** A folder may hold plain Parquet files beside its tables, so `plan` and `settle` take those too. */
export const format: Format<Settled> = {
  openTable,
  compressionsIn: parquet.compressionsIn,
  plan: (context) => parquet.plan({ ...context, files: context.files.map(withoutFields) }),

  async settle(context) {
    const options = await checkColumns(context, columnsIn);
    const schemas = context.files.flatMap((file) => dataFileOf(file)?.schema ?? []);
    return { ...options, schemas: Object.fromEntries(schemas.map(({ digest, fields }) => [digest, fields])) };
  },

  sniff: async (file) => sniffedColumns(file, await columnsIn(file)),
  columnNames: ({ columns, schemas = {} }) =>
    columns ?? Object.values(schemas).flatMap((fields) => fields.map(({ name }) => name)),

  async *read(range, context) {
    const { root, schema } = dataFileOf(range) as DataFile;
    const fields = context.options.schemas?.[schema.digest];
    if (!fields) throw changed(root);
    try {
      for await (const batch of readDataFile(range, fields, context)) yield [batch];
    } catch (error) {
      throw error instanceof StorageError ? error : unsupported(range.path, (error as Error).message);
    }
  },
};
