// Finds rows that occur twice, in bounded memory. Only fingerprints are shuffled, so that equal ones meet.

export type Position = [partition: number, row: number];

/** A partition, and for some of its rows two words of a fingerprint and the row's number. */
export type Prints = [partition: number, triples: Int32Array];

const CHUNK_WORDS = 3 * 2048;

export class PrintBuckets {
  /** Pairs of a bucket and its fingerprints, ready for the shuffle. */
  readonly ready: [number, Prints][] = [];
  readonly #partition: number;
  /** `CHUNK_WORDS` for each bucket, and how many of those are used. */
  readonly #chunks: Int32Array;
  readonly #lengths: Int32Array;

  constructor(buckets: number, partition: number) {
    this.#partition = partition;
    this.#chunks = new Int32Array(buckets * CHUNK_WORDS);
    this.#lengths = new Int32Array(buckets);
  }

  /** `prints` has two words for each of `count` rows, of which `row` is the first. */
  add(prints: Int32Array, count: number, row: number): void {
    const chunks = this.#chunks;
    const lengths = this.#lengths;
    for (let index = 0; index < count; index++) {
      const first = prints[2 * index];
      const bucket = ((first >>> 16) * lengths.length) >> 16;
      const at = bucket * CHUNK_WORDS + lengths[bucket];
      chunks[at] = first;
      chunks[at + 1] = prints[2 * index + 1];
      chunks[at + 2] = row + index;
      if ((lengths[bucket] += 3) === CHUNK_WORDS) this.#send(bucket);
    }
  }

  #send(bucket: number): void {
    const start = bucket * CHUNK_WORDS;
    const end = start + this.#lengths[bucket];
    if (end > start) this.ready.push([bucket, [this.#partition, this.#chunks.slice(start, end)]]);
    this.#lengths[bucket] = 0;
  }

  finish(): void {
    for (const bucket of this.#lengths.keys()) this.#send(bucket);
  }
}

/** The latest counter's slots. The next needs about as many, and fresh memory is slow to touch. */
let spare: WeakRef<Int32Array<ArrayBuffer>> | undefined;

/** A set of fingerprints, one at a time on a thread. It has open addressing: a second word is odd, so zero marks a gap. */
export class DuplicateCounter {
  count = 0;
  first: Position | undefined;
  #slots = spare?.deref()?.fill(0) ?? new Int32Array(2 ** 14);
  #size = 0;

  addAll([partition, triples]: Prints): void {
    while ((this.#size + triples.length / 3) * 3 > this.#slots.length) this.#grow();
    const slots = this.#slots;
    let known = 0;
    fetchSlots(slots, triples);
    for (let at = 0; at < triples.length; at += 3) {
      if (insert(slots, triples[at], triples[at + 1] | 1)) continue;
      known++;
      this.first ??= [partition, triples[at + 2]];
    }
    this.count += known;
    this.#size += triples.length / 3 - known;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    spare = new WeakRef(this.#slots);
    for (let slot = 0; slot < old.length; slot += 2) {
      if (old[slot + 1] !== 0) insert(this.#slots, old[slot], old[slot + 1]);
    }
  }
}

/** Says whether the fingerprint is new. */
function insert(slots: Int32Array, first: number, second: number): boolean {
  const mask = slots.length - 2;
  let slot = second & mask;
  for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
    if (slots[slot] === first && slots[slot + 1] === second) return false;
  }
  slots[slot] = first;
  slots[slot + 1] = second;
  return true;
}

/** Keeps the compiler from dropping the reads of `fetchSlots`. */
const fetched = new Int32Array(1);

/** Brings the fingerprints' slots into the processor's cache. No branch depends on these reads, so many run at once. */
function fetchSlots(slots: Int32Array, triples: Int32Array): void {
  const mask = slots.length - 2;
  let bits = 0;
  for (let at = 1; at < triples.length; at += 3) bits ^= slots[triples[at] & mask];
  fetched[0] = bits;
}
