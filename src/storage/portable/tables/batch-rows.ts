// From a column batch to the values that users see. A vector is first opened, in one tight loop, so that only a few
// forms are left for whatever then makes the rows.
import { type ColumnBatch, type Integers, isValid, type Vector, WORD, wordsOf } from "./column-batch";
import { exactDecimal, exactInteger, POWERS_OF_TEN, setField } from "./data-types";
import { millisecondsOf, NANOS_IN, type TimeUnit } from "./times";

export type OpenVector = Pick<Vector, "validity"> &
  (
    | { form: "plain"; values: ArrayLike<unknown> }
    | { form: "boolean"; values: Uint8Array }
    /** In milliseconds. */
    | { form: "date"; values: Float64Array }
    /** With `indices`, the dictionary's entries have been cut out as `words`. */
    | { form: "text"; text: string; bounds: Int32Array; indices?: Int32Array; words: string[] }
    | { form: "constant"; value: unknown }
  );

/** Rounded where they have more than 53 bits. */
function doublesOf(integers: Integers): Float64Array {
  if (integers instanceof Int32Array) return new Float64Array(integers);
  const words = wordsOf(integers);
  const doubles = new Float64Array(integers.length);
  for (let at = 0; at < doubles.length; at++) doubles[at] = words[2 * at + 1] * WORD + (words[2 * at] >>> 0);
  return doubles;
}

function areBelow(doubles: Float64Array, limit: number): boolean {
  for (let at = 0; at < doubles.length; at++) if (Math.abs(doubles[at]) >= limit) return false;
  return true;
}

function openLongs(integers: BigInt64Array): ArrayLike<unknown> {
  const words = wordsOf(integers);
  const small = new Int32Array(integers.length);
  let at = 0;
  for (; at < small.length && words[2 * at + 1] === words[2 * at] >> 31; at++) small[at] = words[2 * at];
  if (at === small.length) return small;
  const doubles = doublesOf(integers);
  return areBelow(doubles, 2 ** 53) ? doubles : Array.from(integers, exactInteger);
}

/** Up to 15 digits a double is exact, so one division gives the number nearest to the decimal. */
function openDecimals(integers: Integers, scale: number): ArrayLike<unknown> {
  const doubles = doublesOf(integers);
  if (!(scale in POWERS_OF_TEN) || !areBelow(doubles, 1e15)) {
    return Array.from(integers as ArrayLike<number | bigint>, (value) => exactDecimal(BigInt(value), scale));
  }
  const divisor = POWERS_OF_TEN[scale];
  for (let at = 0; at < doubles.length; at++) doubles[at] /= divisor;
  return doubles;
}

function openTimes(ticks: Integers, unit: TimeUnit): Float64Array {
  const doubles = doublesOf(ticks);
  for (let at = 0; at < doubles.length; at++) doubles[at] = millisecondsOf(doubles[at], unit);
  return doubles;
}

/** Rounds down to milliseconds. It divides word by word, since the ticks may have more bits than a double. */
function openInstants(ticks: Integers, unit: TimeUnit): Float64Array {
  const divisor = 1e6 / NANOS_IN[unit];
  if (divisor <= 1) return openTimes(ticks, unit);
  if (ticks instanceof Int32Array) return openTimes(ticks, unit).map(Math.floor);
  const words = wordsOf(ticks);
  const times = new Float64Array(ticks.length);
  for (let at = 0; at < times.length; at++) {
    const high = Math.floor(words[2 * at + 1] / divisor);
    const rest = (words[2 * at + 1] - high * divisor) * WORD + (words[2 * at] >>> 0);
    times[at] = high * WORD + Math.floor(rest / divisor);
  }
  return times;
}

function cut<T>(whole: { slice(start: number, end: number): T }, bounds: Int32Array): T[] {
  const parts: T[] = [];
  for (let at = 0; at < bounds.length; at += 2) parts.push(whole.slice(bounds[at], bounds[at + 1]));
  return parts;
}

export function openVector(vector: Vector): OpenVector {
  const { validity } = vector;
  const plain = (values: ArrayLike<unknown>): OpenVector => ({ form: "plain", validity, values });
  switch (vector.type) {
    case "number":
    case "values":
      return plain(vector.values);
    case "long":
      return plain(openLongs(vector.values));
    case "decimal":
      return plain(openDecimals(vector.values, vector.scale));
    case "time":
    case "duration":
      return plain(openTimes(vector.values, vector.unit));
    case "bytes":
      return plain(cut(vector.bytes, vector.bounds));
    case "boolean":
      return { form: "boolean", validity, values: vector.values };
    case "instant":
      return { form: "date", validity, values: openInstants(vector.values, vector.unit) };
    case "text": {
      const { text, bounds, indices } = vector;
      return { form: "text", validity, text, bounds, indices, words: indices ? cut(text, bounds) : [] };
    }
    case "constant":
      return { form: "constant", validity, value: vector.value };
  }
}

/** `task/column-rows.ts` writes the same as code. */
export function cellAt(vector: OpenVector, row: number): unknown {
  if (!isValid(vector.validity, row)) return null;
  switch (vector.form) {
    case "plain":
      return vector.values[row];
    case "boolean":
      return vector.values[row] !== 0;
    case "date":
      return new Date(vector.values[row]);
    case "text": {
      const { text, bounds, indices, words } = vector;
      return indices ? words[indices[row]] : text.slice(bounds[2 * row], bounds[2 * row + 1]);
    }
    case "constant":
      return vector.value;
  }
}

export function cellsOf(vector: Vector, length: number): unknown[] {
  const open = openVector(vector);
  const cells: unknown[] = [];
  for (let row = 0; row < length; row++) cells.push(cellAt(open, row));
  return cells;
}

/** An object for each row. A task's fused loop makes them faster. */
export function rowsOfBatch({ length, columns }: ColumnBatch): Record<string, unknown>[] {
  const vectors = columns.map(openVector);
  return Array.from({ length }, (_, row) => {
    const record = {};
    for (let at = 0; at < vectors.length; at++) setField(record, columns[at].name, cellAt(vectors[at], row));
    return record;
  });
}
