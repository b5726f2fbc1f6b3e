// Reads some columns of a row group as column batches. Nothing else of the file is read.
import type { ColumnChunk, RowGroup } from "hyparquet";
import { type Bytes, readAt } from "../../bytes";
import { bytesOf } from "../../content";
import { refused } from "../../errors";
import type { Reporter } from "../../portable/problems/problem";
import type { InputFile } from "../../portable/source";
import type { ColumnBatch, Vector } from "../../portable/tables/column-batch";
import { completed, fieldsToRead, type WantedColumns } from "../columns";
import { type Footer, NO_DECRYPTION } from "./footer";
import { LeafReader } from "./leaf-reader";
import { rowAssembler } from "./nested";
import type { Field, Leaf } from "./schema";
import type { Reading } from "./vectors";

/** A batch holds about this many bytes, and a nested entry counts for as much as an object takes. */
const BATCH_BYTES = 2 ** 19;
const FLAT_CELL = 8;
const NESTED_ENTRY = 64;
/** However wide the rows are, some go together, since each vector costs as much as many cells. */
const FEWEST_ROWS = 16;

/** Early versions of the Java writer left the header of the dictionary out of a column's size. */
const UNCOUNTED_HEADER = 100;

interface ColumnReader {
  name: string;
  /** About how many bytes the whole column takes once it is decoded. */
  weight: number;
  /** How many rows can be taken at once. */
  left(): number;
  take(count: number): Vector;
}

const keyOf = (path: string[] | undefined): string => JSON.stringify(path);

const lacksValues = (name: string, { num_rows: rows }: RowGroup): Error =>
  new Error(`the column "${name}" lacks some of its ${rows} values`);

/** How many rows a group has, by the footer alone. */
export function countRows(group: RowGroup): number {
  const short = group.columns.find(({ meta_data: chunk }) => chunk && chunk.num_values < group.num_rows);
  if (short) throw lacksValues(short.meta_data?.path_in_schema[0] ?? "", group);
  return Number(group.num_rows);
}

export class GroupReader {
  readonly #bytes: Bytes;
  readonly #fields: Field[];
  readonly #group: RowGroup;
  readonly #reading: Reading;
  readonly #chunks: Map<string, ColumnChunk>;

  constructor(file: InputFile, { fields, calendar, hasEndlessNanos }: Footer, group: RowGroup, report: Reporter) {
    this.#bytes = bytesOf(file);
    this.#fields = fields;
    this.#group = group;
    this.#reading = { calendar, hasEndlessNanos, report };
    this.#chunks = new Map(group.columns.map((chunk) => [keyOf(chunk.meta_data?.path_in_schema), chunk]));
  }

  async #openLeaf(leaf: Leaf): Promise<LeafReader> {
    const { path } = this.#bytes;
    const { meta_data: metadata, crypto_metadata: encryption } = this.#chunks.get(keyOf(leaf.path)) ?? {};
    if (encryption) {
      const remedy = `${NO_DECRYPTION}, or leave it out with { columns }`;
      throw refused(path, `is a Parquet file with the encrypted column "${leaf.path.join(".")}"; ${remedy}`);
    }
    if (!metadata) throw lacksValues(leaf.path[0], this.#group);
    if (metadata.type !== leaf.physical) throw new Error(`the column "${leaf.path.join(".")}" has two types`);
    if (leaf.depth === 0 && metadata.num_values > this.#group.num_rows) throw new Error("the counts of rows disagree");
    const start = Number(metadata.dictionary_page_offset || metadata.data_page_offset);
    const content = await readAt(this.#bytes, start, Number(metadata.total_compressed_size) + UNCOUNTED_HEADER);
    return new LeafReader({ leaf, metadata, content, path, start }, this.#reading);
  }

  #weightOf({ path }: Leaf, perEntry: number): number {
    const { total_uncompressed_size: size, num_values: count } = this.#chunks.get(keyOf(path))?.meta_data ?? {};
    return Number(size) + Number(count) * perEntry || 0;
  }

  async #openColumn(field: Field): Promise<ColumnReader> {
    const { name } = field;
    const readers: LeafReader[] = [];
    for (const leaf of field.leaves) readers.push(await this.#openLeaf(leaf));
    if (field.kind === "leaf") {
      const [reader] = readers;
      const weight = this.#weightOf(reader.leaf, FLAT_CELL);
      return { name, weight, left: () => reader.left(), take: (count) => reader.take(count) };
    }
    const next = rowAssembler(field, readers, { ...this.#reading, column: name });
    return {
      name,
      weight: field.leaves.reduce((sum, leaf) => sum + this.#weightOf(leaf, NESTED_ENTRY), 0),
      left: () => Infinity,
      take: (length) => ({ type: "values", values: Array.from({ length }, next) }),
    };
  }

  /** A batch ends where a page of any flat column does, so that each vector comes from one page. */
  async *batches(wanted: WantedColumns): AsyncGenerator<ColumnBatch> {
    const readers: ColumnReader[] = [];
    for (const field of fieldsToRead(this.#fields, wanted)) readers.push(await this.#openColumn(field));
    const rows = countRows(this.#group);
    const rowBytes = Math.max(FLAT_CELL, readers.reduce((sum, { weight }) => sum + weight, 0) / rows);
    const fewest = Math.min(FEWEST_ROWS, Math.ceil((FEWEST_ROWS * BATCH_BYTES) / rowBytes));
    const most = Math.max(fewest, Math.floor(BATCH_BYTES / rowBytes));
    for (let left = rows; left > 0;) {
      let length = Math.min(left, most);
      for (const reader of readers) {
        length = Math.min(length, reader.left());
        if (length === 0) throw lacksValues(reader.name, this.#group);
      }
      yield completed({ length, columns: readers.map(({ name, take }) => ({ name, ...take(length) })) }, wanted);
      left -= length;
    }
  }
}
