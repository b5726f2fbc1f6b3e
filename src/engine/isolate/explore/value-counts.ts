import { portable } from "../values/kernels";

/** There are this many slots for each value that there is room for. */
const SLOTS_EACH = 4;

/** How often each value has come, by the two words of its fingerprint. The arrays are in the order of first coming. */
export class ValueCounts {
  readonly values: unknown[] = [];
  counts = new Float64Array(8);
  /** Two words for each value. */
  hashes = new Int32Array(16);
  /** Open addressing. A slot holds an index plus one, so there may be 65,535 values. */
  slots = new Uint16Array(8 * SLOTS_EACH);

  /** Says whether the value is known. */
  increase(hash: number, check: number, count: number): boolean {
    const index = find(this.slots, this.hashes, hash, check);
    if (index >= 0) this.counts[index] += count;
    return index >= 0;
  }

  /** Counts cells by their hashes, from `cell` on. Returns the first whose value is not known, or else `end`. */
  increaseWhileKnown(cells: Int32Array, cell: number, end: number): number {
    const { slots, hashes, counts } = this;
    for (; cell < end; cell++) {
      const index = find(slots, hashes, cells[2 * cell], cells[2 * cell + 1]);
      if (index < 0) break;
      counts[index]++;
    }
    return cell;
  }

  insert(hash: number, check: number, count: number, value: unknown): void {
    const index = this.values.push(value) - 1;
    if (index === this.counts.length) this.grow();
    this.counts[index] = count;
    this.hashes[2 * index] = hash;
    this.hashes[2 * index + 1] = check;
    this.place(index);
  }

  place(index: number): void {
    const { slots } = this;
    let slot = this.hashes[2 * index] & (slots.length - 1);
    while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
    slots[slot] = index + 1;
  }

  grow(): void {
    const { counts, hashes } = this;
    const room = 2 * counts.length;
    (this.counts = new Float64Array(room)).set(counts);
    (this.hashes = new Int32Array(2 * room)).set(hashes);
    this.slots = new Uint16Array(room * SLOTS_EACH);
    for (let index = 0; index < counts.length; index++) this.place(index);
  }
}

/** The value's index, or -1. */
function find(slots: Uint16Array, hashes: Int32Array, hash: number, check: number): number {
  const mask = slots.length - 1;
  for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
    const index = slots[slot] - 1;
    if (index < 0 || (hashes[2 * index] === hash && hashes[2 * index + 1] === check)) return index;
  }
}

portable({ ValueCounts });
