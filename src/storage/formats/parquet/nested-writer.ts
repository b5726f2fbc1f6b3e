// Writes a column of lists, maps or structs, which the library takes apart into leaves and levels.
import type { ParquetWriter } from "hyparquet-writer";
import type { Vector } from "../../portable/tables/column-batch";
import type { DataType } from "../../portable/tables/data-types";
import type { WrittenChunk } from "./flat-writer";
import { mappingOf } from "./stored-schema";

export class NestedWriter {
  weight = 0;
  readonly #name: string;
  readonly #file: ParquetWriter;
  readonly #prepare: (value: never) => unknown;
  #data: unknown[] = [];
  #hasNegativeZero = false;

  constructor(name: string, type: DataType, file: ParquetWriter) {
    this.#name = name;
    this.#file = file;
    [, this.#prepare] = mappingOf(name, type, name, (value) => {
      this.weight += 16 + (typeof value === "string" || value instanceof Uint8Array ? value.length : 0);
      if (Object.is(value, -0)) this.#hasNegativeZero = true;
    });
  }

  add(vector: Vector, from: number, to: number): void {
    const { values } = vector as { values: unknown[] };
    for (let row = from; row < to; row++) this.#data.push(this.#prepare(values[row] as never));
  }

  /** The library writes only whole row groups, so it is given one with this column alone, which is then taken back. */
  endGroup(): WrittenChunk[] {
    const file = this.#file;
    const { num_rows: rows, pendingIndexes } = file;
    const known = pendingIndexes.length;
    // Its dictionaries take 0 and -0 for one value.
    const encoding = this.#hasNegativeZero ? "PLAIN" : undefined;
    void file.write({
      columnData: [{ name: this.#name, data: this.#data, encoding }],
      rowGroupSize: this.#data.length,
    });
    file.row_groups.pop();
    file.num_rows = rows;
    this.#data = [];
    this.weight = 0;
    this.#hasNegativeZero = false;
    return pendingIndexes.splice(known);
  }
}
