// For a reader that has made each cell: packs a column's cells, so that they cross into an isolate in one piece.
import { type Vector, WORD, wordsOf } from "../portable/tables/column-batch";

function validityOf(cells: unknown[]): Uint8Array | undefined {
  if (!cells.includes(null)) return undefined;
  const validity = new Uint8Array((cells.length + 7) >> 3);
  for (let row = 0; row < cells.length; row++) if (cells[row] !== null) validity[row >> 3] |= 1 << (row & 7);
  return validity;
}

function numberVector(numbers: (number | null)[]): Vector {
  const areSmall = numbers.every((number) => number === null || Object.is(number | 0, number));
  const values = areSmall ? new Int32Array(numbers.length) : new Float64Array(numbers.length);
  for (let row = 0; row < numbers.length; row++) values[row] = numbers[row] ?? 0;
  return { type: "number", values };
}

export function joinedTexts(texts: (string | null)[]): Vector {
  const bounds = new Int32Array(2 * texts.length);
  for (let row = 0, at = 0; row < texts.length; row++) {
    bounds[2 * row] = at;
    bounds[2 * row + 1] = at += texts[row]?.length ?? 0;
  }
  return { type: "text", text: texts.join(""), bounds };
}

function dateVector(dates: (Date | null)[]): Vector {
  const values = new BigInt64Array(dates.length);
  const words = wordsOf(values);
  for (let row = 0; row < dates.length; row++) {
    const time = dates[row]?.getTime() ?? 0;
    words[2 * row] = time;
    words[2 * row + 1] = Math.floor(time / WORD);
  }
  return { type: "instant", values, unit: "millis" };
}

export function vectorOfCells(cells: unknown[]): Vector {
  const areAll = <T>(values: unknown[], isOfType: (cell: unknown) => cell is T): values is (T | null)[] =>
    values.every((cell) => cell === null || isOfType(cell));
  const withNulls = (vector: Vector): Vector => ({ ...vector, validity: validityOf(cells) });
  if (areAll(cells, (cell) => typeof cell === "number")) return withNulls(numberVector(cells));
  if (areAll(cells, (cell) => typeof cell === "string")) return withNulls(joinedTexts(cells));
  if (areAll(cells, (cell): cell is Date => cell instanceof Date && !Number.isNaN(cell.getTime()))) {
    return withNulls(dateVector(cells));
  }
  return { type: "values", values: cells };
}
