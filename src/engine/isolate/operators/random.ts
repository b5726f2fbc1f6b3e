// The JVM's and Spark's random number generators, bit for bit, so that a seed picks the same records as in Scala.
import { murmurFinish, murmurMix } from "../keys/hash";

export type Seed = number | bigint;

export const randomSeed = (): number => Math.floor(Math.random() * 2 ** 53);

/** What java.util.Random derives from a stream of bits. */
export abstract class Random {
  protected abstract next(bits: number): number;

  nextDouble(): number {
    return (this.next(26) * 2 ** 27 + this.next(27)) / 2 ** 53;
  }

  nextInt(bound?: number): number {
    if (bound === undefined) return this.next(32);
    if ((bound & (bound - 1)) === 0) return Math.floor((bound * this.next(31)) / 2 ** 31);
    for (;;) {
      const bits = this.next(31);
      if (bits - (bits % bound) + bound <= 2 ** 31) return bits % bound;
    }
  }

  nextLong(): bigint {
    return BigInt.asIntN(64, (BigInt(this.next(32)) << 32n) + BigInt(this.next(32)));
  }

  /** Successes in `trials` tries of probability `p`, in time proportional to the answer. */
  nextBinomial(trials: number, p: number): number {
    if (p >= 1) return trials;
    const logOfMiss = Math.log1p(-p);
    for (let successes = 0; ; successes++) {
      trials -= Math.floor(Math.log(1 - this.nextDouble()) / logOfMiss) + 1;
      if (!(trials >= 0)) return successes;
    }
  }

  /** A Poisson-distributed count: the arrivals in a time `mean`, with exponential gaps between them. */
  nextPoisson(mean: number): number {
    for (let count = 0; ; count++) {
      mean += Math.log(1 - this.nextDouble());
      if (mean <= 0) return count;
    }
  }
}

const MULTIPLIER = 0x5deece66dn;

export class JavaRandom extends Random {
  #state: bigint;

  constructor(seed: Seed) {
    super();
    this.#state = BigInt.asUintN(48, BigInt(seed) ^ MULTIPLIER);
  }

  protected next(bits: number): number {
    this.#state = BigInt.asUintN(48, this.#state * MULTIPLIER + 11n);
    return Number(this.#state >> BigInt(48 - bits)) | 0;
  }
}

export const reverseBytes = (word: number): number =>
  (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);

/** Spark's XORShiftRandom, with its 64 bits of state in two halves. */
export class XorShiftRandom extends Random {
  readonly #state = new Int32Array(2);

  constructor(seed: Seed) {
    super();
    // The state is MurmurHash3 of the seed's big-endian bytes, taken twice.
    const [high, low] = [BigInt(seed) >> 32n, BigInt(seed)].map((half) =>
      reverseBytes(Number(BigInt.asIntN(32, half))),
    );
    const hash = (start: number): number => murmurFinish(murmurMix(murmurMix(start, high), low), 8);
    this.#state[0] = hash(0x3c074a61);
    this.#state[1] = hash(this.#state[0]);
  }

  protected next(bits: number): number {
    let low = this.#state[0];
    let high = this.#state[1];
    high ^= (high << 21) | (low >>> 11);
    low ^= low << 21;
    low ^= high >>> 3;
    high ^= (high << 4) | (low >>> 28);
    low ^= low << 4;
    this.#state[0] = low;
    this.#state[1] = high;
    return low & (-1 >>> (32 - bits));
  }
}
