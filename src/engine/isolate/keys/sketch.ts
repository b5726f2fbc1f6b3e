// HyperLogLog.
import { portable } from "../values/kernels";

/** Keeps the hashes themselves while they take less room than the registers, so small counts are exact. */
export class Sketch {
  readonly precision: number;
  hashes: Set<number> | undefined = new Set();
  registers = new Uint8Array(0);

  constructor(precision: number) {
    this.precision = precision;
  }

  addHash(hash: number): void {
    if (this.hashes) {
      if (this.hashes.add(hash).size > Math.max(16, 2 ** this.precision / 16)) useRegisters(this);
      return;
    }
    raise(this.registers, this.precision, hash);
  }

  /** Adds every `step`th hash from `start` to `end`. */
  addHashes(hashes: Int32Array, start: number, end: number, step: number): void {
    for (; start < end && this.hashes; start += step) this.addHash(hashes[start]);
    const { registers, precision } = this;
    for (let at = start; at < end; at += step) raise(registers, precision, hashes[at]);
  }
}

function raise(registers: Uint8Array, precision: number, hash: number): void {
  const index = hash >>> (32 - precision);
  const rank = Math.clz32((hash << precision) | (1 << (precision - 1))) + 1;
  if (rank > registers[index]) registers[index] = rank;
}

function useRegisters(sketch: Sketch): void {
  const { hashes } = sketch;
  if (!hashes) return;
  sketch.hashes = undefined;
  sketch.registers = new Uint8Array(2 ** sketch.precision);
  for (const hash of hashes) sketch.addHash(hash);
}

portable({ Sketch });

export function merged(sketch: Sketch, other: Sketch): Sketch {
  for (const hash of other.hashes ?? []) sketch.addHash(hash);
  if (!other.hashes) useRegisters(sketch);
  other.registers.forEach((rank, index) => (sketch.registers[index] = Math.max(rank, sketch.registers[index])));
  return sketch;
}

/** Ertl's correction for empty registers, which makes the estimate unbiased without tables. */
function sigma(share: number): number {
  let sum = share;
  for (let weight = 1, previous = NaN; sum !== previous; weight *= 2) {
    previous = sum;
    share *= share;
    sum += share * weight;
  }
  return sum;
}

export function estimate({ hashes, registers }: Sketch): number {
  if (hashes) return hashes.size;
  const { length } = registers;
  const empty = registers.filter((rank) => rank === 0).length;
  const filled = registers.reduce((sum, rank) => sum + (rank > 0 ? 2 ** -rank : 0), 0);
  return Math.round((length * length) / (2 * Math.LN2) / (length * sigma(empty / length) + filled));
}
