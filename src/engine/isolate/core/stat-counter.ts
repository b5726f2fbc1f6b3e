import { INSPECT } from "../platform/inspect";

/**
 * Count, mean, variance and extremes of numbers, kept in a form that stays accurate for large, close values.
 * @example new StatCounter([1, 2, 3]).merge(6).mean // 3
 */
export class StatCounter {
  count = 0;
  mean = 0;
  max = -Infinity;
  min = Infinity;
  /** The sum of squared distances from the mean. */
  private squares = 0;

  constructor(values: Iterable<number> = []) {
    for (const value of values) this.merge(value);
  }

  /** Adds a value, or all that another counter has seen. */
  merge(other: number | StatCounter | Iterable<number>): this {
    if (typeof other !== "number") {
      return this.mergeCounter(other instanceof StatCounter ? other : new StatCounter(other));
    }
    const distance = other - this.mean;
    this.mean += distance / ++this.count;
    this.squares += distance * (other - this.mean);
    this.max = Math.max(this.max, other);
    this.min = Math.min(this.min, other);
    return this;
  }

  private mergeCounter(other: StatCounter): this {
    if (other.count === 0) return this;
    if (this.count === 0) return Object.assign(this, other);
    const count = this.count + other.count;
    const distance = other.mean - this.mean;
    // Moving the larger side's mean a little loses the fewest digits.
    if (other.count * 10 < this.count) this.mean += (distance * other.count) / count;
    else if (this.count * 10 < other.count) this.mean = other.mean - (distance * this.count) / count;
    else this.mean = (this.mean * this.count + other.mean * other.count) / count;
    this.squares += other.squares + (distance * distance * this.count * other.count) / count;
    this.count = count;
    this.max = Math.max(this.max, other.max);
    this.min = Math.min(this.min, other.min);
    return this;
  }

  copy(): StatCounter {
    return new StatCounter().merge(this);
  }

  get sum(): number {
    return this.count * this.mean;
  }

  get variance(): number {
    return this.popVariance;
  }

  get popVariance(): number {
    return this.squares / this.count;
  }

  get sampleVariance(): number {
    return this.count <= 1 ? NaN : this.squares / (this.count - 1);
  }

  get stdev(): number {
    return this.popStdev;
  }

  get popStdev(): number {
    return Math.sqrt(this.popVariance);
  }

  get sampleStdev(): number {
    return Math.sqrt(this.sampleVariance);
  }

  toString(): string {
    const [mean, stdev, max, min] = [this.mean, this.stdev, this.max, this.min].map((value) => value.toFixed(6));
    return `(count: ${this.count}, mean: ${mean}, stdev: ${stdev}, max: ${max}, min: ${min})`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
