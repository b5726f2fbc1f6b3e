// A short array or a small plain object as a key. Each of its parts is numbered in a table of its own, so that the whole
// is two words, which compare without a visit to the heap.
import { hasOwnEquality, type Properties } from "./equality";
import type { KeyTable } from "./key-table";
import { withRoom } from "./with-room";

/** The forms of two words: the numbers of two parts; or the number of all the earlier parts, and that of the last. */
export const TWO_PARTS = 11;
const MORE_PARTS = 12;

const MOST_PARTS = 8;
const LARGE_PART = 16384;

/** What `findFirstPair` gives if each of the parts came first in another pair. */
export const NOT_FIRST = -2;

interface Shape {
  /** As the latest object had them. */
  names: string[];
  sorted: string[];
  /** Below zero, so that no array's first part has it. */
  number: number;
}

function hasNames(key: object, names: string[]): boolean {
  let count = 0;
  for (const name in key) if (name !== names[count++]) return false;
  return count === names.length;
}

export class CompoundKeys {
  /** The words of the latest key. `high` is -1 if it has a part that was never added. */
  low = 0;
  high = 0;
  form = TWO_PARTS;
  readonly parts: KeyTable[] = [];
  /**
   * For each first part, and for each second: the other part of the first pair that had it, and that pair's number
   * plus one. Where a part is mostly new, as an id is, its pairs then need no search of the table.
   */
  #byFirst = new Int32Array(0);
  #bySecond = new Int32Array(0);
  readonly #prefixes: KeyTable;
  readonly #newTable: () => KeyTable;
  readonly #shapes = new Map<string, number>();
  #shape: Shape = { names: [], sorted: [], number: 0 };

  constructor(newTable: () => KeyTable) {
    this.#newTable = newTable;
    this.#prefixes = newTable();
  }

  /** Two tables that outgrow the processor's cache cost more than one hash of the whole key. */
  get hasTwoLargeParts(): boolean {
    const { parts } = this;
    return parts.length > 1 && parts[1].keys.length > LARGE_PART && parts[0].keys.length > LARGE_PART;
  }

  /** Finds the key's words, and says whether it is a key that has any. Equal keys get the same answer. */
  take(key: object, adding: boolean): boolean {
    if (Array.isArray(key)) {
      if (key.length < 2 || key.length > MOST_PARTS) return false;
      this.low = this.#numberOf(0, key[0], adding);
      this.high = this.low < 0 ? -1 : this.#numberOf(1, key[1], adding);
      this.form = TWO_PARTS;
      for (let at = 2; at < key.length; at++) this.#append(at, key[at], adding);
      return true;
    }
    const prototype: unknown = Object.getPrototypeOf(key);
    if ((prototype !== Object.prototype && prototype !== null) || hasOwnEquality(key)) return false;
    const { sorted, number } = hasNames(key, this.#shape.names) ? this.#shape : this.#shapeOf(key);
    if (sorted.length === 0 || sorted.length > MOST_PARTS) return false;
    this.low = number;
    this.high = this.#numberOf(0, (key as Properties)[sorted[0]], adding);
    this.form = TWO_PARTS;
    for (let at = 1; at < sorted.length; at++) this.#append(at, (key as Properties)[sorted[at]], adding);
    return true;
  }

  /** For the latest key, a pair: its number, or -1 if it is new and `addFirstPair` can take it, or `NOT_FIRST`. */
  findFirstPair(): number {
    const { low, high } = this;
    const byFirst = (this.#byFirst = withRoom(this.#byFirst, 2 * low + 1));
    if (byFirst[2 * low + 1] === 0 || byFirst[2 * low] === high) return byFirst[2 * low + 1] - 1;
    const bySecond = (this.#bySecond = withRoom(this.#bySecond, 2 * high + 1));
    return bySecond[2 * high + 1] === 0 || bySecond[2 * high] === low ? bySecond[2 * high + 1] - 1 : NOT_FIRST;
  }

  addFirstPair(number: number): number {
    const { low, high } = this;
    const isByFirst = this.#byFirst[2 * low + 1] === 0;
    const entries = isByFirst ? this.#byFirst : this.#bySecond;
    const at = 2 * (isByFirst ? low : high);
    entries[at] = isByFirst ? high : low;
    entries[at + 1] = number + 1;
    return number;
  }

  #numberOf(place: number, part: unknown, adding: boolean): number {
    if (place === this.parts.length) this.parts.push(this.#newTable());
    return adding ? this.parts[place].intern(part) : this.parts[place].indexOf(part);
  }

  #append(place: number, part: unknown, adding: boolean): void {
    this.low = this.high < 0 ? -1 : this.#prefixes.lookUpWords(this.low, this.high, this.form, adding, 0);
    this.high = this.low < 0 ? -1 : this.#numberOf(place, part, adding);
    this.form = MORE_PARTS;
  }

  #shapeOf(key: object): Shape {
    const names = Object.keys(key);
    const sorted = names.toSorted();
    const text = names.length > MOST_PARTS ? "" : JSON.stringify(sorted);
    if (!this.#shapes.has(text)) this.#shapes.set(text, ~this.#shapes.size);
    return (this.#shape = { names, sorted, number: this.#shapes.get(text) as number });
  }
}
