// Follows the messages of one schema: it keeps the dictionaries, and turns record batches into column batches.
import { StorageError } from "../../errors";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";
import type { Reporter } from "../../portable/problems/problem";
import { cellsOf } from "../../portable/tables/batch-rows";
import type { Column, ColumnBatch } from "../../portable/tables/column-batch";
import { openBatch, type StoredArray } from "./batch";
import type { Message } from "./messages";
import { Unreadable } from "./regions";
import { type Field, flattened } from "./schema";
import { Allowance, type Dictionary, TooLarge } from "./slices";
import { checkNames, vectorAt } from "./values";

/** A slice takes at most this many bytes, unless it is one row. */
const SLICE_BYTES = 2 ** 21;
const MOST_ROWS = 2 ** 13;

export class Decoder {
  readonly #fields: Field[];
  readonly #wanted: Set<Field>;
  readonly #report: Reporter;
  /** For each dictionary that the wanted columns use: a field of its entries' type. */
  readonly #entryFields = new Map<number, Field>();
  readonly #dictionaries = new Map<number, Dictionary>();
  /** How many rows the next slice tries. */
  #rows = MOST_ROWS;

  constructor(fields: Field[], wanted: Field[], report: Reporter) {
    checkNames(wanted);
    this.#fields = fields;
    this.#wanted = new Set(wanted);
    this.#report = report;
    for (const { dictionary, ...field } of flattened(wanted)) {
      if (dictionary) this.#entryFields.set(dictionary.id, field);
    }
  }

  async #column(array: StoredArray, start: number, count: number, allowance: Allowance): Promise<Column> {
    const { name } = array.field;
    try {
      return {
        name,
        ...(await vectorAt(array, start, count, { column: name, dictionaries: this.#dictionaries, allowance })),
      };
    } catch (error) {
      if (error instanceof TooLarge && count === 1) {
        throw new Unreadable(`a row takes over ${inMiB(LARGEST_RECORD)}, with its column "${name}"`);
      }
      if (error instanceof Error && !(error instanceof StorageError)) {
        error.message = `in the column "${name}", ${error.message}`;
      }
      throw error;
    }
  }

  /** Each slice comes with about how many bytes it takes. */
  async *#slices(arrays: StoredArray[], rows: number): AsyncGenerator<[ColumnBatch, number]> {
    for (let start = 0; start < rows;) {
      const length = Math.min(this.#rows, rows - start);
      const allowance = new Allowance(length === 1 ? LARGEST_RECORD : SLICE_BYTES);
      const columns: Column[] = [];
      try {
        for (const array of arrays) columns.push(await this.#column(array, start, length, allowance));
      } catch (error) {
        if (!(error instanceof TooLarge)) throw error;
        this.#rows = Math.ceil(length / 2);
        continue;
      }
      for (const problem of allowance.problems) this.#report(problem);
      if (allowance.spent < SLICE_BYTES / 4) this.#rows = Math.min(MOST_ROWS, Math.max(this.#rows, 2 * length));
      start += length;
      yield [{ length, columns }, allowance.spent];
    }
  }

  /** The message replaces a dictionary, or adds to it. */
  async learn({ header, version, body }: Message): Promise<void> {
    const id = header.integer(0, 8);
    const field = this.#entryFields.get(id);
    if (!field) return;
    const data = header.table(1);
    const isDelta = header.integer(2, 1) !== 0;
    const dictionary = isDelta ? this.#dictionaries.get(id) : { entries: [], weights: [], total: 0 };
    if (!data || !dictionary) throw new Error(`the dictionary of "${field.name}" lacks its first entries`);
    await using batch = openBatch(data, version, [field], await body(true));
    for await (const [{ length, columns }, bytes] of this.#slices(batch.arrays, batch.length)) {
      if ((dictionary.total += bytes) > LARGEST_RECORD) {
        throw new Unreadable(`the dictionary of "${field.name}" takes over ${inMiB(LARGEST_RECORD)}`);
      }
      for (const entry of cellsOf(columns[0], length)) {
        dictionary.entries.push(entry);
        dictionary.weights.push(typeof entry === "string" ? entry.length : bytes / length);
      }
    }
    this.#dictionaries.set(id, dictionary);
  }

  /** The wanted columns, in the schema's order. */
  async *decode({ header, version, body }: Message): AsyncGenerator<ColumnBatch> {
    await using batch = openBatch(header, version, this.#fields, await body(this.#wanted.size === this.#fields.length));
    const arrays = batch.arrays.filter(({ field }) => this.#wanted.has(field));
    for await (const [slice] of this.#slices(arrays, batch.length)) yield slice;
  }
}
