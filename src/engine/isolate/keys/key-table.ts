import { CompoundKeys, NOT_FIRST, TWO_PARTS } from "./compound-keys";
import { sameKey } from "./equality";
import { hashKey, murmurFinish } from "./hash";
import { withRoom } from "./with-room";

/** FNV-1a. Java's hash would do, but short codes collide in it by the dozen. */
function hashText(text: string, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let index = start; index < end; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash;
}

/** A well-mixed hash that has nothing to do with the key's partition. */
export function spreadHash(key: unknown): number {
  return murmurFinish(typeof key === "string" ? hashText(key, 0, key.length) : hashKey(key), 0);
}

/** V8 makes a substring of this length or more as a view, which keeps the whole chunk that it came from alive. */
const SHORTEST_VIEW = 13;

export function detach<T>(value: T): T {
  return typeof value === "string" && value.length >= SHORTEST_VIEW ? (` ${value}`.slice(1) as T) : value;
}

/** A Latin-1 string of up to this length is its own two words, last character lowest, and its length is its form. */
export const LONGEST_PACKED = 8;
/** Another string of up to this length is a hash and a place in the pool, and its form is POOLED plus its length. */
const LONGEST_POOLED = 20;
const INTEGER = LONGEST_PACKED + 1;
const HASHED = LONGEST_PACKED + 2;
const POOLED = 16;

