// Makes only some fields of a record, and checks that the rest of it is JSON.
import { BoundedMap } from "../../../portable/bounded-map";
import { isRecord } from "./field-types";
import { stepPattern } from "./grammar";
import type { ValueParser } from "./parsing";

type Row = Record<string, unknown>;

/** Gives nothing for a record that it cannot vouch for. */
type Picker = (text: string, parse: ValueParser) => Row | undefined;

/** How deep a field may be nested. A pattern for more would take too long to compile. */
const DEEPEST_FIELD = 4;
/** A pattern needs stack for each item that it passes. */
const LONGEST_RECORD = 2 ** 18;
/** Once this many more records have been missed than picked, the next `PAUSE` are parsed without a try. */
const MOST_MISSES = 32;
const PAUSE = 256;

/** Such a numeral is too short for an integer that needs a `bigint`. */
function isShortNumeral(written: string): boolean {
  return written.length < 16 && written.charCodeAt(written.length - 1) <= 0x39 && written.charCodeAt(0) !== 0x22;
}

const valueOf = (written: string, parse: ValueParser): unknown =>
  isShortNumeral(written) ? Number(written) : written === "null" ? null : parse(written);

/** Each field gets a store of its own, since one by a computed name would first have to look the name up. */
function compile(names: string[], depth: number): Picker {
  const stores = names.map((name) => JSON.stringify(name)).map((name) => `case ${name}: row[${name}] = value; break;`);
  const body = `return (text, parse) => {
    const row = {};
    for (let at = 0; ; at = step.lastIndex) {
      step.lastIndex = at;
      const found = step.exec(text);
      if (found === null) return undefined;
      if (found[1] !== undefined) {
        const value = found[2] ?? valueOf(found[3], parse);
        switch (found[1]) { ${stores.join(" ")} }
      }
      if (found[4] !== undefined) return row;
      if (found[1] === undefined) return undefined;
    }
  }`;
  return new Function("step", "valueOf", body)(stepPattern(names, depth), valueOf);
}

const pickers = new BoundedMap<string, Picker>(64);

const pickerFor = (names: string[], depth: number): Picker =>
  pickers.obtain(JSON.stringify([names, depth]), () => compile(names, depth));

function depthOf(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  return 1 + Object.values(value).reduce((deepest: number, item) => Math.max(deepest, depthOf(item)), 0);
}

/** A wanted array or object is checked and then parsed, which does not pay if it is most of the record. */
function isMostlyWanted(record: Row, names: string[], length: number): boolean {
  const nested = names.map((name) => record[name]).filter((value) => typeof value === "object");
  return JSON.stringify(nested, (_, value) => (typeof value === "bigint" ? 0 : value)).length > length / 2;
}

/** Reads the records of one file. How it has fared decides only how fast the next record is read. */
class Picking {
  readonly #names: string[];
  #pick: Picker | undefined;
  #depth = -1;
  /** Rises with each record that is picked, and falls with each miss. Below zero it counts down a pause. */
  #credit = MOST_MISSES;

  constructor(names: string[]) {
    this.#names = names;
  }

  read(text: string, parse: ValueParser): unknown {
    if (this.#credit < 0 || text.length > LONGEST_RECORD) {
      if (this.#credit < 0) this.#credit++;
      return parse(text);
    }
    const row = this.#pick?.(text, parse);
    if (row) {
      if (this.#credit < MOST_MISSES) this.#credit++;
      return row;
    }
    if (--this.#credit < 0) this.#credit = -PAUSE;
    const record = parse(text);
    if (isRecord(record)) this.#learnFrom(record, text.length);
    return record;
  }

  #learnFrom(record: Row, length: number): void {
    const depth = depthOf(record) - 1;
    if (depth <= this.#depth || depth > DEEPEST_FIELD || isMostlyWanted(record, this.#names, length)) return;
    this.#pick = pickerFor(this.#names, depth);
    this.#depth = depth;
    this.#credit = MOST_MISSES;
  }
}

const pickings = new BoundedMap<string, Picking>(64);

/**
 * Gives a parser for the file's records that may leave out the top-level fields that are not among `names`. Whatever
 * cannot be picked goes to `parse`, so the faults are the same.
 */
export function pickingParser(path: string, names: string[], parse: ValueParser): ValueParser {
  if (names.includes("__proto__")) return parse;
  const picking = pickings.obtain(JSON.stringify([path, names]), () => new Picking(names));
  return (text) => picking.read(text, parse);
}
