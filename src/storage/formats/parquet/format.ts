import { type FileMetaData, parquetMetadata, parquetSchema, type RowGroup, type SchemaTree } from "hyparquet";
import { assembleNested } from "hyparquet/src/assemble.js";
import { getTreePath } from "hyparquet/src/schema.js";
import { type Bytes, readAt } from "../../bytes";
import { bytesOf, Content } from "../../content";
import { cutShort, damaged, refused } from "../../errors";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";
import type { ColumnOptions } from "../../portable/options";
import type { FileRange, InputFile } from "../../portable/source";
import { setField } from "../../portable/tables/data-types";
import { splitByBytes } from "../../splits";
import { checkColumns, constantsOf, sniffedColumns } from "../columns";
import type { Format } from "../format";
import { notInFormat, SIGNATURE_LENGTH, signatureOf } from "../signatures";
import { parquet } from "./descriptor";
import { readPages } from "./pages";
import { aliasOf, converterFor, hideAnnotations, PARSERS, withAliases } from "./values";
import { parquetWriting } from "./writer";

const GROUP_CELLS = 4096;
const ASSEMBLED_ROWS = 256;

async function metadataOf(file: InputFile): Promise<FileMetaData> {
  const { path, size } = file;
  const bytes = bytesOf(file);
  if ((await readAt(bytes, 0, 4)).toString("latin1") !== "PAR1") {
    const content = await Content.of(file);
    const head = await content.head(SIGNATURE_LENGTH);
    throw signatureOf(head)?.format === "parquet"
      ? refused(path, `is a Parquet file inside ${content.compression}; unpack it first`)
      : notInFormat(path, parquet, head);
  }
  const tail = await readAt(bytes, Math.max(0, size - 8), 8);
  if (size < 12 || tail.toString("latin1", 4) !== "PAR1") throw cutShort(path, size, "Parquet's footer is missing");
  const length = tail.readUInt32LE() + 8;
  try {
    if (length > Math.min(size, LARGEST_RECORD)) {
      throw new Error(`the footer claims ${length} bytes, more than the file or ${inMiB(LARGEST_RECORD)}`);
    }
    const metadata = parquetMetadata((await readAt(bytes, size - length, length)).buffer);
    hideAnnotations(parquetSchema(metadata));
    if (metadata.row_groups.reduce((sum, group) => sum + group.num_rows, 0n) !== metadata.num_rows) {
      throw new Error("the counts of rows disagree");
    }
    return metadata;
  } catch (error) {
    throw damaged(path, Math.max(0, size - length), error);
  }
}

const columnNames = (metadata: FileMetaData): string[] =>
  parquetSchema(metadata).children.map(({ element }) => element.name);

/** As in Spark, a row group belongs to the range that holds its middle. */
function middleOf({ columns }: RowGroup): number {
  const { dictionary_page_offset: dictionary, data_page_offset: data = 0n } = columns[0]?.meta_data ?? {};
  return (
    Number(dictionary || data) +
    columns.reduce((sum, { meta_data }) => sum + Number(meta_data?.total_compressed_size ?? 0), 0) / 2
  );
}

/** The values of one of a row group's columns. Nothing else of the file is read. */
async function readColumn(
  bytes: Bytes,
  tree: SchemaTree,
  group: RowGroup,
  node: SchemaTree,
): Promise<Iterator<unknown>> {
  const leaves = new Map<string, IteratorObject<unknown>>();
  for (const { meta_data: chunk } of group.columns) {
    if (chunk?.path_in_schema[0] !== node.element.name) continue;
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const content = await readAt(bytes, start, Number(chunk.total_compressed_size));
    const pages = readPages(content, chunk, getTreePath(tree, chunk.path_in_schema), bytes.path, start);
    leaves.set(
      chunk.path_in_schema.map(aliasOf).join("."),
      pages.flatMap((page) => page as unknown[]),
    );
  }
  if (node.children.length > 0) return assemble(withAliases(node), leaves);
  return leaves.get(aliasOf(node.element.name)) ?? [].values();
}

/** Puts a nested column together from its leaves, a few rows at a time. */
function* assemble(node: SchemaTree, leaves: Map<string, Iterator<unknown>>): Generator<unknown> {
  // Unlike `take`, this leaves the iterator open.
  const some = (values: Iterator<unknown>): unknown[] =>
    Iterator.from({ next: () => values.next() })
      .take(ASSEMBLED_ROWS)
      .toArray();
  for (;;) {
    const parts = new Map([...leaves].map(([path, values]) => [path, some(values)]));
    if (parts.values().every(({ length }) => length === 0)) return;
    assembleNested(parts, node, PARSERS);
    yield* parts.get(node.element.name) ?? [];
  }
}

async function* readGroup(bytes: Bytes, tree: SchemaTree, group: RowGroup, names: string[]): AsyncGenerator<object[]> {
  const columns: { name: string; next(): unknown }[] = [];
  for (const name of names) {
    const node = tree.children.find(({ element }) => element.name === name);
    const [values, convert] = node ? [await readColumn(bytes, tree, group, node), converterFor(node)] : [];
    const next = (): unknown => {
      const step = values?.next();
      if (step?.done) throw new Error(`the column "${name}" lacks some of its ${group.num_rows} values`);
      return convert ? convert(step?.value) : null;
    };
    columns.push({ name, next });
  }
  const nextRow = (): object => {
    const row = {};
    for (const { name, next } of columns) setField(row, name, next());
    return row;
  };
  const length = Math.ceil(GROUP_CELLS / (names.length + 1));
  for (let left = Number(group.num_rows); left > 0; left -= length) {
    yield Array.from({ length: Math.min(left, length) }, nextRow);
  }
}

/** A range of a Parquet file, for the formats that keep their data in Parquet. */
export interface ParquetRows {
  columns: string[];
  /** The name of each field that has an id, at any depth. */
  namesById: Map<number, string>;
  /** `first` is the position in the file of the first of the `records`. A column that the file lacks is null. */
  rows(columns: string[]): AsyncIterable<{ first: number; records: object[] }>;
}

export async function openRows(range: FileRange): Promise<ParquetRows> {
  const metadata = await metadataOf(range);
  const tree = parquetSchema(metadata);
  const ids = metadata.schema.flatMap(({ field_id: id, name }) => (id === undefined ? [] : [[id, name] as const]));
  async function* rows(columns: string[]): ReturnType<ParquetRows["rows"]> {
    let before = 0;
    for (const group of metadata.row_groups) {
      let first = before;
      before += Number(group.num_rows);
      const middle = Math.max(0, Math.min(middleOf(group), range.size - 1));
      if (middle < range.start || middle >= range.end || group.num_rows === 0n) continue;
      try {
        for await (const records of readGroup(bytesOf(range), tree, group, columns)) {
          yield { first, records };
          first += records.length;
        }
      } catch (error) {
        throw damaged(range.path, Number(group.columns[0]?.meta_data?.data_page_offset ?? 0), error);
      }
    }
  }
  return { columns: columnNames(metadata), namesById: new Map(ids), rows };
}

export const format: Format<ColumnOptions> = {
  plan: ({ files, source }) => splitByBytes(files, source, async (file) => Content.raw(file).canSeek),
  settle: (context) => checkColumns(context, async (file) => columnNames(await metadataOf(file))),

  async *read(range, { options }) {
    const { columns, rows } = await openRows(range);
    const constants = constantsOf(range, options);
    for await (const { records } of rows(options.columns ?? columns)) yield [{ records, constants }];
  },

  writing: parquetWriting,
  sniff: async (file) => sniffedColumns(file, columnNames(await metadataOf(file))),
};
