import type { RowGroup } from "hyparquet";
import { Content } from "../../content";
import { damaged } from "../../errors";
import type { Chunk } from "../../portable/chunks";
import type { Reporter } from "../../portable/problems/problem";
import type { FileRange, InputFile } from "../../portable/source";
import { rowsOfBatch } from "../../portable/tables/batch-rows";
import type { ColumnBatch } from "../../portable/tables/column-batch";
import { splitByBytes } from "../../splits";
import { checkColumns, sniffedColumns, unread, wantedColumns } from "../columns";
import type { Format, ReadContext } from "../format";
import { firstSchema, reportSchema, type SchemaOptions } from "../schemas";
import { compressionNamed } from "./compression";
import { type Footer, footerOf } from "./footer";
import { countRows, GroupReader } from "./row-groups";
import { statedFields } from "./schema";
import { parquetWriting } from "./writer";

const namesIn = ({ fields }: Footer): string[] => fields.map(({ name }) => name);

const columnNames = async (file: InputFile): Promise<string[]> => namesIn(await footerOf(file));

/** As in Spark, a row group belongs to the range that holds its middle. */
function isIn({ start, end, size }: FileRange, { columns }: RowGroup): boolean {
  const { dictionary_page_offset: dictionary, data_page_offset: data = 0n } = columns[0]?.meta_data ?? {};
  const length = columns.reduce((sum, { meta_data }) => sum + Number(meta_data?.total_compressed_size ?? 0), 0);
  const middle = Math.max(0, Math.min(Number(dictionary || data) + length / 2 || 0, size - 1));
  return middle >= start && middle < end;
}

/** Runs `read` on each row group of the range, with the position of its first row in the file. */
async function* eachGroup<T>(
  range: FileRange,
  { groups }: Footer,
  read: (group: RowGroup, first: number) => Iterable<T> | AsyncIterable<T>,
): AsyncGenerator<T> {
  let first = 0;
  for (const group of groups) {
    try {
      if (group.num_rows > 0n && isIn(range, group)) yield* read(group, first);
    } catch (error) {
      throw damaged(range.path, Number(group.columns[0]?.meta_data?.data_page_offset ?? 0), error);
    }
    first += Number(group.num_rows);
  }
}

async function* read(range: FileRange, context: ReadContext<SchemaOptions>): AsyncGenerator<Chunk[]> {
  const { options, pushdown, report } = context;
  const footer = await footerOf(range);
  reportSchema(range, statedFields(footer.fields), options, report);
  const wanted = wantedColumns(range, namesIn(footer), options, pushdown);
  const chunks = eachGroup<Chunk>(range, footer, (group) =>
    pushdown.only === "count"
      ? unread(countRows(group))
      : new GroupReader(range, footer, group, report).batches(wanted),
  );
  for await (const chunk of chunks) yield [chunk];
}

/** A range of a Parquet file, for the formats that keep their data in Parquet. */
export interface ParquetRows {
  columns: string[];
  /** The name of each field that has an id, at any depth. */
  namesById: Map<number, string>;
  /** `first` is the position in the file of the batch's first row. A column that the file lacks is null. */
  batches(columns: string[]): AsyncIterable<{ first: number; batch: ColumnBatch }>;
  /** The same as objects. */
  rows(columns: string[]): AsyncIterable<{ first: number; records: object[] }>;
}

export async function openRows(range: FileRange, report: Reporter = () => {}): Promise<ParquetRows> {
  const footer = await footerOf(range);
  const batches: ParquetRows["batches"] = (columns) =>
    eachGroup(range, footer, async function* (group, first) {
      const wanted = wantedColumns({ ...range, constants: undefined }, namesIn(footer), { columns }, {});
      for await (const batch of new GroupReader(range, footer, group, report).batches(wanted)) {
        yield { first, batch };
        first += batch.length;
      }
    });
  async function* rows(columns: string[]): ReturnType<ParquetRows["rows"]> {
    for await (const { first, batch } of batches(columns)) yield { first, records: rowsOfBatch(batch) };
  }
  return { columns: namesIn(footer), namesById: footer.namesById, batches, rows };
}

export const format: Format<SchemaOptions> = {
  plan: ({ files, source }) => splitByBytes(files, source, async (file) => Content.raw(file).canSeek),
  settle: async (context) => ({
    ...(await checkColumns(context, columnNames)),
    first: await firstSchema(context, async (file) => statedFields((await footerOf(file)).fields)),
  }),
  read,
  writing: parquetWriting,
  sniff: async (file) => sniffedColumns(file, await columnNames(file)),

  async compressionsIn(file) {
    const chunks = (await footerOf(file)).groups.flatMap(({ columns }) => columns);
    return chunks.flatMap(({ meta_data: chunk }) => (chunk?.codec ? [compressionNamed(chunk.codec)] : []));
  },
};