function home(low: number, high: number, form: number): number {
  const mixed = Math.imul(low ^ Math.imul(form < POOLED ? high + form : 0, 0x9e3779b1), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
}

/** Stands in `keys` for a pair that is made again from its parts when it is taken out. */
const UNMADE_PAIR = Symbol("pair");

/** So many pairs are kept as they came. If none of them has more to it than its parts, the later ones are not kept. */
const PAIRS_KEPT = 8;

/** Whether the table's key of that number can stand for the part. An equal object cannot, nor 0 for -0. */
const isKeptIn = (table: KeyTable, number: number, part: unknown): boolean =>
  typeof part === "string" || (typeof part !== "object" && Object.is(part, table.keys[number]));

/**
 * Numbers distinct keys in the order in which they first come. Unlike a `Map` it compares by value, has no limit of
 * 2^24 entries, and keeps its index off the heap. Short strings and integers are held in the index itself, so that
 * finding one touches a single cache line.
 */
export class KeyTable {
  /** With `dropsPairs`, only `drain` gives them all. */
  readonly keys: unknown[] = [];
  /** Open addressing. Each slot is two words, the key's form, and its number plus one. */
  #slots = new Int32Array(32);
  /** Turns a hash into a slot's number, from its highest bits. */
  #shift = 29;
  #filled = 0;
  /** Comparing with these code units is much faster than comparing strings of different inner forms. */
  #pool = new Uint16Array(0);
  #pooled = 0;
  #compound: CompoundKeys | undefined;
  #numbersParts = true;
  #pairsToKeep: number;
  /** The numbers of each unmade pair's two parts. */
  #pairs = new Int32Array(0);

  /** `dropsPairs` spares the garbage collector an array and its strings for each key that is a pair. */
  constructor(dropsPairs = false) {
    this.#pairsToKeep = dropsPairs ? PAIRS_KEPT : Infinity;
  }

  /** Returns a way to take the keys out, a range at a time. It holds nothing else of the table. */
  drain(): (start: number, end: number) => unknown[] {
    const { keys } = this;
    const pairs = this.#pairs;
    const [firsts, seconds] = this.#compound?.parts.map((part) => part.keys) ?? [];
    return (start, end) => {
      const taken = keys.slice(start, end);
      keys.fill(0, start, end);
      for (let at = 0; pairs.length > 0 && at < taken.length; at++) {
        if (taken[at] === UNMADE_PAIR) {
          taken[at] = [firsts[pairs[2 * (start + at)]], seconds[pairs[2 * (start + at) + 1]]];
        }
      }
      return taken;
    };
  }

  /** The key's number. A new key is added, and so gets the number that `keys.length` had. */
  intern(key: unknown): number {
    return this.#lookUp(key, true);
  }

  /** The key's number, or -1. */
  indexOf(key: unknown): number {
    return this.#lookUp(key, false);
  }

  /** `indexOf` for a string that has been packed without being made. */
  indexOfPacked(low: number, high: number, length: number): number {
    return this.#slots[this.#findExact(low, high, length) + 3] - 1;
  }

  /** `indexOf` for a string that cannot be packed, where it lies. A long one is never found. */
  indexOfSpan(text: string, start: number, end: number): number {
    return end - start > LONGEST_POOLED
      ? -1
      : this.#slots[this.#findPooled(hashText(text, start, end), text, start, end) + 3] - 1;
  }

  #lookUp(key: unknown, adding: boolean): number {
    let low = 0;
    let high = 0;
    let form = -1;
    if (typeof key === "string" && key.length <= LONGEST_PACKED) {
      let bits = 0;
      for (let index = 0; index < key.length; index++) {
        const unit = key.charCodeAt(index);
        bits |= unit;
        high = (high << 8) | (low >>> 24);
        low = (low << 8) | unit;
      }
      if (bits < 256) form = key.length;
    } else if (typeof key === "number" && (key | 0) === key) {
      low = key | 0;
      form = INTEGER;
    }
    if (form >= 0) return this.lookUpWords(low, high, form, adding, key);
    return typeof key === "object" && key !== null ? this.#lookUpObject(key, adding) : this.#lookUpByHash(key, adding);
  }

  /** For a key that is wholly told by two words and their form. */
  lookUpWords(low: number, high: number, form: number, adding: boolean, key: unknown): number {
    const slot = this.#findExact(low, high, form);
    const number = this.#slots[slot + 3];
    return number !== 0 || !adding ? number - 1 : this.#add(slot, low, high, form, key);
  }

  /** Enters every key again by its hash, under the same number. */
  #stopNumberingParts(): void {
    const keys = this.drain()(0, this.keys.length);
    this.#numbersParts = false;
    this.#compound = undefined;
    this.#pairs = new Int32Array(0);
    this.#slots = new Int32Array(32);
    this.#shift = 29;
    this.#filled = this.#pooled = this.keys.length = 0;
    for (const key of keys) this.intern(key);
  }

  #lookUpObject(key: object, adding: boolean): number {
    if (this.#compound?.hasTwoLargeParts) this.#stopNumberingParts();
    if (!this.#numbersParts) return this.#lookUpByHash(key, adding);
    const compound = (this.#compound ??= new CompoundKeys(() => new KeyTable()));
    if (!compound.take(key, adding)) return this.#lookUpByHash(key, adding);
    const { low, high, form } = compound;
    if (high < 0) return -1;
    const isPair = form === TWO_PARTS && low >= 0;
    const first = isPair ? compound.findFirstPair() : NOT_FIRST;
    const slot = first === NOT_FIRST ? this.#findExact(low, high, form) : -1;
    const number = slot < 0 ? first : this.#slots[slot + 3] - 1;
    if (number >= 0 || !adding) return number;
    const kept = isPair && this.#dropsPair(key as unknown[], compound) ? UNMADE_PAIR : key;
    return slot < 0 ? compound.addFirstPair(this.keys.push(kept) - 1) : this.#add(slot, low, high, form, kept);
  }

  #dropsPair(pair: unknown[], { low, high, parts }: CompoundKeys): boolean {
    if (this.#pairsToKeep > 0) {
      if (this.#pairsToKeep < Infinity) {
        this.#pairsToKeep = Object.keys(pair).length > 2 ? Infinity : this.#pairsToKeep - 1;
      }
      return false;
    }
    const isPlain = isKeptIn(parts[0], low, pair[0]) && isKeptIn(parts[1], high, pair[1]);
    if (!isPlain || pair.constructor !== Array) return false;
    const at = 2 * this.keys.length;
    this.#pairs = withRoom(this.#pairs, at + 1);
    this.#pairs[at] = low;
    this.#pairs[at + 1] = high;
    return true;
  }

  #lookUpByHash(key: unknown, adding: boolean): number {
    const pooled = typeof key === "string" && key.length <= LONGEST_POOLED;
    const hash = pooled ? hashText(key, 0, key.length) : spreadHash(key);
    const slot = pooled ? this.#findPooled(hash, key, 0, key.length) : this.#findHashed(hash, key);
    const number = this.#slots[slot + 3];
    if (number !== 0 || !adding) return number - 1;
    return this.#add(slot, hash, pooled ? this.#addToPool(key) : 0, pooled ? POOLED + key.length : HASHED, detach(key));
  }

  // Each of these gives the key's slot, or the empty one where it belongs.

  #findExact(low: number, high: number, form: number): number {
    const slots = this.#slots;
    let slot = (home(low, high, form) >>> this.#shift) << 2;
    while (slots[slot + 3] !== 0 && (slots[slot] !== low || slots[slot + 1] !== high || slots[slot + 2] !== form)) {
      slot = (slot + 4) & (slots.length - 1);
    }
    return slot;
  }

  #findPooled(hash: number, text: string, start: number, end: number): number {
    const slots = this.#slots;
    const pool = this.#pool;
    const form = POOLED + end - start;
    for (let slot = (home(hash, 0, form) >>> this.#shift) << 2; ; slot = (slot + 4) & (slots.length - 1)) {
      if (slots[slot + 3] === 0) return slot;
      if (slots[slot] !== hash || slots[slot + 2] !== form) continue;
      let index = start;
      for (let at = slots[slot + 1]; index < end && pool[at] === text.charCodeAt(index); at++) index++;
      if (index === end) return slot;
    }
  }

  #findHashed(hash: number, key: unknown): number {
    const slots = this.#slots;
    for (let slot = (home(hash, 0, HASHED) >>> this.#shift) << 2; ; slot = (slot + 4) & (slots.length - 1)) {
      if (slots[slot + 3] === 0) return slot;
      if (slots[slot] === hash && slots[slot + 2] === HASHED && sameKey(this.keys[slots[slot + 3] - 1], key)) {
        return slot;
      }
    }
  }

  #addToPool(key: string): number {
    const start = this.#pooled;
    this.#pooled += key.length;
    if (this.#pooled > this.#pool.length) {
      const larger = new Uint16Array(this.#pooled * 2);
      larger.set(this.#pool);
      this.#pool = larger;
    }
    for (let index = 0; index < key.length; index++) this.#pool[start + index] = key.charCodeAt(index);
    return start;
  }

  #add(slot: number, low: number, high: number, form: number, key: unknown): number {
    const slots = this.#slots;
    const count = this.keys.push(key);
    slots[slot] = low;
    slots[slot + 1] = high;
    slots[slot + 2] = form;
    slots[slot + 3] = count;
    if (++this.#filled * 6 > slots.length) this.#grow();
    return count - 1;
  }

  /** Slots keep their order, so this reads and writes memory in sequence. */
  #grow(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(old.length * 2));
    const shift = --this.#shift;
    for (let from = 0; from < old.length; from += 4) {
      if (old[from + 3] === 0) continue;
      let slot = (home(old[from], old[from + 1], old[from + 2]) >>> shift) << 2;
      while (slots[slot + 3] !== 0) slot = (slot + 4) & (slots.length - 1);
      for (let word = 0; word < 4; word++) slots[slot + word] = old[from + word];
    }
  }
}
