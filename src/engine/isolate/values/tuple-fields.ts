// Takes arrays of one length apart into the values at each place.
import { BoundedMap } from "../../../storage/portable/bounded-map";
import { evaluate } from "../platform/scripts";
import { sortOf } from "./leaves";

/** Gives each place's values and their sorts, if all the records are bare arrays of the length that it was made for. */
type Splitter = (records: ArrayLike<unknown>) => [unknown[][], number[]] | undefined;

const splitters = new BoundedMap<string, Splitter>(256);

/**
 * Each list of types has code of its own. Where one loop reads both arrays of numbers and other arrays, V8 converts
 * each array of numbers to the general kind, and boxes its numbers.
 */
export function splitTuples(records: ArrayLike<unknown>): ReturnType<Splitter> {
  const types = Array.from(records[0] as unknown[], (item) => typeof item);
  const splitter = splitters.obtain(types.join(), () => {
    const code = `(sortOf, Array) => (records) => { "${types}";
      ${types.map((_, at) => `const f${at} = new Array(records.length); let s${at} = 0;`).join(" ")}
      for (let i = 0; i < records.length; i++) {
        const record = records[i];
        if (!Array.isArray(record) || record.length !== ${types.length} || record.constructor !== Array || "index" in record) return;
        ${types.map((_, at) => `s${at} |= sortOf(f${at}[i] = record[${at}]);`).join(" ")}
      }
      return [[${types.map((_, at) => `f${at}`)}], [${types.map((_, at) => `s${at}`)}]];
    }`;
    return evaluate<(...runtime: unknown[]) => Splitter>(code, "tshell:columns")(sortOf, Array);
  });
  return splitter(records);
}
