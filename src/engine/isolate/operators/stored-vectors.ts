// Makes the vectors that writers take. The kind that a column is stored as decides the vector's type, as `RecordForm`
// describes. All the cells are known to fit that kind.
import { type Vector, WORD, wordsOf } from "../../../storage/portable/tables/column-batch";
import type { StoredKind } from "../../../storage/portable/tables/data-types";
import { valuesOf } from "../values/column-readers";
import { type Column, Layout } from "../values/columns";

function longsOf(integers: ArrayLike<number>): BigInt64Array {
  const longs = new BigInt64Array(integers.length);
  const words = wordsOf(longs);
  for (let row = 0; row < integers.length; row++) {
    words[2 * row] = integers[row];
    words[2 * row + 1] = Math.floor(integers[row] / WORD);
  }
  return longs;
}

function boundsOf(lengths: ArrayLike<number>): Int32Array {
  const bounds = new Int32Array(2 * lengths.length);
  for (let row = 0, at = 0; row < lengths.length; row++) {
    bounds[2 * row] = at;
    bounds[2 * row + 1] = at += lengths[row];
  }
  return bounds;
}

function numberVector(numbers: ArrayLike<number>, kind: StoredKind): Vector {
  if (kind === "long") return { type: "long", values: longsOf(numbers) };
  return { type: "number", values: kind === "int" ? new Int32Array(numbers) : new Float64Array(numbers) };
}

const dateVector = (times: ArrayLike<number>): Vector => ({ type: "instant", unit: "millis", values: longsOf(times) });

function bytesVector(cells: (Uint8Array | null | undefined)[]): Vector {
  const bounds = boundsOf(cells.map((cell) => cell?.length ?? 0));
  const bytes = new Uint8Array(bounds.at(-1) ?? 0);
  for (const [row, cell] of cells.entries()) if (cell) bytes.set(cell, bounds[2 * row]);
  return { type: "bytes", bytes, bounds };
}

function validityOf(cells: unknown[]): Uint8Array {
  const validity = new Uint8Array(Math.ceil(cells.length / 8));
  for (let row = 0; row < cells.length; row++) {
    if (cells[row] !== null && cells[row] !== undefined) validity[row >> 3] |= 1 << (row & 7);
  }
  return validity;
}

function filledVector(cells: unknown[], kind: StoredKind): Vector {
  const numbers = (convert: (cell: unknown) => number): number[] => cells.map((cell) => convert(cell ?? 0));
  switch (kind) {
    case "null":
    case "string": {
      const bounds = boundsOf(cells.map((cell) => (cell as string | undefined)?.length ?? 0));
      return { type: "text", text: cells.join(""), bounds };
    }
    case "bytes":
      return bytesVector(cells as Uint8Array[]);
    case "boolean":
      return { type: "boolean", values: new Uint8Array(numbers(Number)) };
    case "date":
      return dateVector(numbers((cell) => (cell === 0 ? 0 : Date.prototype.getTime.call(cell))));
    case "long":
      return { type: "long", values: new BigInt64Array(cells.map((cell) => BigInt((cell ?? 0) as number | bigint))) };
    case "int":
    case "double":
      return numberVector(numbers(Number), kind);
    default:
      return { type: "values", values: cells };
  }
}

export const vectorOfCells = (cells: unknown[], kind: StoredKind): Vector => ({
  ...filledVector(cells, kind),
  validity: validityOf(cells),
});

export function vectorOf(column: Column, kind: StoredKind): Vector {
  switch (column.layout) {
    case Layout.Integers:
    case Layout.Floats:
      return numberVector(column.values as ArrayLike<number>, kind);
    case Layout.Strings:
      return { type: "text", text: column.text, bounds: boundsOf(column.lengths) };
    case Layout.Booleans:
      return { type: "boolean", values: column.flags.slice() };
    case Layout.Dates:
      return dateVector(column.times);
    case Layout.Longs:
      if (kind === "long") return { type: "long", values: column.longs.slice() };
      return numberVector(Array.from(column.longs, Number), kind);
    case Layout.Nullable:
      return { ...vectorOf(column.cells, kind), validity: column.validity.slice() };
    case Layout.Optional:
      return vectorOf(column.cells, kind);
    default:
      return vectorOfCells(Array.from(valuesOf(column)), kind);
  }
}
