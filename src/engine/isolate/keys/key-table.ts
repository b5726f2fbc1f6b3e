import { sameKey } from "./equality";
import { hashKey, murmurFinish } from "./hash";

/** FNV-1a. Java's hash would do, but short codes collide in it by the dozen. */
function hashText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash;
}

/** A well-mixed hash that has nothing to do with the key's partition. */
export function spreadHash(key: unknown): number {
  return murmurFinish(typeof key === "string" ? hashText(key) : hashKey(key), 0);
}

/** V8 makes a substring of this length or more as a view, which keeps the whole chunk that it came from alive. */
const SHORTEST_VIEW = 13;

export function detach<T>(value: T): T {
  return typeof value === "string" && value.length >= SHORTEST_VIEW ? (` ${value}`.slice(1) as T) : value;
}

/**
 * Numbers distinct keys in the order in which they first come. Unlike a `Map` it compares by value, has no limit of
 * 2^24 entries, and keeps its index off the heap.
 */
export class KeyTable {
  readonly keys: unknown[] = [];
  /** Open addressing. Each slot is a hash, then the key's number plus one. */
  #slots = new Int32Array(16);

  /** The key's number. A new key is added, and so gets the number that `keys.length` had. */
  intern(key: unknown): number {
    const hash = spreadHash(key);
    const slot = this.#find(key, hash);
    const found = this.#slots[slot + 1];
    return found !== 0 ? found - 1 : this.#add(slot, hash, detach(key));
  }

  /** The key's number, or -1. */
  indexOf(key: unknown): number {
    return this.#slots[this.#find(key, spreadHash(key)) + 1] - 1;
  }

  #find(key: unknown, hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const found = slots[slot + 1];
      if (found === 0) return slot;
      if (slots[slot] !== hash) continue;
      const other = this.keys[found - 1];
      if (other === key || sameKey(other, key)) return slot;
    }
  }

  #add(slot: number, hash: number, key: unknown): number {
    const count = this.keys.push(key);
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = count;
    if (count * 4 > this.#slots.length) this.#grow();
    return count - 1;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}
