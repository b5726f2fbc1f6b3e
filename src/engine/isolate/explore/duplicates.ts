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
  #slots = spare?.deref()?.fill(0) ?? new Int32Array(2 ** 12);
  #size = 0;

  addAll([partition, triples]: Prints): void {
    for (let at = 0; at < triples.length; at += 3) {
      if (this.#insert(triples[at], triples[at + 1] | 1)) continue;
      this.count++;
      this.first ??= [partition, triples[at + 2]];
    }
  }

  #insert(first: number, second: number): boolean {
    const slots = this.#slots;
    let slot = (second - 1) & (slots.length - 1);
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      if (slots[slot] === first && slots[slot + 1] === second) return false;
    }
    slots[slot] = first;
    slots[slot + 1] = second;
    if (++this.#size * 3 > slots.length) this.#grow();
    return true;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    spare = new WeakRef(this.#slots);
    this.#size = 0;
    for (let slot = 0; slot < old.length; slot += 2) if (old[slot + 1] !== 0) this.#insert(old[slot], old[slot + 1]);
  }
}
