import { portable } from "../values/kernels";

/** How often each value has come, by the two words of its fingerprint. The arrays are in the order of first coming. */
export class ValueCounts {
  readonly values: unknown[] = [];
  readonly counts: number[] = [];
  readonly hashes: number[] = [];
  readonly checks: number[] = [];
  /** Open addressing. A slot holds an index plus one, so there may be 65,535 values. */
  slots = new Uint16Array(64);

  /** Says whether the value is known. */
  increase(hash: number, check: number, count: number): boolean {
    const { slots } = this;
    for (let slot = hash & (slots.length - 1); slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const index = slots[slot] - 1;
      if (this.checks[index] !== check || this.hashes[index] !== hash) continue;
      this.counts[index] += count;
      return true;
    }
    return false;
  }

  insert(hash: number, check: number, count: number, value: unknown): void {
    this.hashes.push(hash);
    this.checks.push(check);
    this.counts.push(count);
    const size = this.values.push(value);
    const grows = size * 3 > this.slots.length;
    if (grows) this.slots = new Uint16Array(this.slots.length * 4);
    const { slots } = this;
    for (let index = grows ? 0 : size - 1; index < size; index++) {
      let slot = this.hashes[index] & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = index + 1;
    }
  }
}

portable({ ValueCounts });
